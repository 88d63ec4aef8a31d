"""The few points that lie far from all the others, as a lost GPS fix does."""

import numpy as np

from ..errors import InputError
from ..utils.arrays import Bools, Floats
from ..utils.limits import MAX_COORDINATE_M
from .table import Doubt, Places

_FACTOR = 8  # times as far from the middle as the rest
_NEAR_M, _FAR_M = 2_000, 50_000
_EARTH_M = 6.371e6


def from_middle_m(points: Floats, degrees: bool) -> Floats:
    """Each point's distance from the typical one. (0, 0) in degrees is a receiver without a fix."""
    if not degrees:
        middle = np.quantile(points, 0.5, axis=0, method="lower")
        return np.asarray(np.linalg.norm(points - middle, axis=1))
    east, north = np.radians(points.T)
    on_globe = np.column_stack(
        [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    )
    fixes = on_globe[points.any(axis=1)] if points.any() else on_globe
    middle = np.quantile(fixes, 0.5, axis=0, method="lower")
    across = np.linalg.norm(np.cross(on_globe, middle), axis=1)
    return np.asarray(_EARTH_M * np.arctan2(across, on_globe @ middle))


def find_strays(distances_m: Floats) -> Bools:
    """Up to a tenth of the points if they are kilometres out, or up to half if far out."""
    ordered_m, count = np.sort(distances_m), len(distances_m)
    few = max(1, min(3, count // 8), count // 10)
    if count < 3:
        return np.asarray(distances_m > 2 * MAX_COORDINATE_M)
    bar_m = min(
        max(_FACTOR * ordered_m[-few - 1], _NEAR_M), max(_FACTOR * ordered_m[count // 2], _FAR_M)
    )
    return distances_m > min(bar_m, 2 * MAX_COORDINATE_M)


def report(strays: Bools, distances_m: Floats, places: Places, drop: bool) -> str:
    """The note on them, or the refusal if they cannot stay."""
    rows, farthest_m = np.flatnonzero(strays), distances_m[strays].max()
    how_far = (
        f"{farthest_m / 1000:,.0f} km from most of the users"
        if farthest_m < np.inf
        else "off the globe"
    )
    remark = f"{places.names(rows)} {'is' if len(rows) == 1 else 'are up to'} {how_far}"
    if drop:
        return f"{remark}, and left out"
    if farthest_m > MAX_COORDINATE_M:
        raise InputError(
            f"{remark}; correct the file, or pass strays=drop to leave out such points"
        )
    return Doubt(f"{remark}, so the HAP is over the others; strays=drop leaves out such points")
