"""``hapuav compare``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Context, Option

from ..assignments import parse_value, split_assignment, split_list
from ..console import quoted
from ..errors import InputError
from ..terminal import print_json, progress, say
from . import options

if TYPE_CHECKING:
    from ..evaluation.preparation import Comparison

_FOR_STANDING_USERS = "ppo scripted ga exhaustive kmeans best-snr random hover hap-only"
_FOR_MOVING_USERS = "ppo scripted ga local-search kmeans hover hap-only"
_FOR_RELIEF = "ppo patrol ga kmeans scripted hover hap-only"
_LONG, _MOST_JOBS = 100, 4  # pieces, from which more processes pay for their start


def compare(
    context: Context,
    policies: Annotated[
        list[str] | None,
        Argument(
            help="Names such as ga or ga:generations=100, runs' folders and agents' files. "
            "Default: ppo and the main baselines.",
            show_default=False,
        ),
    ] = None,
    env: options.Env = options.DEFAULT_ENV,
    scenario: options.ScenarioName = None,
    settings: options.Settings = None,
    users: options.UsersFile = None,
    users_options: options.UsersOptions = None,
    buildings: options.Buildings = None,
    episodes: Annotated[int, Option(min=1, metavar="N", help="The number of layouts.")] = 100,
    seed: Annotated[int, Option(help="Fixes the policies' choices, not the layouts.")] = 0,
    against: Annotated[
        str | None,
        Option(metavar="POLICY", help="The baseline of differences. Default: ga, or the first."),
    ] = None,
    sweep: Annotated[
        list[str] | None,
        Option(metavar="KEY=A,B,C", help="Compare at each of these values of one setting."),
    ] = None,
    no_optimum: Annotated[
        bool, Option("--no-optimum", help='Skip the bounds and the "% of optimum".')
    ] = False,
    jobs: Annotated[
        int,
        Option(
            min=1,
            metavar="N",
            help="Processes to share the work. Unless given, a long comparison takes a core for "
            f"each of up to {_MOST_JOBS}.",
        ),
    ] = 1,
    scheduler: options.Scheduler = None,
    out: options.Out = None,
    resume: Annotated[
        Path | None, Option(metavar="FOLDER", help="Complete an interrupted comparison.")
    ] = None,
    json: options.Json = False,
) -> None:
    """Rank policies on the same layouts, and write tables, a plot and a report.

    Example: hapuav compare ppo ga kmeans --episodes 20 --sweep cluster_radius_m=60,100,200
    """
    from ..evaluation.comparing import begin, complete
    from ..evaluation.preparation import prepare
    from ..evaluation.progress import UsersFile
    from ..evaluation.results import stored_form
    from ..workers import check_workers, free_cores

    check_workers(jobs, scheduler)
    if resume is not None:
        options.refuse_others_on_resume(context)
        comparison, folder = _as_it_began(resume), resume
    else:
        task = options.task_from(env, scenario, settings, users, users_options, buildings)
        usual = _FOR_MOVING_USERS if task.users_move else _FOR_STANDING_USERS
        comparison = prepare(
            policies or (_FOR_RELIEF if task.scenario.objective == "fair" else usual).split(),
            task,
            episodes=episodes,
            seed=seed,
            against=against,
            sweep=_parse_sweep(sweep),
            optimum=not no_optimum,
        )
        how = users_options or []
        source = UsersFile(path=str(users.absolute()), options=how) if users else None
        folder = begin(comparison, out, source)
    if not (scheduler or options.was_given(context, "jobs")) and len(comparison.pieces) >= _LONG:
        jobs = min(free_cores(), _MOST_JOBS)
    try:
        with progress(f"Comparing into {folder}") as report:
            results = complete(comparison, folder, jobs=jobs, scheduler=scheduler, report=report)
    except (KeyboardInterrupt, OSError):
        say(f"stopped; to go on: hapuav compare --resume {quoted(folder)}")
        raise
    if json:
        print_json(stored_form(results) | {"folder": str(folder)})
    else:
        print(results, flush=True)
        say(f"Report: {folder / 'report.html'}")


def _parse_sweep(texts: list[str] | None) -> dict[str, list[object]] | None:
    if not texts:
        return None
    if len(texts) > 1:
        raise InputError("--sweep takes one setting; fix the others with --set")
    name, values = split_assignment(texts[0])
    return {name: [parse_value(value) for value in split_list(values)]}


def _as_it_began(folder: Path) -> "Comparison":
    from ..envs.task import Task
    from ..evaluation.preparation import prepare
    from ..evaluation.progress import Progress

    plan = Progress(folder).plan()
    record, source, stored = plan.record, plan.users_file, plan.record.task
    values = [case.value for case in record.cases]
    has_functions = any(str(v).startswith("<") for v in (*stored["scenario"].values(), *values))
    if has_functions or None in plan.addresses.values() or (stored["given_users"] and not source):
        raise InputError(f"{folder} needs objects from Python; call evaluate with resume=True")
    users = None
    if source is not None:
        users = options.users_from(Path(source.path), source.options)
        if users is None or len(users) != stored["given_users"]:
            raise InputError(f"cannot resume {folder}: the users in {source.path} have changed")
    return prepare(
        plan.addresses,
        Task.from_record(stored, users),
        episodes=record.episodes,
        seed=record.seed,
        against=record.against,
        sweep={record.sweep: values} if record.sweep else None,
        optimum=record.optimum,
        began=record,
    )
