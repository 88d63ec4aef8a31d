"""The options that commands share."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Context, Option

from ..errors import InputError
from ..utils.assignments import check_options, parse_assignments, split_assignment
from ..utils.references import is_reference, load_reference
from ..utils.terminal import say

if TYPE_CHECKING:
    from ..envs.task import Task
    from ..userdata import Users

DEFAULT_ENV = "HapUav-v0"
_WORLD = "The environment"

Env = Annotated[
    str,
    Option(
        "--env",
        metavar="ID",
        help="Its id, or mine.py:ID for one that your file registers.",
        rich_help_panel=_WORLD,
    ),
]
ScenarioName = Annotated[
    str | None,
    Option(
        "--scenario",
        metavar="NAME",
        help="A preset or a TOML file, in place of the id's own.",
        rich_help_panel=_WORLD,
    ),
]
Settings = Annotated[
    list[str] | None,
    Option(
        "--set",
        metavar="KEY=VALUE",
        help="Change a setting, such as n_uavs=8 or reward_fn=mine.py:name. Repeatable.",
        rich_help_panel=_WORLD,
    ),
]
UsersFile = Annotated[
    Path | None,
    Option(
        "--users",
        metavar="FILE",
        help="Your own users: a table, a GIS file or a trace.",
        rich_help_panel=_WORLD,
    ),
]
UsersOptions = Annotated[
    list[str] | None,
    Option(
        "--users-option",
        metavar="KEY=VALUE",
        help="How to read that file, such as time=600. Repeatable.",
        rich_help_panel=_WORLD,
    ),
]
Buildings = Annotated[
    str | None,
    Option(
        "--buildings",
        metavar="FILE",
        help="Footprints with heights, or the word grid. For the standard channels.",
        rich_help_panel=_WORLD,
    ),
]
BuildingsOptions = Annotated[
    list[str] | None,
    Option(
        "--buildings-option",
        metavar="KEY=VALUE",
        help="How to read that file: height_column, levels_column, height_unit or layer. "
        "Repeatable.",
        rich_help_panel=_WORLD,
    ),
]
Out = Annotated[
    Path | None,
    Option("--out", metavar="FOLDER", help="A new or empty folder. Default: a new one in runs/."),
]
Json = Annotated[bool, Option("--json", help="Print the result alone, as JSON.")]
Jobs = Annotated[int, Option("--jobs", min=1, metavar="N", help="Processes to share the work.")]
Scheduler = Annotated[
    str | None,
    Option("--scheduler", metavar="ADDRESS", help="Send the work to this Dask scheduler."),
]


def users_from(file: Path | None, users_options: list[str] | None) -> "Users | None":
    """The users that the options describe. The reader's notes go to stderr."""
    from ..userdata import read_users

    if file is None:
        if users_options:
            raise InputError("--users-option needs --users")
        return None
    how = dict(map(split_assignment, users_options or []))
    check_options(read_users, how, "--users-option")
    try:
        users = read_users(file, **how)  # type: ignore[arg-type]
    except InputError as error:
        raise InputError(_with_flag(str(error))) from None
    for note in users.notes:
        say(f"note: {_with_flag(note)}")
    return users


def buildings_from(source: Any, buildings_options: list[str] | None) -> Any:
    """A file of buildings, read with these options on top of any that it has."""
    from ..userdata import BuildingFile, read_buildings

    how = dict(map(split_assignment, buildings_options or []))
    if isinstance(source, BuildingFile):
        source, how = str(source.path), {**source.options, **how}
    elif isinstance(source, dict) and "path" in source:
        how = source | how
        source = how.pop("path")
    if not isinstance(source, str) or source == "grid":
        return source
    check_options(read_buildings, how, "--buildings-option")
    try:
        return read_buildings(source, **how)
    except InputError as error:
        raise InputError(_with_flag(str(error), "--buildings-option")) from None


def _with_flag(message: str, flag: str = "--users-option") -> str:
    names_an_option = re.search(r"\w=\w", message)
    return f"{message} (put {flag} before each option)" if names_an_option else message


def settings_from(texts: list[str] | None) -> dict[str, Any]:
    """The settings of ``--set``. A value ``file.py:name`` or ``module:name`` is that code."""
    settings = parse_assignments(texts or [])
    for name, value in settings.items():
        if name in ("scenario", "users"):
            raise InputError(f"pass {name} as --{name}, not with --set")
        if name != "buildings" and is_reference(value):  # C:town.shp is a path.
            settings[name] = load_reference(value)
    return settings


def task_from(
    env: str,
    scenario: str | None,
    settings: list[str] | None,
    users: Path | None,
    users_options: list[str] | None,
    buildings: str | None = None,
    buildings_options: list[str] | None = None,
) -> "Task":
    """The task that the options describe."""
    from ..envs.task import Task
    from ..userdata import BuildingFile

    given = users_from(users, users_options)
    changes = settings_from(settings)
    if buildings:
        changes["buildings"] = buildings
    if buildings_options and "buildings" not in changes:  # They are for the scenario's own file.
        changes["buildings"] = Task.of(env, scenario=scenario, **changes).scenario.buildings
    if "buildings" in changes:
        changes["buildings"] = buildings_from(changes["buildings"], buildings_options)
    if buildings_options and not isinstance(changes["buildings"], BuildingFile):
        raise InputError("--buildings-option needs --buildings FILE")
    return Task.of(env, scenario=scenario, users=given, **changes)


def refuse_others_on_resume(context: Context, *also_free: str) -> None:
    """Refuse the options that would change what a resumed folder holds."""
    free = ("resume", "jobs", "scheduler", "json", *also_free)
    for parameter in context.command.params:
        value = context.params[parameter.name or ""]
        if parameter.name not in free and value not in (parameter.default, (), []):
            raise InputError(f"--resume goes on as the work began; leave out {parameter.opts[0]}")


def was_given(context: Context, name: str) -> bool:
    """Whether the user typed this option or argument, even if with its default value."""
    source = context.get_parameter_source(name)
    return source is not None and source.name == "COMMANDLINE"
