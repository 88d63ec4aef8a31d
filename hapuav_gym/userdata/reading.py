"""The two ways in: a file, or an array."""

import os
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError, warn
from ..utils.limits import MAX_COORDINATE_M, MAX_USERS
from .assembly import assemble
from .formats import open_table
from .frame import Frame, read_system
from .options import SECONDS, Options, choice, number
from .table import Doubt
from .text import ENCODING_FIX
from .tracks import Tracks
from .users import DEFAULT_HEIGHT_M, Users, row_numbers, standing

_TRUTH = {"true": True, "false": False}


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
    presence: str | None = None,
    count_column: str | int | None = None,
    sample: int | None = None,
    frame_rate: float | None = None,
    strays: str | None = None,
    layer: str | None = None,
) -> Users:
    """Read users from a table, a GIS file or a simulator's trace; docs/your-data.md lists them.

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
        id_column: what tells the users apart, or ``"single"`` if all rows are one user's.
        time_column: the time of each row.
        time_unit: of times that are numbers: s, ms, us, ns, min, h, or a spreadsheet's days.
        day_first: whether 01/02/2024 is in February.
        decimal: the decimal mark, ``"point"`` or ``"comma"``.
        encoding: of a text file without a byte-order mark, such as ``"cp1251"``.
        presence: ``"tracked"`` if a user exists only from its first sample to its last, or
            ``"always"``. Default: ``"tracked"`` for files with frames and for SUMO's.
        count_column: how many users each row stands for.
        sample: the number of users to share among the rows, in proportion to their counts.
        frame_rate: the frames in a second, where times count frames.
        strays: ``"drop"`` leaves out the few points far from all others; ``"keep"`` trusts them.
        layer: the part to read of a file that has several: a layer, a workbook's sheet, a KML
            folder, a Shapefile in a zip file, or an array of a ``.mat`` or ``.npz`` file.

    Returns:
        The users, which ``users=`` takes. ``numpy.asarray`` gives their (U, 3) metres, and
        ``notes`` lists the reader's choices.

    Raises:
        InputError: the file is unreadable, ambiguous or over a limit, or has a bad row.
    """
    columns = {
        "x": x_column,
        "y": y_column,
        "height": height_column,
        "id": id_column,
        "time": time_column,
        "count": count_column,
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
        tracked=choice("presence", presence, {"always": False, "tracked": True}),
        sample=number("sample", sample, MAX_USERS, whole=True),
        frame_rate=number("frame_rate", frame_rate, 1e9),
        drop_strays=choice("strays", strays, {"drop": True, "keep": False}),
        layer=None if layer is None else str(layer),
    )
    try:
        with open_table(Path(os.path.expanduser(path)), options) as table:
            return assemble(table, options)
    except InputError as error:
        raise InputError(f"{os.fspath(path)}: {error}") from None
    except UnicodeError as error:
        raise InputError(f"{os.fspath(path)}: {error}; {ENCODING_FIX}") from error
    except OSError as error:
        raise InputError(f"cannot read {os.fspath(path)}: {error.strerror or error}") from error


def doubts(users: Users | None) -> list[str]:
    """The notes on choices that may change what the users' file means."""
    return [str(note) for note in (users.notes if users else ()) if isinstance(note, Doubt)]


def users_as_dict(users: Users) -> dict[str, Any]:
    """Plain values, which `as_users` takes again."""
    owners, times_s, positions_m = (each.tolist() for each in users._tracks.samples)
    samples = {"owners": owners, "times_s": times_s, "positions_m": positions_m}
    return {"ids": users.ids, "tracked": users.tracked, "frame": asdict(users._frame), **samples}


def _from_dict(values: dict[str, Any]) -> Users:
    try:
        frame: dict[str, Any] = {
            k: tuple(v) if isinstance(v, list) else v for k, v in values["frame"].items()
        }
        tracks = Tracks(
            np.array(values["owners"]),
            *(np.array(values[k], float) for k in ("times_s", "positions_m")),
        )
        read_system(frame["crs"])  # It refuses a definition that names other files.
        return Users(tuple(values["ids"]), (), tracks, Frame(**frame), bool(values["tracked"]))
    except (LookupError, TypeError, ValueError, AttributeError):
        raise InputError(
            "users must be a path, an array or Users; a dict only as a spec holds it"
        ) from None


def as_users(source: str | os.PathLike[str] | Users | ArrayLike) -> Users:
    """``source`` as `Users`: a file is read, and (U, 2) or (U, 3) metres are kept as they are."""
    if isinstance(source, Users):
        return source
    if isinstance(source, dict):
        return _from_dict(source)
    if isinstance(source, str | os.PathLike):
        users = read_users(source)
        warn(f"{os.fspath(source)}: {doubt} (options go to read_users)" for doubt in doubts(users))
        return users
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
    return Users(row_numbers(len(given)), (), standing(positions_m), Frame(unit_m=(1.0, 1.0)))
