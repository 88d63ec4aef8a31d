"""``plan``: from a user's arguments to a placement or a schedule."""

import os
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any

from ..envs.task import Task
from ..errors import InputError
from ..optimum.solver import GAP_PERCENT
from ..userdata import Users
from ..utils import terminal
from ..utils.files import new_folder
from ..utils.limits import MAX_UAVS
from .deployment import Deployment
from .pilot import Pilot
from .request import TIME_LIMIT_S, Request
from .result import Plan
from .schedule import Schedule, best_schedule, why_a_schedule
from .site import Site, with_users_in_the_streets
from .sizing import find_fewest

_RIVAL = "ga"  # It can beat the solver where that proves no gap, or a wide one.
_SCHEDULERS = ("rollout", "patrol")  # beside the objective's own baselines


def plan(
    users: Any = None,
    policy: Any = None,
    env_id: str = "HapUav-v0",
    *,
    target_mbps: float | None = None,
    max_uavs: int | None = None,
    time_limit_s: float = TIME_LIMIT_S,
    seed: int = 0,
    out: str | os.PathLike[str] | None = None,
    progress: bool = True,
    **make_kwargs: Any,
) -> Plan:
    """Place UAVs over your own users, find how many a throughput needs, or schedule them.

    The plan is a schedule where no single placement answers the task: under the fair objective,
    with traffic, or with pads and batteries.

    Args:
        users: A file, a (U, 2) or (U, 3) array of metres, or what ``read_users`` returns. With
            ``buildings`` it may be left out, and users are then drawn in the streets.
        policy: A name such as ``"ga:generations=100"``, the path of a run or an agent, an object
            with SB3's ``predict``, a function of a ``Batch``, or ``"file.py:name"``. Default: for
            a placement, the better of the solver and ``ga``. For a schedule, the best of
            ``rollout``, ``patrol`` and the objective's baselines.
        env_id: The environment whose settings and objective hold.
        target_mbps: Find the fewest UAVs whose placement reaches this throughput.
        max_uavs: The most UAVs to try for the target.
        time_limit_s: The solver's time for placing and proving, in all. Another policy's own
            time comes on top.
        seed: Fixes the policy's choices, and any shadowing and arrivals.
        out: A new or empty folder for the plan's files. Default: write nothing.
        progress: Whether to show on stderr how far the work has come.
        **make_kwargs: What ``gym.make`` takes: ``scenario`` and any setting, such as ``n_uavs``.

    Returns:
        The ``Plan``, to print, to read as figures and rows, or to save.
    """
    folder = None if out is None else Path(out)
    request = Request(policy, target_mbps, max_uavs, time_limit_s, seed, folder, progress)
    request.check(make_kwargs)
    result = make_plan(Task.of(env_id, users=users, **make_kwargs), request)
    if folder is not None:
        result.save(folder)
    return result


def make_plan(task: Task, request: Request) -> Plan:
    """Answer a request that has been checked. Its folder is made, and left for the caller."""
    seed = int(request.seed)
    task = with_users_in_the_streets(task, seed)
    if task.users is None:
        raise InputError(f"plan needs {request.wording.users}")
    if why_a_schedule(task):
        return Plan(_schedule(task, task.users, request, seed))
    return Plan(_deploy(task, task.users, request, seed))


def _deploy(task: Task, users: Users, request: Request, seed: int) -> Deployment:
    by_solver = request.policy is None or request.policy == "optimum"
    pilot = None if by_solver else Pilot.of(request.policy)
    rival = Pilot.of(_RIVAL) if request.policy is None else None
    site = Site(task, users, pilot, seed, request.wording, rival)
    time_limit_s, sizing = float(request.time_limit_s), None
    with _begin("Planning", request) as report:
        if request.target_mbps is None:
            trial = site.attempt(site.scenario.n_uavs, GAP_PERCENT, time_limit_s)
        else:
            most = int(request.max_uavs or MAX_UAVS)
            sizing = find_fewest(site, float(request.target_mbps), most, time_limit_s, report)
            trial = sizing.chosen
        blind_plan = site.ignoring_buildings(trial.n_uavs, time_limit_s / 5)
    return Deployment(site, trial, sizing, blind_plan)


def _schedule(task: Task, users: Users, request: Request, seed: int) -> Schedule:
    words = request.wording
    if request.target_mbps is not None:
        raise InputError(
            f"{words.target_mbps} sizes one placement, and this task needs a schedule: "
            f"{why_a_schedule(task)}; try fleets with {words.sweep}"
        )
    policies = _candidates(task) if request.policy is None else [request.policy]
    pilots = [Pilot.of(policy) for policy in policies]
    with _begin("Scheduling", request):
        return best_schedule(task, users, pilots, seed, float(request.time_limit_s), words)


def _candidates(task: Task) -> list[str]:
    """The policies that a schedule tries unless one is named."""
    return list(dict.fromkeys([*_SCHEDULERS, *task.objective.baselines(task.conditions)]))


def _begin(title: str, request: Request) -> AbstractContextManager[terminal.Report]:
    """Refuse a folder that is taken before the work, not after it. Then show the progress."""
    if request.out is not None:
        new_folder(request.out, "plan")
    return terminal.progress(title) if request.progress else nullcontext(lambda *_: None)
