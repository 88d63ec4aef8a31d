"""``hapuav render``."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Option

from ..errors import InputError, warn
from ..utils.files import atomic, new_folder
from ..utils.terminal import print_json, progress
from . import options


def render(
    context: Context,
    policy: Annotated[
        str,
        Argument(
            help="A policy's name, or a run's folder. With action=dispatch, the default "
            "is the task's first baseline."
        ),
    ] = "ppo",
    env: options.Env = options.DEFAULT_ENV,
    scenario: options.ScenarioName = None,
    settings: options.Settings = None,
    users: options.UsersFile = None,
    users_options: options.UsersOptions = None,
    buildings: options.Buildings = None,
    buildings_options: options.BuildingsOptions = None,
    seed: Annotated[int, Option(help="Fixes the layout and the policy's choices.")] = 0,
    every: Annotated[int, Option(min=1, metavar="N", help="Draw every Nth step.")] = 1,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="A new .gif file. Default: one in runs/.")
    ] = None,
    json: options.Json = False,
) -> None:
    """Write a GIF of one episode of a policy.

    Example: hapuav render ga --set cluster_radius_m=60 --out ga.gif
    """
    from ..policies import make_policy
    from ..reports.gif import write_gif

    if out is not None and out.suffix.lower() != ".gif":
        raise InputError(f"--out {out} should end in .gif")
    if out is not None and out.exists():
        raise InputError(f"{out} already exists; choose a new name")
    task = options.task_from(
        env, scenario, settings, users, users_options, buildings, buildings_options
    )
    has_no_agent = task.scenario.action == "dispatch"
    if has_no_agent and not options.was_given(context, "policy"):
        policy = task.objective.baselines(task.conditions)[0]
    task = task.replace(**make_policy(policy, task.make(), seed).settings)
    warn(task.cautions)
    world = task.make("rgb_array")
    actor = make_policy(policy, world, seed)

    observation, info = world.reset(seed=seed)
    frames = [world.render()]
    with progress("Rendering") as report:
        for step in range(1, task.max_episode_steps + 1):
            observation, _, _, last, info = world.step(actor.predict(observation)[0])
            if step % every == 0 or last:
                frames.append(world.render())
            report(step / task.max_episode_steps, "")
    out = out or new_folder(None, "render") / "episode.gif"
    out.parent.mkdir(parents=True, exist_ok=True)
    with atomic(out) as partial:
        write_gif(partial, frames, world.metadata["render_fps"])
    if json:
        print_json({"file": str(out), "frames": len(frames), **info})
    else:
        print(out)
