"""``hapuav plan``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Context, Option

from ..assignments import split_assignment
from ..errors import InputError, check_positive
from ..files import new_folder
from ..limits import MAX_UAVS
from ..terminal import print_json, progress, say
from . import options

if TYPE_CHECKING:
    from ..envs.task import Task

_SCHEDULERS = ["rollout", "ppo"]


def plan(
    context: Context,
    policy: Annotated[
        str,
        Argument(
            help="A policy's name, or a run's folder. A schedule is by default the better of "
            "rollout's and ppo's."
        ),
    ] = "optimum",
    env: options.Env = options.DEFAULT_ENV,
    scenario: options.ScenarioName = None,
    settings: options.Settings = None,
    users: options.UsersFile = None,
    users_options: options.UsersOptions = None,
    buildings: options.Buildings = None,
    target_mbps: Annotated[
        float | None, Option(metavar="X", help="Find the fewest UAVs that reach this throughput.")
    ] = None,
    max_uavs: Annotated[
        int | None,
        Option(min=1, max=MAX_UAVS, metavar="N", help="The most to try for the target."),
    ] = None,
    time_limit_s: Annotated[
        float, Option(metavar="S", help="The solver's time for placing and proving, in all.")
    ] = 30.0,
    seed: Annotated[int, Option(help="Fixes the policy's choices and any shadowing.")] = 0,
    out: options.Out = None,
    json: options.Json = False,
) -> None:
    """Place UAVs over your own users, find how many a throughput needs, or schedule them.

    Example: hapuav plan --users examples/crowd.csv --target-mbps 70
    """
    from ..optimum.solver import GAP_PERCENT
    from ..planning.plan import Plan
    from ..planning.schedule import needs_schedule
    from ..planning.site import Site, with_users_in_the_streets
    from ..planning.sizing import find_fewest
    from ..reports.plan_files import write_plan
    from ..reports.plan_text import findings, uav_table
    from ..reports.tables import as_text

    check_positive("--time-limit-s", time_limit_s)
    if target_mbps is not None:
        check_positive("--target-mbps", target_mbps)
        if "n_uavs" in (split_assignment(text)[0] for text in settings or []):
            raise InputError("--target-mbps chooses n_uavs; to limit it, use --max-uavs")
    elif max_uavs is not None:
        raise InputError("--max-uavs needs --target-mbps; for a fixed number, use --set n_uavs=N")
    task = options.task_from(env, scenario, settings, users, users_options, buildings)
    task = with_users_in_the_streets(task, seed)
    if task.users is None:
        raise InputError("plan needs --users FILE, a file of positions")
    if needs_schedule(task):
        if target_mbps is not None:
            raise InputError(
                "--target-mbps sizes one placement, and this task needs a schedule; try fleets "
                "with `hapuav compare --sweep n_uavs=2,4,8`"
            )
        chosen = [policy] if options.was_given(context, "policy") else _SCHEDULERS
        return _schedule(task, chosen, seed, time_limit_s, out, json)
    site = Site(task, task.users, policy, seed)
    folder = out and new_folder(out, "plan")  # refused before the work, not after it

    with progress("Planning") as report:
        if target_mbps is None:
            sizing, trial = None, site.attempt(site.scenario.n_uavs, GAP_PERCENT, time_limit_s)
        else:
            sizing = find_fewest(site, target_mbps, max_uavs or MAX_UAVS, time_limit_s, report)
            trial = sizing.chosen
        result = Plan(site, trial, sizing, site.ignoring_buildings(trial.n_uavs, time_limit_s / 5))
    folder = new_folder(folder, "plan")
    record = write_plan(result, folder)
    if json:
        print_json(record | {"folder": str(folder)})
    else:
        print(as_text([uav_table(result)], findings(result)), flush=True)
        say(f"Report: {folder / 'plan.html'}")
    return None


def _schedule(
    task: "Task", policies: list[str], seed: int, time_limit_s: float, out: Path | None, json: bool
) -> None:
    from ..planning.schedule import best_schedule
    from ..reports.schedule_files import findings, uav_table, write_schedule
    from ..reports.tables import as_text

    assert task.users is not None
    folder = out and new_folder(out, "plan")
    with progress("Scheduling"):
        schedule = best_schedule(task, task.users, policies, seed, time_limit_s)
    folder = new_folder(folder, "plan")
    record = write_schedule(schedule, folder)
    if json:
        print_json(record | {"folder": str(folder)})
    else:
        print(as_text([uav_table(schedule)], findings(schedule)), flush=True)
        say(f"Report: {folder / 'schedule.html'}")
