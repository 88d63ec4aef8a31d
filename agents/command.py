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
    algo: Annotated[str, Option(metavar="NAME", help="ppo, a2c, dqn, sac or td3.")] = "ppo",
    network: Annotated[
        str,
        Option(
            metavar="KIND",
            show_default=False,
            help="mlp, SB3's plain policy, for any observation and action; map or sites, which "
            "learn where to fly; shared, which weights hand-made cues; or a perceptron, plain or "
            "central. Default: mlp for a2c and dqn, for an action other than continuous, an "
            "observation other than local or sites, and a subclass or wrapped id. Otherwise, with "
            "observation=local, shared; with observation=sites, sites for ppo and plain for sac "
            "and td3.",
        ),
    ] = "shared",
    seconds: Annotated[
        float | None, Option(metavar="S", help="Each seed's time to learn. Default: 60.")
    ] = None,
    steps: Annotated[
        int | None,
        Option(
            min=1,
            metavar="N",
            help="Each seed's samples, for a repeatable run: steps of the environment for mlp and "
            "central, and single UAVs' moves for the other networks.",
        ),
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
    buildings_options: options.BuildingsOptions = None,
    jobs: options.Jobs = 1,
    scheduler: options.Scheduler = None,
    out: options.Out = None,
    resume: Annotated[
        Path | None,
        Option(
            metavar="FOLDER",
            help="Go on with a run; --seconds or --steps sets a new total. "
            "Pass any parts of your own again, with --set and --env.",
        ),
    ] = None,
    json: options.Json = False,
) -> None:
    """Train agents, and keep each seed's best one with its settings and learning curves.

    Example: hapuav train --algo ppo --seconds 60 --seeds 0,1,2 --jobs 2
    """
    from . import runs
    from .networks import Kind, choose_network
    from .recipes import Algo, recipe_for
    from .training.resuming import stored_task

    budget = _budget(steps, seconds)
    check_workers(jobs, scheduler)
    if resume is not None:
        options.refuse_others_on_resume(context, "steps", "seconds", "env", "settings")
        typed_env = env if options.was_given(context, "env") else None
        folder, task = resume, stored_task(resume, typed_env, settings or [])
    else:
        task = options.task_from(
            env, scenario, settings, users, users_options, buildings, buildings_options
        )
        task = _over_the_whole_trace(task)
        algorithm, asked_kind = _choice("--algo", algo, Algo), None
        if options.was_given(context, "network"):
            asked_kind = _choice("--network", network, Kind)
        kind = choose_network(asked_kind, algorithm, task)
        if kind == "sites":
            task = task.replace(observation="sites")
        if kind == "mlp" and vary:
            raise InputError("--vary changes the fleet and the users, and an mlp's sizes are fixed")
        buildings_path = _buildings_path(task)
        run = runs.Run(
            algo=algorithm,
            network=kind,
            vary=vary,
            seeds=_seeds(seeds),
            recipe=recipe_for(algorithm, kind, task, parse_assignments(hyper or [])),
            task=task.record(),
            users_file=None if users is None else f"users{users.suffix}",
            users_options=users_options or [],
            buildings_file=None if buildings_path is None else f"buildings{buildings_path.suffix}",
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
        again = " ".join([quoted(folder), *_options_with_code(env, settings or [], task)])
        say(f"stopped; to go on: hapuav train --resume {again}")
        raise
    _conclude(folder, task, references, statuses, json)


def _over_the_whole_trace(task: "Task") -> "Task":
    """With a long trace, the agent should learn from all of it, and not only from its start."""
    whole = task.over_the_whole_trace()
    if whole is not task:
        latest_s = whole.scenario.trace_start_s[1]  # type: ignore[index]
        say(f'note: episodes come from the whole trace: --set "trace_start_s=[0,{latest_s}]"')
    return whole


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
    from .training.trainer import Trainer

    Trainer(run, task, run.seeds[0])  # This refuses a recipe that cannot work.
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


def _options_with_code(env: str, settings: list[str], task: "Task") -> list[str]:
    """Those of the typed options that bring the user's code, which ``--resume`` needs again."""
    found = [f"--env {quoted(env)}"] if ":" in env else []
    for text in settings:
        setting = text.partition("=")[0].strip()
        if callable(getattr(task.scenario, setting, None)):
            found.append(f"--set {quoted(text)}")
    return found


def _reopen(folder: Path, task: "Task", budget: dict[str, Any]) -> None:
    """Store a new budget, once it is clear that every seed can go on."""
    from . import runs
    from .training.trainer import Trainer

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
    from .training.seeds import train_seeds
    from .training.validation import measure_references

    run = runs.fetch(folder / runs.RUN, runs.Run)
    _say_choices(run, task)
    if not (folder / runs.REFERENCES).exists():
        say("Measuring the baselines and any bound on the validation layouts")
        layouts = run.recipe.validation_layouts
        runs.store(folder / runs.REFERENCES, measure_references(task, layouts, jobs, scheduler))
    with progress(f"Training into {folder}") as report:
        statuses = train_seeds(folder, task, jobs=jobs, scheduler=scheduler, report=report)
    return runs.fetch(folder / runs.REFERENCES, runs.References), statuses


def _say_choices(run: "Run", task: "Task") -> None:
    from .parts import part_names

    parts = part_names(task.scenario)
    reward = parts.reward_fn or "the task's"
    if run.recipe.credit != "reward":
        reward = f"each UAV's credit ({run.recipe.credit})"
    if run.recipe.credit != "reward" and run.network == "central":
        reward = f"the fleet's credit ({run.recipe.credit})"
    passed_on = f"; each as {task.env_id} passes it on" if task.is_custom else ""
    say(
        f"Algorithm {run.algo}, network {run.network}, observation {parts.observation}, "
        f"action {parts.action}, reward {reward}{passed_on}"
    )


def _conclude(
    folder: Path, task: "Task", references: "References", statuses: list["Status"], json: bool
) -> None:
    from hapuav_gym.reports import as_text

    from . import runs
    from .training import outcome
    from .training.scores import criterion_for

    run = runs.fetch(folder / runs.RUN, runs.Run)
    has_figure = outcome.leave_curves(folder, run)
    untrained = outcome.untrained_measures(folder, run)
    if json:
        found = {"seeds": [each.model_dump() for each in statuses], "untrained": untrained}
        print_json({"folder": str(folder), **found, **references.model_dump()})
    else:
        table = outcome.outcome_table(criterion_for(task), statuses, untrained, references)
        for line in as_text([table], []).splitlines():
            say(line)
        if has_figure:
            say(f"Curves: {folder / 'curves.png'}")
            say(f"Logs: tensorboard --logdir {quoted(folder)}")
        print(folder)
    outcome.warn_of_untrained(statuses)
