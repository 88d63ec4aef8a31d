"""A file's coordinates and heights as metres round the HAP."""

import numpy as np

from ..arrays import Bools, Floats
from ..errors import InputError
from ..limits import MAX_COORDINATE_M
from .frame import Frame, middle, middle_on_earth
from .names import METRES, meaning
from .numerals import read_numbers
from .table import Cells, quoted
from .users import DEFAULT_HEIGHT_M

_FAR_FROM_ORIGIN_M = 10_000
_WIDE_SPREAD_M = 50_000
_CROWD_RADIUS_DEGREES = 2.5


def read_ground(
    x: Cells, y: Cells, mark: str, degrees: bool | None, notes: list[str]
) -> tuple[Floats, Frame]:
    """(N, 2) metres, and the way back. Where ``degrees`` is None, the values must rule them out."""
    points = np.column_stack(
        [
            read_numbers(x, mark, hemispheres="EW" if degrees else ""),
            read_numbers(y, mark, hemispheres="NS" if degrees else ""),
        ]
    )
    names = f"{quoted(x.name)} and {quoted(y.name)}"
    if degrees is None and _look_like_degrees(points):
        raise InputError(
            f"{names} look like degrees; pass units=degrees (and x_column=NAME y_column=NAME, or "
            "their numbers, unless these are longitude and latitude in that order) or units=metres"
        )
    if degrees:
        _check_angles(x, y, points)
        frame = Frame(middle_on_earth(points), geographic=True)
        if meaning(x.name).role != "longitude":
            notes.append(f"read {names} as longitude and latitude, in that order")
    else:
        unit_m = _unit_m(x), _unit_m(y)
        centre = middle(points)
        far = np.hypot(*np.multiply(centre, unit_m)) > _FAR_FROM_ORIGIN_M
        frame = Frame(centre if far else (0.0, 0.0), unit_m=unit_m)
        if far:
            notes.append(
                f"the users are far from (0, 0), so the HAP is over their centre, "
                f"({centre[0]:.1f}, {centre[1]:.1f})"
            )
        if degrees is None and _fit_degrees(points).all():
            notes.append(f"read {names} as metres; if they are degrees, pass units=degrees")
    points_m = frame.to_metres(points)
    _check_spread(x, points_m, notes)
    return points_m, frame


def read_heights(cells: Cells, mark: str, notes: list[str]) -> Floats:
    """Metres above the ground."""
    heights_m = read_numbers(cells, mark, optional=True) * _unit_m(cells)
    for row in np.flatnonzero((heights_m < 0) | (heights_m > MAX_COORDINATE_M))[:1]:
        raise cells.fault(row, "not a height above the ground; correct it, or pass heights=False")
    if meaning(cells.name).rank > 0 and not np.isnan(heights_m).all():
        notes.append(
            f"read {quoted(cells.name)} as height above the ground; if it is above sea level, "
            "pass heights=False"
        )
    return np.where(np.isnan(heights_m), DEFAULT_HEIGHT_M, heights_m)


def _unit_m(cells: Cells) -> float:
    return METRES.get(meaning(cells.name).unit, 1.0)


def _fit_degrees(points: Floats) -> Bools:
    """Which rows could be a longitude and a latitude, in either order."""
    sizes = np.sort(np.abs(points), axis=1)
    return (sizes[:, 0] <= 90) & (sizes[:, 1] <= 360)


def _look_like_degrees(points: Floats) -> bool:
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


def _check_angles(x: Cells, y: Cells, points: Floats) -> None:
    for cells, values, limit, name in (
        (y, points[:, 1], 90, "latitude"),
        (x, points[:, 0], 360, "longitude"),
    ):
        for row in np.flatnonzero(np.abs(values) > limit)[:1]:
            raise cells.fault(
                row,
                f"not a {name}; correct it, or pass x_column=NAME y_column=NAME (or numbers) if "
                "the two are swapped, or units=metres",
            )


def _check_spread(x: Cells, points_m: Floats, notes: list[str]) -> None:
    """Name the row farthest from the rest, if the users are implausibly far apart."""
    extent_m = np.abs(points_m).max()
    if extent_m <= _WIDE_SPREAD_M:
        return
    distances_m = np.hypot(*(points_m - np.quantile(points_m, 0.5, axis=0, method="lower")).T)
    row = int(distances_m.argmax())
    remark = f"{x.places.name(row)} is {distances_m[row] / 1000:.5g} km from most of the users"
    if not extent_m <= MAX_COORDINATE_M:
        raise InputError(
            f"{remark}, and all must be within {MAX_COORDINATE_M / 1000:,.0f} km of the HAP; "
            "correct it or delete the row"
        )
    notes.append(f"{remark}; check that it is right")
