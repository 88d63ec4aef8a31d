"""``hapuav train``."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, get_args

from typer import Context, Option

from hapuav_gym.cli import options, print_json, progress, say
from hapuav_gym.common import (
    InputError,
    among,
    check_seed,
    check_workers,
    held,
    new_folder,
    package_versions,
    parse_assignments,
    parse_value,
    quoted,
    split_list,
    warn,
)

if TYPE_CHECKING:
    from hapuav_gym.envs import Task

    from .runs import References, Run, Status

_DEFAULT_SECONDS = 60.0


def train(
    context: Context,
    algo: Annotated[str, Option(metavar="NAME", help="ppo, sac or td3.")] = "ppo",
    network: Annotated[
        str,
        Option(
            metavar="KIND",
            help="map or sites, which learn where to fly; shared, which weights hand-made cues; "
            "or a perceptron, plain or central. Default: sites if the observation has them.",
        ),
    ] = "shared",
    seconds: Annotated[
        float | None, Option(metavar="S", help="Each seed's time to learn. Default: 60.")
    ] = None,
    steps: Annotated[
        int | None, Option(min=1, metavar="N", help="Each seed's samples, for a repeatable run.")
    ] = None,
    seeds: Annotated[str, Option(metavar="A,B,C", help="Train an agent for each.")] = "0",
    hyper: Annotated[
        list[str] | None,
        Option(metavar="KEY=VALUE", help="Change a hyperparameter, such as gamma=0.9. Repeatable."),
    ] = None,
    vary: Annotated[
        bool, Option("--vary", help="Also train on other crowds, fleets and starts.")
    ] = False,
    env: options.Env = options.DEFAULT_ENV,
    scenario: options.ScenarioName = None,
    settings: options.Settings = None,
    users: options.UsersFile = None,
    users_options: options.UsersOptions = None,
    buildings: options.Buildings = None,
    jobs: options.Jobs = 1,
    scheduler: options.Scheduler = None,
    out: options.Out = None,
    resume: Annotated[
        Path | None,
        Option(metavar="FOLDER", help="Go on with a run; --seconds or --steps sets a new total."),
    ] = None,
    json: options.Json = False,
) -> None:
    """Train agents, and keep each seed's best one with its settings and TensorBoard logs.

    Example: hapuav train --algo ppo --seconds 60 --seeds 0,1,2 --jobs 2
    """
    from . import runs
    from .networks import Kind
    from .recipes import Algo, recipe_for

    budget = _budget(steps, seconds)
    check_workers(jobs, scheduler)
    if resume is not None:
        options.refuse_others_on_resume(context, "steps", "seconds")
        folder, task = resume, _stored_task(resume)
    else:
        task = options.task_from(env, scenario, settings, users, users_options, buildings)
        if (whole := task.over_the_whole_trace()) is not task:
            task, latest_s = whole, whole.scenario.trace_start_s[1]  # type: ignore[index]
            say(f'note: episodes come from the whole trace: --set "trace_start_s=[0,{latest_s}]"')
        chosen = _choice("--algo", algo, Algo)
        if not options.was_given(context, "network") and task.scenario.observation == "sites":
            network = "sites" if chosen == "ppo" else "plain"
        kind = _choice("--network", network, Kind)
        task = task.replace(observation="sites") if kind == "sites" else task
        run = runs.Run(
            algo=chosen,
            network=kind,
            vary=vary,
            seeds=_seeds(seeds),
            recipe=recipe_for(chosen, kind, task, parse_assignments(hyper or [])),
            task=task.record(),
            users_file=None if users is None else f"users{users.suffix}",
            users_options=users_options or [],
            buildings_file=None
            if (path := _buildings_path(task)) is None
            else f"buildings{path.suffix}",
            versions=package_versions(),
            **budget or {"steps": None, "seconds": _DEFAULT_SECONDS},
        )
        folder = _begin(run, task, users, out)
    try:
        with held(folder):
            if resume is not None:
                _reopen(folder, task, budget)
            references, statuses = _finish(folder, task, jobs, scheduler)
    except (KeyboardInterrupt, OSError):
        say(f"stopped; to go on: hapuav train --resume {quoted(folder)}")
        raise
    if json:
        found = {"seeds": [each.model_dump() for each in statuses], **references.model_dump()}
        print_json({"folder": str(folder), **found})
    else:
        _say_outcome(folder, references, statuses, task.scenario.objective == "fair")
        print(folder)


def _budget(steps: int | None, seconds: float | None) -> dict[str, Any]:
    if steps is not None and seconds is not None:
        raise InputError("give either --steps or --seconds")
    if seconds is not None and not 0 < seconds < math.inf:
        raise InputError(f"--seconds {seconds:g} should be a finite number above 0")
    return {"steps": steps, "seconds": seconds} if steps or seconds else {}


def _choice(option: str, value: str, choices: Any) -> Any:
    valid = get_args(choices)
    if value not in valid:
        raise InputError(f"unknown {option} {value!r}; {among(value, valid)}")
    return value


def _seeds(text: str) -> list[int]:
    seeds = [check_seed(parse_value(part)) for part in split_list(text)]
    if len(set(seeds)) < len(seeds):
        raise InputError(f"--seeds {text} names a seed twice")
    return seeds


def _begin(run: "Run", task: "Task", users: Path | None, out: Path | None) -> Path:
    """Make the folder, once it is clear that the run can start."""
    from hapuav_gym.envs import copy_with_companions

    from . import runs
    from .training import Trainer

    if task.scenario.observation == "raw":
        raise InputError("hapuav train needs observation='local'; give raw ones to SB3 directly")
    if task.scenario.action == "discrete":
        raise InputError(
            "hapuav train needs action='continuous'; give discrete moves to SB3 directly"
        )
    Trainer(run, task, run.seeds[0])
    warn(task.cautions)
    folder = new_folder(out, run.algo)
    if users is not None and run.users_file is not None:
        copy_with_companions(users, folder / run.users_file)
    if (buildings := _buildings_path(task)) and run.buildings_file is not None:
        copy_with_companions(buildings, folder / run.buildings_file)
    runs.store(folder / runs.RUN, run)
    return folder


def _buildings_path(task: "Task") -> Path | None:
    return getattr(task.scenario.buildings, "path", None)


def _stored_task(folder: Path) -> "Task":
    from hapuav_gym.envs import Task

    from . import runs

    run = runs.fetch(folder / runs.RUN, runs.Run)
    users = None if run.users_file is None else folder / run.users_file
    if run.buildings_file is not None:
        run.task["scenario"]["buildings"] = folder / run.buildings_file
    return Task.from_record(run.task, options.users_from(users, run.users_options))


def _reopen(folder: Path, task: "Task", budget: dict[str, Any]) -> None:
    """Store a new budget, once it is clear that every seed can go on."""
    from . import runs
    from .training import Trainer

    run = runs.fetch(folder / runs.RUN, runs.Run)
    if (folder / runs.REFERENCES).exists():
        runs.fetch(folder / runs.REFERENCES, runs.References)
    for seed in run.seeds:
        if (home := runs.seed_folder(folder, seed)).exists():
            with held(home):
                Trainer(run, task, seed).resume(home)
    if budget:
        runs.store(folder / runs.RUN, run.model_copy(update=budget))


def _finish(
    folder: Path, task: "Task", jobs: int, scheduler: str | None
) -> tuple["References", list["Status"]]:
    from . import runs
    from .seeds import train_seeds
    from .validation import measure_references

    if not (folder / runs.REFERENCES).exists():
        say("Measuring the baselines and the optimum on the validation layouts")
        layouts = runs.fetch(folder / runs.RUN, runs.Run).recipe.validation_layouts
        runs.store(folder / runs.REFERENCES, measure_references(task, layouts, jobs, scheduler))
    with progress(f"Training into {folder}") as report:
        statuses = train_seeds(folder, task, jobs=jobs, scheduler=scheduler, report=report)
    return runs.fetch(folder / runs.REFERENCES, runs.References), statuses


def _say_outcome(
    folder: Path, references: "References", statuses: list["Status"], fair: bool
) -> None:
    rows = {f"seed {each.seed} ({each.steps:,} steps)": each.best for each in statuses}
    rows |= references.baselines
    say("On the validation layouts:")
    for name, values in rows.items():
        share = values.get("bound_percent" if fair else "percent_of_optimum")
        kind, key = ("fair", "fair_mbps") if fair else ("final", "throughput_mbps")
        say(
            f"  {name:<{max(map(len, rows))}}  return {values['return']:,.0f}, "
            f"{kind} {values[key]:.2f} Mbit/s"
            + ("" if share is None else f", {share:.2f} % of the {'bound' if fair else 'optimum'}")
        )
    say(f"Curves: tensorboard --logdir {quoted(folder)}")
