"""Writing output so that nothing is overwritten or left half-written."""

import itertools
import json
import os
import re
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from ..errors import InputError

Model = TypeVar("Model", bound=BaseModel)

RUNS = Path("runs")
_PAUSES_S = (0.01, 0.03, 0.1, 0.3, 1.0, 2.0)
_RECORDED_PACKAGES = (
    "hapuav-gym gymnasium numpy numba scipy scikit-learn pygad stable-baselines3 torch"
)


def replace(source: Path, target: Path) -> None:
    """Rename a file over another. Windows refuses while a reader has either open, so wait."""
    for pause_s in _PAUSES_S:
        try:
            return os.replace(source, target)
        except PermissionError:
            time.sleep(pause_s)
    return os.replace(source, target)


@contextmanager
def held(folder: Path) -> Iterator[None]:
    """Keep other processes from working in a folder. The hold ends with this process."""
    from filelock import FileLock, Timeout

    lock = FileLock(folder / ".lock", timeout=1)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(f"another process is still working in {folder}") from None
    try:
        yield
    finally:
        lock.release()


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yield a temporary path with ``path``'s suffix, which becomes ``path`` once it is whole."""
    partial = path.with_name(f".partial-{uuid.uuid4().hex}{path.suffix}")
    try:
        yield partial
        with partial.open("rb+") as file:
            os.fsync(file.fileno())
        replace(partial, path)
    finally:
        partial.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 text atomically."""
    with atomic(path) as partial:
        partial.write_bytes(text.encode())


def write_json(path: Path, content: Any) -> None:
    """Write strict JSON atomically."""
    write_text(path, json.dumps(content, indent=2, allow_nan=False) + "\n")


def read_model(model: type[Model], path: Path, newest_format: int) -> Model:
    """Read and check a JSON object of ours whose ``format_version`` this release understands."""
    try:
        content = json.loads(path.read_bytes())
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {error}") from error
    check_format(content, newest_format, path)
    try:
        return model.model_validate(content)
    except ValidationError as error:
        first = error.errors()[0]
        where = ".".join(map(str, first["loc"]))
        raise InputError(f"{path} is damaged: {where}: {first['msg']}") from None


def check_format(content: Any, newest_format: int, path: Path) -> None:
    """Refuse stored content without a ``format_version``, or with one from a later release."""
    found = content.get("format_version") if isinstance(content, dict) else None
    if type(found) is not int or found < 1:
        raise InputError(f"{path} needs a whole number as its format_version, such as 1")
    if found > newest_format:
        raise InputError(
            f"{path} has format_version {found}, and this release reads up to {newest_format}; "
            "upgrade hapuav-gym"
        )


def new_folder(chosen: Path | None, label: str) -> Path:
    """Make the output folder: ``chosen`` if it is new or empty, or else a new one under runs/."""
    if chosen is not None:
        if chosen.exists() and (not chosen.is_dir() or any(chosen.iterdir())):
            raise InputError(f"{chosen} already exists; choose a new or empty folder")
        chosen.mkdir(parents=True, exist_ok=True)
        return chosen
    stem = re.sub(r"[^\w.-]+", "-", label) + datetime.now().strftime("-%Y%m%d-%H%M%S")
    attempts = itertools.count(2)
    folder = RUNS / stem
    while True:
        try:
            folder.mkdir(parents=True)
        except FileExistsError:
            folder = RUNS / f"{stem}-{next(attempts)}"
        else:
            return folder


def package_versions() -> dict[str, str]:
    """The installed versions of the packages that results depend on."""
    return {name: version(name) for name in _RECORDED_PACKAGES.split()}
