"""``evaluate``, in three stages: resolve the arguments, run the jobs, summarise the record."""

import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from ..envs.task import Task
from ..errors import InputError
from ..utils import terminal
from ..utils.files import new_folder
from ..utils.workers import check_workers
from .jobs import Comparison
from .progress import Progress, UsersFile
from .resolve import resolve
from .results import Results, write_results
from .run import run


def evaluate(
    policies: Any,
    env_id: str = "HapUav-v0",
    *,
    episodes: int = 100,
    seed: int = 0,
    against: str | None = None,
    sweep: Mapping[str, Iterable[Any]] | None = None,
    measures: Mapping[str, Any] | None = None,
    rank_by: str | None = None,
    optimum: bool = True,
    jobs: int = 1,
    scheduler: str | None = None,
    out: str | os.PathLike[str] | None = None,
    resume: bool = False,
    wrappers: Mapping[str, Callable[[Any], Any]] | None = None,
    progress: bool = True,
    **make_kwargs: Any,
) -> Results:
    """Run policies on the same evaluation layouts, which training never draws.

    Args:
        policies: One policy, a list of them, or a dict that gives each a label. A list under one
            label counts as the seeds of one policy. A policy is a name such as
            ``"ga:generations=100"``; the path of a run or an agent; an object with SB3's
            ``predict``; a function ``(env, seed)`` that makes one; a function of a ``Batch`` that
            gives velocities; or ``"file.py:name"`` for any such object or function.
        env_id: The environment: one of ours, or your registered subclass or wrapped id.
        episodes: The number of layouts.
        seed: Fixes the policies' random choices: on layout i a policy is made with ``seed + i``.
            The layouts are the same for every seed.
        against: The baseline of the paired differences. Default: ``ga``, or else the first policy.
        sweep: One setting and its values, such as ``{"cluster_radius_m": [60, 100, 200]}``.
        measures: Your own, by name. Each is a function of a ``Batch``, a ``Reward`` or a built-in
            reward's name. By default it is averaged over the episode's steps, and higher is
            better. Its attributes ``aggregate`` (``"sum"`` or ``"last"``), ``better``
            (``"lower"``) and ``unit`` change that.
        rank_by: The name of one of those, or the key of a built-in measure. Default: the task's
            score.
        optimum: Whether to prove a bound for each layout, for the "% of optimum".
        jobs: The number of processes that share the work.
        scheduler: The address of a Dask scheduler to send the work to.
        out: A new or empty folder for the progress and the results. Default: write nothing.
        resume: Complete the interrupted comparison in ``out``, which had the same arguments.
        wrappers: For some labels, a function that wraps the environment as in that model's
            training. Results stay those of the bare environment.
        progress: Whether to show on stderr how far the work has come.
        **make_kwargs: What ``gym.make`` takes: ``scenario``, ``users`` and any setting. An own
            ``observation`` or ``action`` is for your models; baselines keep theirs. A ``reward_fn``
            other than ``"scaled"`` is measured for every policy, as ``own_reward``.

    Returns:
        A ``Results``, whose rows are ranked from the best policy down.

    Raises:
        InputError: An argument is wrong, or a policy or a measure fails its trial step.
    """
    if resume and out is None:
        raise InputError("resume=True needs out, the folder of the interrupted comparison")
    check_workers(jobs, scheduler)
    comparison = resolve(
        policies,
        Task.of(env_id, **make_kwargs),
        episodes=episodes,
        seed=seed,
        against=against,
        sweep=sweep,
        optimum=optimum,
        measures=measures,
        rank_by=rank_by,
        wrappers=wrappers,
        resumed=Progress(Path(out)).plan().record if resume and out is not None else None,
    )
    folder = None if out is None else Path(out)
    if folder is not None and not resume:
        begin(comparison, folder)
    display = terminal.progress("Evaluating") if progress else nullcontext(lambda *_: None)
    with display as report:
        return complete(comparison, folder, jobs=jobs, scheduler=scheduler, report=report)


def begin(comparison: Comparison, out: Path | None, users_file: UsersFile | None = None) -> Path:
    """Make the comparison's folder, and store there what a resume needs."""
    folder = new_folder(out, "compare")
    Progress(folder).begin(comparison, users_file)
    return folder


def complete(
    comparison: Comparison,
    folder: Path | None,
    *,
    jobs: int,
    scheduler: str | None,
    report: Callable[[float, str], None],
) -> Results:
    """Run what the folder's progress lacks, and write the results there."""
    if folder is None:
        return Results(run(comparison, None, jobs=jobs, scheduler=scheduler, report=report))
    progress = Progress(folder)
    with progress.held():
        results = Results(run(comparison, progress, jobs=jobs, scheduler=scheduler, report=report))
        write_results(results, folder)
    progress.remove()
    return results
