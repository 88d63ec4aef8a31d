"""A user's own code, by the text ``file.py:name`` or ``module:name``.

This runs that code. So call it on what a user has just typed, and never on text from a stored file.
"""

import importlib
import importlib.util
import os
import re
import sys
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle  # type: ignore[import-untyped]

from ..errors import InputError, did_you_mean

_REFERENCE = re.compile(r"(?P<source>.+\.py|[^\W\d][\w.]*):(?P<name>[^\W\d][\w.]*)")

_loaded: dict[Path, tuple[bytes, ModuleType]] = {}


def is_reference(text: object) -> bool:
    """Whether this has the form ``file.py:name`` or ``module:name``."""
    return isinstance(text, str) and _REFERENCE.fullmatch(text) is not None


def load_reference(text: str) -> Any:
    """The function or object that the text names. A class is made into an object."""
    found = load_name(text)
    if not isinstance(found, type):
        return found
    try:
        return found()
    except TypeError as error:
        raise InputError(
            f"{text} is a class that cannot be made without arguments ({error}); make an object "
            "of it in that file, and name the object"
        ) from error


def load_name(text: str) -> Any:
    """What the text names, as it stands in its file or module."""
    match = _REFERENCE.fullmatch(text)
    if match is None:
        raise InputError(f"{text!r} should look like file.py:name or module:name")
    found: Any = load_source(match["source"])
    for name in match["name"].split("."):
        if not hasattr(found, name):
            public = [each for each in dir(found) if not each.startswith("_")]
            raise InputError(f"{match['source']} has no {name!r}; {did_you_mean(name, public)}")
        found = getattr(found, name)
    return found


def load_source(source: str) -> ModuleType:
    """Run a Python file, or import a module that is installed or lies in the present folder."""
    return _load_file(Path(source)) if source.endswith(".py") else _import(source)


def _import(name: str) -> ModuleType:
    _search_also(Path.cwd())
    try:
        module = importlib.import_module(name)
    except ModuleNotFoundError as error:
        if not f"{name}.".startswith(f"{error.name}."):
            raise  # The module is there, and lacks something itself.
        raise InputError(f"there is no module {name!r}; a file's name ends in .py") from None
    _send_by_value(Path.cwd())
    return module


def _load_file(path: Path) -> ModuleType:
    """Each file runs once, so that its parts share their module."""
    if not path.is_file():
        raise InputError(f"there is no file {path}")
    path = path.resolve()
    code = path.read_bytes()
    if path in _loaded and _loaded[path][0] == code:
        return _loaded[path][1]
    _search_also(path.parent)
    name = _free_name(path)
    module = ModuleType(name)
    module.__file__ = str(path)
    sys.modules[name] = module
    try:
        exec(compile(code, str(path), "exec"), vars(module))
    except BaseException:
        del sys.modules[name]
        raise
    _loaded[path] = code, module
    cloudpickle.register_pickle_by_value(module)
    _send_by_value(path.parent)
    return module


def _free_name(path: Path) -> str:
    """The file's own name, unless that would hide a library, as ``random.py`` would."""
    name = re.sub(r"\W", "_", path.stem)
    if any(sys.modules.get(name) is module for _, module in _loaded.values()):
        return name
    try:
        taken = importlib.util.find_spec(name)
    except ValueError:  # It is loaded, and has no spec.
        return f"{name}_file"
    is_free = taken is None or Path(taken.origin or "").resolve() == path
    return name if is_free else f"{name}_file"


def _search_also(folder: Path) -> None:
    """Let the user's code import its neighbours. They come last, and so hide nothing."""
    if os.fspath(folder) not in sys.path:
        sys.path.append(os.fspath(folder))
    importlib.invalidate_caches()


def _send_by_value(folder: Path) -> None:
    """Workers may lack this folder, so the modules that come from it travel with the work."""
    for name, module in list(sys.modules.items()):
        if "." in name or name.startswith(("hapuav_", "__")):
            continue
        file = getattr(module, "__dict__", {}).get("__file__")
        if file and Path(file) in (folder / f"{name}.py", folder / name / "__init__.py"):
            cloudpickle.register_pickle_by_value(module)
