"""Scenarios as TOML files and as plain records."""

import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomli_w
from pydantic_core import to_jsonable_python

from ..errors import InputError
from ..userdata import BuildingFile
from ..utils.files import check_format, write_text
from .presets import PRESETS, preset
from .settings import Scenario, unknown_setting

FORMAT_VERSION = 2
"""Version 2 adds ``buildings`` as a table of its path and options. Other files are of 1."""

_MAX_BYTES = 10_000_000
_TYPOGRAPHY = str.maketrans("“”„‘’−", '"""\'\'-', "\u200b\ufeff")

ScenarioLike = Scenario | str | os.PathLike[str] | Mapping[str, Any]


def load_scenario(source: ScenarioLike = "paper", /, **settings: Any) -> Scenario:
    """Get a scenario, and change some of its settings.

    Args:
        source: A preset's name, the path of a TOML file, a dict of settings, or a ``Scenario``.
            A file or a dict may name the ``preset`` that it starts from.
        **settings: Values that replace those of ``source``, such as ``n_uavs=8``.

    Returns:
        The frozen, validated scenario.

    Raises:
        InputError: The source cannot be read, or a setting is unknown or impossible.
    """
    if isinstance(source, Scenario):
        base = source
    elif isinstance(source, Mapping):
        own = {name: value for name, value in source.items() if name != "format_version"}
        base = preset(str(own.pop("preset", "paper")))
        settings = own | settings
    elif not isinstance(source, str | os.PathLike):
        raise InputError(
            f"scenario={source!r} should be a preset, a TOML path, a dict or a Scenario"
        )
    elif isinstance(source, str) and (source in PRESETS or not _looks_like_path(source)):
        base = preset(source)
    else:
        base = _read(Path(source))
    return base.replace(**settings) if settings else base


def save_scenario(scenario: Scenario, path: str | os.PathLike[str]) -> None:
    """Write every setting to a new TOML file, which ``load_scenario`` reads back equal.

    Args:
        scenario: The settings. ``buildings`` is stored as its file's path, with any options.
        path: The file to write.

    Raises:
        InputError: The file exists already, or a setting is a Python function.
    """
    path = Path(path)
    for name, value in scenario:
        if callable(value):
            raise InputError(f"{name} is a Python function, which a TOML file cannot hold")
    if path.exists():
        raise InputError(f"{path} already exists; choose a new name")
    settings = {name: value for name, value in to_record(scenario).items() if value is not None}
    version = 2 if has_buildings_options(settings) else 1
    write_text(path, tomli_w.dumps({"format_version": version, **settings}))


def has_buildings_options(record: Mapping[str, Any]) -> bool:
    """Whether a scenario's record holds options for its buildings, which take a newer format."""
    return isinstance(record.get("buildings"), dict)


def to_record(scenario: Scenario) -> dict[str, Any]:
    """Every setting as plain JSON values. A Python part stands as ``<module.name>``."""
    return {name: _plain(value) for name, value in scenario}


def _plain(value: Any) -> Any:
    if isinstance(value, BuildingFile):
        return value._stored_form()
    return _describe(value) if callable(value) else to_jsonable_python(value, fallback=str)


def _describe(part: Any) -> str:
    named = part if hasattr(part, "__qualname__") else type(part)
    return f"<{named.__module__}.{named.__qualname__}>"


def _looks_like_path(name: str) -> bool:
    return "." in name or os.sep in name or Path(name).is_file()


def _read(path: Path) -> Scenario:
    try:
        if path.stat().st_size > _MAX_BYTES:
            raise InputError(f"{path} is too large for a scenario file")
        content = _in_lower_case(tomllib.loads(_decode(path.read_bytes())), path.parent)
    except OSError as error:
        raise InputError(f"cannot read scenario {path}: {error.strerror}") from error
    except (tomllib.TOMLDecodeError, UnicodeError) as error:
        raise InputError(f"{path} is not valid TOML: {error}") from error
    valid = ["format_version", "preset", *Scenario.model_fields]
    for key, value in content.items():
        if key == "buildings" and isinstance(value, dict):
            if "path" not in value:
                raise InputError(f'{path}: the table buildings needs path = "FILE"')
        elif isinstance(value, dict):
            raise InputError(f"{path}: remove the header [{key}]; settings stand at the top level")
        if key not in valid:
            raise InputError(f"{path}: {unknown_setting(key, value)}")
    check_format(content, FORMAT_VERSION, path)
    del content["format_version"]
    try:
        return preset(str(content.pop("preset", "paper"))).replace(**content)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _decode(raw: bytes) -> str:
    """The text without an editor's line ends, odd spaces, curly quotes and capital booleans."""
    utf16 = raw[:2] in (b"\xff\xfe", b"\xfe\xff")
    try:
        text = raw.decode("utf-16" if utf16 else "utf-8-sig")
    except UnicodeDecodeError:
        text = raw.decode("cp1252", errors="replace")
    text = re.sub(r"[^\S\n\t]", " ", re.sub(r"\r\n?", "\n", text)).translate(_TYPOGRAPHY)
    return re.sub(r"(?im)= *(true|false) *(#.*)?$", lambda found: found[0].lower(), text)


def _in_lower_case(content: dict[str, Any], folder: Path) -> dict[str, Any]:
    """All but the options and the path of any buildings, which counts from the file's folder."""
    found = {key.lower(): value for key, value in content.items()}
    for key, value in found.items():
        if isinstance(value, str):
            is_path = key == "buildings" and value.lower() != "grid"
            found[key] = folder / os.path.expanduser(value) if is_path else value.strip().lower()
        elif key == "buildings" and isinstance(value, dict):
            found[key] = table = {name.lower(): option for name, option in value.items()}
            if isinstance(table.get("path"), str):
                table["path"] = folder / os.path.expanduser(table["path"])
    return found
