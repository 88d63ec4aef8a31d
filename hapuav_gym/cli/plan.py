"""``hapuav plan``."""

from typing import Annotated

from typer import Argument, Context, Option

from ..utils.assignments import split_assignment
from ..utils.files import new_folder
from ..utils.limits import MAX_UAVS
from ..utils.terminal import print_json, say
from . import options


def plan(
    context: Context,
    policy: Annotated[
        str,
        Argument(
            help="A policy's name, a run's folder, or file.py:name. By default a placement is the "
            "better of optimum's and ga's, and a schedule the best of rollout's, patrol's and the "
            "task's baselines'."
        ),
    ] = "optimum",
    env: options.Env = options.DEFAULT_ENV,
    scenario: options.ScenarioName = None,
    settings: options.Settings = None,
    users: options.UsersFile = None,
    users_options: options.UsersOptions = None,
    buildings: options.Buildings = None,
    buildings_options: options.BuildingsOptions = None,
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
    seed: Annotated[
        int, Option(help="Fixes the policy's choices, and any shadowing and arrivals.")
    ] = 0,
    out: options.Out = None,
    json: options.Json = False,
) -> None:
    """Place UAVs over your own users, find how many a throughput needs, or schedule them.

    Example: hapuav plan --users examples/crowd.csv --target-mbps 70
    """
    from ..planning.making import make_plan
    from ..planning.request import COMMAND_LINE, Request
    from ..planning.result import stored_form, write_files

    request = Request(
        policy=policy if options.was_given(context, "policy") else None,
        target_mbps=target_mbps,
        max_uavs=max_uavs,
        time_limit_s=time_limit_s,
        seed=seed,
        out=out,
        progress=True,
        wording=COMMAND_LINE,
    )
    request.check([split_assignment(text)[0] for text in settings or []])
    task = options.task_from(
        env, scenario, settings, users, users_options, buildings, buildings_options
    )
    result = make_plan(task, request)
    folder = new_folder(out, "plan")
    report = write_files(result, folder)
    if json:
        print_json(stored_form(result) | {"folder": str(folder)})
    else:
        print(result, flush=True)
        say(f"Report: {report}")
