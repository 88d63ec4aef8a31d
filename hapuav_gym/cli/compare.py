"""``hapuav compare``."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Context, Option

from ..errors import InputError
from ..utils.assignments import parse_value, split_assignment, split_list
from ..utils.console import quoted
from ..utils.references import is_reference, load_reference
from ..utils.terminal import print_json, progress, say
from . import options

_MANY_JOBS = 100  # From so many jobs on, more processes save more time than their start takes.
_MOST_PROCESSES = 4


def compare(
    context: Context,
    policies: Annotated[
        list[str] | None,
        Argument(
            help="Names such as ga or ga:generations=100, runs' folders, agents' files and "
            "file.py:name. Default: ppo and the main baselines, if they can take the action.",
            show_default=False,
        ),
    ] = None,
    env: options.Env = options.DEFAULT_ENV,
    scenario: options.ScenarioName = None,
    settings: options.Settings = None,
    users: options.UsersFile = None,
    users_options: options.UsersOptions = None,
    buildings: options.Buildings = None,
    buildings_options: options.BuildingsOptions = None,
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
    measure: Annotated[
        list[str] | None,
        Option(
            metavar="FILE.py:NAME",
            help="A measure of your own, or a built-in reward's name. NAME= in front renames it. "
            "Repeatable.",
        ),
    ] = None,
    rank_by: Annotated[
        str | None,
        Option(metavar="NAME", help="The measure that ranks. Default: the task's score."),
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
            f"each of up to {_MOST_PROCESSES}.",
        ),
    ] = 1,
    scheduler: options.Scheduler = None,
    out: options.Out = None,
    resume: Annotated[
        Path | None,
        Option(
            metavar="FOLDER",
            help="Complete an interrupted comparison. Name any code of your own again.",
        ),
    ] = None,
    json: options.Json = False,
) -> None:
    """Rank policies on the same layouts, and write tables, figures and a report.

    Example: hapuav compare ppo ga kmeans --episodes 20 --sweep cluster_radius_m=60,100,200
    """
    from ..evaluation.comparing import begin, complete
    from ..evaluation.progress import UsersFile
    from ..evaluation.resolve import resolve
    from ..evaluation.results import stored_form
    from ..policies.registry import defaults_under
    from ..utils.workers import check_workers, free_cores
    from .compare_resume import resumed_comparison

    check_workers(jobs, scheduler)
    measures, swept = _parse_measures(measure or []), _parse_sweep(sweep)
    if resume is not None:
        options.refuse_others_on_resume(context, "policies", "env", "settings", "measure", "sweep")
        own_id = env if options.was_given(context, "env") else None
        changes = options.settings_from(settings)
        comparison = resumed_comparison(resume, policies or [], own_id, changes, measures, swept)
        folder = resume
    else:
        if swept and buildings_options and "buildings" in swept:
            swept = {"buildings": _read_each(swept["buildings"], buildings_options)}
            buildings_options = buildings_options if buildings else None
        task = options.task_from(
            env, scenario, settings, users, users_options, buildings, buildings_options
        )
        actions = (swept or {}).get("action", [task.scenario.action])
        comparison = resolve(
            policies or defaults_under(actions, task.objective.baselines(task.conditions)),
            task,
            episodes=episodes,
            seed=seed,
            against=against,
            sweep=swept,
            optimum=not no_optimum,
            measures=measures,
            rank_by=rank_by,
        )
        users_file = None
        if users is not None:
            users_file = UsersFile(path=str(users.absolute()), options=users_options or [])
        folder = begin(comparison, out, users_file)
    user_chose_workers = scheduler or options.was_given(context, "jobs")
    if not user_chose_workers and len(comparison.jobs) >= _MANY_JOBS:
        jobs = min(free_cores(), _MOST_PROCESSES)
    try:
        with progress(f"Comparing into {folder}") as report:
            results = complete(comparison, folder, jobs=jobs, scheduler=scheduler, report=report)
    except (KeyboardInterrupt, OSError):
        words = [
            "--resume",
            str(folder),
            *_arguments_with_code(policies, env, settings, measure, sweep),
        ]
        say(f"stopped; to go on: hapuav compare {' '.join(map(quoted, words))}")
        raise
    if json:
        print_json(stored_form(results) | {"folder": str(folder)})
    else:
        print(results, flush=True)
        say(f"Report: {folder / 'report.html'}")


def _parse_sweep(texts: list[str] | None) -> dict[str, list[Any]] | None:
    if not texts:
        return None
    if len(texts) > 1:
        raise InputError("--sweep takes one setting; fix the others with --set")
    name, values = split_assignment(texts[0])
    parsed = [parse_value(value) for value in split_list(values)]
    return {name: [load_reference(v) if _is_code(name, v) else v for v in parsed]}


def _read_each(sources: list[Any], buildings_options: list[str]) -> list[Any]:
    """The values of a sweep over buildings, with the options for each file among them."""
    if all(source in (None, "grid") for source in sources):
        raise InputError("--buildings-option needs a file among the buildings of --sweep")
    return [options.buildings_from(source, buildings_options) for source in sources]


def _is_code(setting: str, value: Any) -> bool:
    return setting != "buildings" and is_reference(value)  # C:town.shp is a path.


def _parse_measures(texts: list[str]) -> dict[str, str]:
    """By name, the reference or the built-in reward."""
    measures = {}
    for text in texts:
        name, has_name, source = text.partition("=")
        if not has_name:
            name, source = text.rpartition(":")[2], text
        if name in measures:
            raise InputError(
                f"two measures are called {name!r}; rename one, as in --measure other={source}"
            )
        measures[name] = source
    return measures


def _arguments_with_code(
    policies: list[str] | None,
    env: str,
    settings: list[str] | None,
    measures: list[str] | None,
    sweep: list[str] | None,
) -> list[str]:
    """The arguments that name the user's own code, which ``--resume`` needs again."""
    from ..evaluation.sources import runs_code

    words = [policy for policy in policies or [] if runs_code(policy)]
    if ":" in env:
        words += ["--env", env]
    for flag, texts in (("--set", settings), ("--sweep", sweep)):
        for text in texts or []:
            name, values = split_assignment(text)
            if any(_is_code(name, value) for value in split_list(values)):
                words += [flag, text]
    for text in measures or []:
        if ":" in text:
            words += ["--measure", text]
    return words
