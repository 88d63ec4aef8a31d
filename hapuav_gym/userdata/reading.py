"""The two ways in: a file, or an array."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..limits import MAX_COORDINATE_M, MAX_FILE_BYTES, MAX_USERS
from .assembly import assemble
from .delimited import read_delimited
from .frame import Frame
from .geojson import read_geojson
from .numpy_files import read_numpy
from .options import SECONDS, Options, choice
from .table import Table
from .text import ENCODING_FIX, GUESS, find_encoding
from .users import DEFAULT_HEIGHT_M, Users, row_numbers, standing

_JSON_START = re.compile(r'\s*(\[\s*)?\{\s*"')
_TRUTH = {"true": True, "false": False}
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "a workbook",
    b"\x1f\x8b": "compressed",
    b"PAR1": "a Parquet file",
    b"<?xml": "XML",
}


def read_users(
    path: str | os.PathLike[str],
    *,
    time: float | str | None = None,
    units: str | None = None,
    heights: bool = True,
    x_column: str | int | None = None,
    y_column: str | int | None = None,
    height_column: str | int | None = None,
    id_column: str | int | None = None,
    time_column: str | int | None = None,
    time_unit: str | None = None,
    day_first: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Users:
    """Read users from a CSV, TSV, GeoJSON, .npy or .npz file. With ids and times, it is a trace.

    Most files need no option: where one is ambiguous, the error names the option that settles it.
    A column is given by its name or its number from 1; ``"none"`` ignores heights, ids or times.

    Args:
        path: the file. Its content tells the format.
        time: the moment of a trace at which the users stand: seconds from its start, or a stamp.
        units: ``"degrees"`` or ``"metres"``.
        heights: if False, everybody is 1.5 m above the ground, whatever the file says.
        x_column: the longitude, or the distance east.
        y_column: the latitude, or the distance north.
        height_column: the height above the ground.
        id_column: what tells the users apart.
        time_column: the time of each row.
        time_unit: of times that are numbers: s, ms, us, ns, min, h, or a spreadsheet's days.
        day_first: whether 01/02/2024 is in February.
        decimal: the decimal mark, ``"point"`` or ``"comma"``.
        encoding: of a text file without a byte-order mark, such as ``"cp1251"``.

    Raises:
        InputError: the file is unreadable, ambiguous or over a limit, or has a bad row.
    """
    columns = {
        "x": x_column,
        "y": y_column,
        "height": height_column,
        "id": id_column,
        "time": time_column,
    }
    options = Options(
        degrees=choice("units", units, {"degrees": True, "metres": False, "meters": False}),
        columns={role: str(name) for role, name in columns.items() if name is not None},
        heights=choice("heights", heights, _TRUTH) is not False,
        encoding=None if encoding is None else str(encoding),
        decimal=choice("decimal", decimal, {"point": ".", "comma": ",", ".": ".", ",": ","}),
        day_first=choice("day_first", day_first, _TRUTH),
        time_unit=choice("time_unit", time_unit, {unit: unit for unit in SECONDS}),
        time=None if time is None else str(time).strip(),
    )
    try:
        with _open_table(Path(os.path.expanduser(path)), options) as table:
            return assemble(table, options)
    except InputError as error:
        raise InputError(f"{os.fspath(path)}: {error}") from None
    except UnicodeError as error:
        raise InputError(f"{os.fspath(path)}: {error}; {ENCODING_FIX}") from error
    except OSError as error:
        raise InputError(f"cannot read {os.fspath(path)}: {error.strerror or error}") from error


@contextmanager
def _open_table(path: Path, options: Options) -> Iterator[Table]:
    """Open a file in the format that its first bytes show."""
    size = path.stat().st_size
    if not path.is_file():
        raise InputError("is a folder or a stream; give the path of a file")
    if size > MAX_FILE_BYTES:
        raise InputError(
            f"has {size:,} bytes, above the limit of {MAX_FILE_BYTES / 1e6:g} MB; keep fewer rows "
            "or columns"
        )
    with path.open("rb") as binary:
        magic = binary.read(8)
    for signature, what in _OTHER_FORMATS.items():
        if magic.startswith(signature):
            raise InputError(f"is {what}; save the users as plain CSV or GeoJSON")
    if magic.startswith((b"\x93NUMPY", b"PK\x03\x04")):
        yield read_numpy(path, zipped=magic.startswith(b"PK"))
        return
    encoding = find_encoding(path, options.encoding)
    with path.open(encoding=encoding or GUESS, errors="replace") as file:
        is_json = path.suffix.lower().endswith("json") or _JSON_START.match(file.read(4096))
        file.seek(0)
        if is_json:
            yield read_geojson(file.read(), options, encoding is None)
        else:
            yield read_delimited(file, options, encoding is None)


def as_users(source: str | os.PathLike[str] | Users | ArrayLike) -> Users:
    """``source`` as `Users`: a file is read, and (U, 2) or (U, 3) metres are kept as they are."""
    if isinstance(source, Users):
        return source
    if isinstance(source, str | os.PathLike):
        return read_users(source)
    wanted = "users must be a path, or numbers of shape (U, 2) or (U, 3) in metres"
    try:
        given = np.asarray(source)
    except (TypeError, ValueError) as error:
        raise InputError(f"{wanted}; its rows differ in length") from error
    if given.dtype.kind not in "iuf" or given.ndim != 2 or given.shape[1] not in (2, 3):
        raise InputError(f"{wanted}, not {given.dtype} of shape {given.shape}")
    if not 1 <= len(given) <= MAX_USERS:
        raise InputError(f"users has {len(given):,} rows; give 1 to {MAX_USERS:,} users")
    positions_m = np.full((len(given), 3), DEFAULT_HEIGHT_M)
    positions_m[:, : given.shape[1]] = given
    bad = np.flatnonzero(~(np.abs(positions_m) <= MAX_COORDINATE_M).all(axis=1))
    if len(bad):
        raise InputError(
            f"users[{bad[0]}] is {given[bad[0]].tolist()}; positions must be finite and within "
            f"{MAX_COORDINATE_M:,.0f} m of the HAP, which is over (0, 0)"
        )
    return Users(row_numbers(len(given)), (), standing(positions_m), Frame())
