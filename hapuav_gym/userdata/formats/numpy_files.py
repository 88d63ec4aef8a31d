"""NumPy's .npy and .npz files. Nothing is ever unpickled."""

import math
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from tokenize import TokenError
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from ...errors import InputError
from ...utils.limits import MAX_FILE_BYTES, MAX_USERS
from ..table import Table, listed
from .layers import choose_layer, refuse_layer

_WANTED = "save one array of shape (U, 2) or (U, 3), or one named array for each column"


def read_numpy(path: Path, layer: str | None, *, zipped: bool) -> Table:
    """One array of positions, or named columns: a structured array, or 1-D arrays in a .npz."""
    try:
        if zipped:
            arrays = _archive(path, layer)
        else:
            refuse_layer(layer)
            with path.open("rb") as file:
                arrays = {"users": _array(file)}
    except InputError:
        raise
    except (ValueError, EOFError, RuntimeError, TokenError, zipfile.BadZipFile, zlib.error):
        raise InputError("is damaged or cut short; save it again") from None
    return table_of(arrays)


def table_of(arrays: dict[str, NDArray[Any]]) -> Table:
    """One array of positions or of named columns, or an array for each column."""
    columns = _columns(*arrays.values()) if len(arrays) == 1 else arrays
    if len({a.shape for a in columns.values()}) != 1 or any(a.ndim != 1 for a in columns.values()):
        found = f"the arrays [{listed(columns)}]; pass layer=NAME, or" if columns else "no array;"
        raise InputError(f"holds {found} {_WANTED}")
    return Table(list(columns), _rows(list(columns.values())), "row")


def _archive(path: Path, layer: str | None) -> dict[str, NDArray[Any]]:
    with zipfile.ZipFile(path) as archive:
        members = archive.infolist()
        if not all(member.filename.endswith(".npy") for member in members):
            raise InputError("is an archive of several files; unpack it, or save the users as CSV")
        names = [member.filename.removesuffix(".npy") for member in members]
        wanted = "users" if layer is None else choose_layer(names, layer)
        members = [member for member in members if member.filename == f"{wanted}.npy"] or members
        if sum(member.file_size for member in members) > MAX_FILE_BYTES:
            raise _too_large()
        arrays = {}
        for member in members:
            with archive.open(member) as file:
                arrays[member.filename.removesuffix(".npy")] = _array(file, member.file_size)
    return arrays


def _array(file: IO[bytes], max_bytes: int = MAX_FILE_BYTES) -> NDArray[Any]:
    """Read an array once its header has shown that it is plain and within the limits."""
    version = npy.read_magic(file)
    read_header = npy.read_array_header_1_0 if version == (1, 0) else npy.read_array_header_2_0
    shape, _, dtype = read_header(file)
    if dtype.hasobject:
        raise InputError(f"holds pickled objects, which could run code; {_WANTED}")
    if len(shape) == 2 and shape[0] > MAX_USERS:
        raise InputError(f"has {shape[0]:,} users, above the limit of {MAX_USERS:,}; take a sample")
    if math.prod(shape) * max(dtype.itemsize, 1) > max_bytes:
        raise _too_large()
    file.seek(0)
    return npy.read_array(file, allow_pickle=False)


def _columns(array: NDArray[Any]) -> dict[str, NDArray[Any]]:
    if array.dtype.names:
        return {name: array[name] for name in array.dtype.names}
    if array.dtype.kind not in "iuf" or array.ndim != 2 or array.shape[1] not in (2, 3):
        raise InputError(f"holds {array.dtype} of shape {array.shape}; {_WANTED}")
    return dict(zip("xyz", array.T, strict=False))


def _rows(columns: list[NDArray[Any]]) -> Iterator[tuple[int, list[str]]]:
    for number, values in enumerate(zip(*columns, strict=True), 1):
        yield number, [_text(value) for value in values]


def _text(value: Any) -> str:
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return repr(float(value)) if isinstance(value, float | np.floating) else str(value)


def _too_large() -> InputError:
    return InputError(
        f"declares more data than it holds, or than the limit of {MAX_FILE_BYTES / 1e6:g} MB; "
        "save it again with fewer rows"
    )
