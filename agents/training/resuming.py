"""A stored run's task. A folder only names the user's code, so the user must pass it again."""

from pathlib import Path
from typing import Any

from hapuav_gym.cli import options
from hapuav_gym.common import InputError
from hapuav_gym.envs import Task, is_own_part
from hapuav_gym.simulation import to_record

from .. import runs
from ..parts import set_option


def stored_task(folder: Path, env: str | None, settings: list[str]) -> Task:
    """The task of the run in this folder.

    Args:
        folder: The run's folder.
        env: ``--env`` as the user has just typed it, if at all.
        settings: Likewise each ``--set``.

    Returns:
        The stored task, with the own parts that these two bring.
    """
    run = runs.fetch(folder / runs.RUN, runs.Run)
    scenario = dict(run.task["scenario"])
    own = {setting: name for setting, name in scenario.items() if is_own_part(name)}
    for setting in (text.partition("=")[0].strip() for text in settings):
        if setting not in own:
            raise InputError(
                f"--resume goes on as the work began, and takes only its own parts again; "
                f"leave out --set {setting}"
            )
    registered = _registered_settings(run.task["env_id"], env)
    given = {setting: registered[setting] for setting in own if callable(registered.get(setting))}
    given |= options.settings_from(settings)
    if missing := [set_option(key, name) for key, name in own.items() if key not in given]:
        raise InputError(
            f"{folder} was trained with parts of your own, and holds no code; pass them again: "
            + " ".join(missing)
        )
    if run.buildings_file is not None:
        scenario["buildings"] = {"path": folder / run.buildings_file, **run.buildings_options}
    users_file = None if run.users_file is None else folder / run.users_file
    users = options.users_from(users_file, run.users_options)
    task = Task.from_record(run.task | {"scenario": scenario | given}, users)
    _refuse_other_parts(own, task)
    return task


def _registered_settings(env_id: str, env: str | None) -> dict[str, Any]:
    """Run any code that ``--env`` names, and give the settings that it registers the id with."""
    if env is None:
        return {}
    if env.rpartition(":")[2] != env_id:
        raise InputError(f"--resume goes on as the work began, on {env_id}; leave out --env {env}")
    return dict(Task.of(env).scenario)


def _refuse_other_parts(own: dict[str, str], task: Task) -> None:
    names = to_record(task.scenario)
    for setting, stored in own.items():
        if names[setting] != stored:
            raise InputError(
                f"--resume goes on as the work began, with {setting}={stored}, "
                f"not {names[setting]}; start a new run for another part"
            )
