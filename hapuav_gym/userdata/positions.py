"""A file's coordinates and heights as metres round the HAP."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..utils.arrays import Bools, Floats
from ..utils.limits import MAX_COORDINATE_M
from .frame import DEGREES, Frame, System, read_system
from .names import METRES, meaning
from .numerals import read_numbers
from .options import Options
from .strays import find_strays, from_middle_m, report
from .table import Cells, Doubt, Table, quoted
from .users import DEFAULT_HEIGHT_M

_WIDE_SPREAD_M = 50_000
_CROWD_RADIUS_DEGREES = 2.5


class Ground(NamedTuple):
    """Where the rows are."""

    points_m: Floats  # (N, 2)
    frame: Frame  # the way back
    kept: Bools  # (N,) all but the strays that are to be dropped


def read_ground(
    x: Cells, y: Cells, mark: str, degrees: bool | None, table: Table, options: Options
) -> Ground:
    """Where ``degrees`` is None, the values must rule them out."""
    system = _declared_system(table, options)
    degrees = system.geographic if system.is_known else degrees
    points = np.column_stack(
        [
            read_numbers(x, mark, hemispheres="EW" if degrees else ""),
            read_numbers(y, mark, hemispheres="NS" if degrees else ""),
        ]
    )
    names, notes = f"{quoted(x.name)} and {quoted(y.name)}", table.notes
    if degrees is None and look_like_degrees(points):
        if not table.maybe_degrees:
            _ask_for_units(names, x, y, table, options)
        degrees = True
    if not system.is_known and degrees and meaning(x.name).role != "longitude":
        note = f"read {names} as longitude and latitude, in that order"
        if table.maybe_degrees and "x" not in options.columns and (np.abs(points) <= 90).all():
            note += "; if the latitude comes first, pass x_column=y y_column=x"
        notes.append(note)
    if not system.is_known:
        system = DEGREES if degrees else _plain_system(x, y, options)
    notes += map(Doubt, system.doubts())
    if system.on_earth:
        distances_m = _on_the_globe_m(x, y, system.to_degrees(points), options)
    else:
        distances_m = from_middle_m(points * system.scale_m, False)
    strays = find_strays(distances_m) & (options.drop_strays is not False)
    if strays.any():
        notes.append(report(strays, distances_m, x.places, bool(options.drop_strays)))
    frame = Frame.around(points[~strays], system)
    if not system.on_earth and frame.origin != (0, 0):
        notes.append(
            f"the users are far from (0, 0), so the HAP is over their centre, "
            f"({frame.origin[0]:.1f}, {frame.origin[1]:.1f})"
        )
    if degrees is None and _fit_degrees(points).all():
        notes.append(Doubt(f"read {names} as metres; if they are degrees, pass units=degrees"))
    kept = ~(strays & bool(options.drop_strays))
    points_m = frame.place(points, system)
    _check_spread(x, np.where(kept[:, None], points_m, 0), ~strays, distances_m, notes)
    return Ground(points_m, frame, kept)


def _declared_system(table: Table, options: Options) -> System:
    """The file's own, unless the option ``units`` overrides it."""
    try:
        return read_system(table.crs if options.degrees is None else None)
    except InputError as error:
        raise InputError(
            f"{error}, or pass units=metres if its coordinates are true metres"
        ) from None


def _plain_system(x: Cells, y: Cells, options: Options) -> System:
    """Lengths, in the unit that the columns' names or the options give."""
    is_named = options.degrees is False or any(meaning(c.name).unit in METRES for c in (x, y))
    return System(unit_m=(_unit_m(x), _unit_m(y)) if is_named else None)


def _ask_for_units(names: str, x: Cells, y: Cells, table: Table, options: Options) -> None:
    """With what else would be missing if they are degrees."""
    question = (
        f"{names} look like degrees; pass units=degrees (and x_column=NAME y_column=NAME, or "
        "their numbers, unless these are longitude and latitude in that order) or units=metres"
    )
    try:
        mark = options.decimal or ("," if "," in x.texts[0] else ".")
        read_ground(x, y, mark, True, replace(table, notes=[]), options)
    except InputError as error:
        question += f". Also, {error}" * ("strays=drop" in str(error))
    raise InputError(question)


def read_heights(cells: Cells, mark: str, notes: list[str]) -> Floats:
    """Metres above the ground."""
    heights_m = read_numbers(cells, mark, optional=True) * _unit_m(cells)
    for row in np.flatnonzero((heights_m < 0) | (heights_m > MAX_COORDINATE_M))[:1]:
        raise cells.fault(
            row,
            "not a height above the ground; correct it, or pass heights=False" + _if_counts(cells),
        )
    if meaning(cells.name).rank > 0 and not np.isnan(heights_m).all():
        above_sea = "if it is above sea level, pass heights=False"
        notes.append(Doubt(f"read {quoted(cells.name)} as height above the ground; {above_sea}"))
    return np.where(np.isnan(heights_m), DEFAULT_HEIGHT_M, heights_m)


def on_third_column(cells: Cells, x: Cells, y: Cells, degrees: bool) -> list[str]:
    """A note if ``z`` may be the values of a grid, as population maps are exported."""
    spots = len(set(x.texts.tolist())) * len(set(y.texts.tolist()))
    gridded = len(cells.texts) >= 6 and spots <= 3 * len(cells.texts)
    varied = (cells.texts != cells.texts[0]).any()
    if not (_if_counts(cells) and varied and (degrees or gridded)):
        return []
    return [Doubt(f"read {quoted(cells.name)} as height above the ground{_if_counts(cells)}")]


def _if_counts(cells: Cells) -> str:
    return f"; if it counts people, pass count_column={cells.name}" * (cells.name in ("z", "Z"))


def _unit_m(cells: Cells) -> float:
    return METRES.get(meaning(cells.name).unit, 1.0)


def _fit_degrees(points: Floats) -> Bools:
    """Which rows could be a longitude and a latitude, in either order."""
    sizes = np.sort(np.abs(points), axis=1)
    return (sizes[:, 0] <= 90) & (sizes[:, 1] <= 360)


def look_like_degrees(points: Floats) -> bool:
    """Whether most rows fit degrees and, as metres, would stand within arm's reach of one spot.

    Neither a few wild rows nor the (0, 0) of a receiver without a fix hide this.
    """
    fixes = points[points.any(axis=1)]
    fitting = fixes[_fit_degrees(fixes)]
    if len(fitting) <= 0.7 * len(fixes):
        return False
    typical = np.quantile(fitting, 0.5, axis=0, method="lower")
    offsets = (fitting - typical + 180) % 360 - 180
    return bool((np.abs(offsets).max(axis=1) <= _CROWD_RADIUS_DEGREES).mean() > 0.5)


def _on_the_globe_m(x: Cells, y: Cells, points: Floats, options: Options) -> Floats:
    """The distances from the middle, which are infinite for a few rows that are no angles."""
    wrong = ~(np.abs(points) <= (360, 90))
    rows = np.flatnonzero(wrong.any(axis=1))
    if len(rows) and not (options.drop_strays and 2 * len(rows) < len(points)):
        cells, name = (y, "latitude") if wrong[rows[0], 1] else (x, "longitude")
        fix = "x_column=NAME y_column=NAME (or numbers) if the two are swapped, or units=metres"
        if 2 * len(rows) < len(points):
            fix = f"strays=drop to leave out {x.places.names(rows)} and any far points"
        raise cells.fault(rows[0], f"not a {name}; correct it, or pass {fix}")
    points[rows] = 0
    return np.where(wrong.any(axis=1), np.inf, from_middle_m(points, True))


def _check_spread(
    x: Cells, points_m: Floats, usual: Bools, distances_m: Floats, notes: list[str]
) -> None:
    """Name the row farthest from the rest, if the users are implausibly far apart."""
    extents_m = np.abs(points_m).max(axis=1)
    row = int(np.where(extents_m > 0, distances_m, 0).argmax())
    remark = f"{x.places.name(row)} is {distances_m[row] / 1000:,.0f} km from most of the users"
    if not extents_m.max() <= MAX_COORDINATE_M:
        raise InputError(
            f"{remark}, and all must be within {MAX_COORDINATE_M / 1000:,.0f} km of the HAP; "
            "keep the rows of one region"
        )
    if extents_m[usual].max() > _WIDE_SPREAD_M:
        notes.append(Doubt(f"{remark}; check that it is right"))
