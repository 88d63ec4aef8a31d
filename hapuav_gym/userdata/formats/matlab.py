"""MATLAB's ``.mat`` files up to version 7, read by SciPy."""

import struct
import warnings
import zlib
from pathlib import Path

import numpy as np

from ...errors import InputError
from ..table import Table
from .archives import check_size
from .layers import choose_layer
from .numpy_files import table_of

_HEADER_BYTES, _COMPRESSED = 128, 15


def read_mat(path: Path, layer: str | None) -> Table:
    """One matrix of positions, or a vector for each column, alone or as the fields of a struct."""
    from scipy.io import loadmat

    try:
        _check_unpacked_size(path.read_bytes())
        with warnings.catch_warnings(action="ignore"):
            content = loadmat(path, simplify_cells=True)
    except InputError:
        raise
    except Exception:  # Unpacking a damaged file can raise anything.
        raise InputError("is damaged or cut short; save it again") from None
    variables = {name: value for name, value in content.items() if not name.startswith("__")}
    if layer is not None:
        variables |= {  # The fields of a struct go by their own names.
            name: field
            for value in variables.values()
            if isinstance(value, dict)
            for name, field in value.items()
            if name not in variables
        }
        variables = {"users": variables[choose_layer(variables, layer)]}
    only = variables.get(
        "users", next(iter(variables.values()), None) if len(variables) == 1 else None
    )
    variables = only if isinstance(only, dict) else variables if only is None else {"users": only}
    arrays = {
        name: np.asarray(value)
        for name, value in variables.items()
        if isinstance(value, np.ndarray)
    }
    matrices = [array for array in arrays.values() if array.ndim == 2 and {2, 3} & set(array.shape)]
    if len(matrices) == 1 or len(arrays) == 1:
        array = np.atleast_2d((matrices or list(arrays.values()))[0])
        arrays = {"users": array if array.shape[1] in (2, 3) else array.T}
    return table_of(arrays)


def _check_unpacked_size(raw: bytes) -> None:
    if raw.startswith(b"MATLAB 7.3"):
        raise InputError("is a MATLAB 7.3 file; save it with save('users.mat', 'users', '-v7')")
    order, at, size = "<" if raw[126:_HEADER_BYTES] == b"IM" else ">", _HEADER_BYTES, 0
    while at + 8 <= len(raw):
        kind, length = struct.unpack_from(f"{order}II", raw, at)
        stream, left = zlib.decompressobj(), raw[at + 8 : at + 8 + length] * (kind == _COMPRESSED)
        while left and not stream.eof:
            size, left = size + len(stream.decompress(left, 1 << 24)), stream.unconsumed_tail
            check_size(size, "unpacks to")
        at += 8 + length
