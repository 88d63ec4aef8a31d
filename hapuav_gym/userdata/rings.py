"""The little geometry that buildings need where Shapely is not installed."""

import numpy as np

from ..utils.arrays import Bools, Floats

Point = tuple[float, float]
Ring = list[Point]  # without the closing point
Polygon = list[Ring]  # the outline, and then any holes

_SPREAD = (np.arange(1, 401)[:, None] * (0.7548776662, 0.5698402910)) % 1
"""Points that fill the unit square evenly, and in no rows that could run along a wall."""


def contains(polygon: Polygon, points: Floats) -> Bools:
    """(N,) for (N, 2) points: whether an odd number of walls lies to the east of each."""
    x, y = points[:, :1], points[:, 1:]
    crossings = np.zeros(len(points), np.int64)
    for ring in polygon:
        x0, y0 = np.array(ring).T
        x1, y1 = np.roll(x0, -1), np.roll(y0, -1)
        passes = (y0 > y) != (y1 > y)
        is_east = ((x1 - x0) * (y - y0) > (x - x0) * (y1 - y0)) == (y1 > y0)
        crossings += np.count_nonzero(passes & is_east, axis=1)
    return np.asarray(crossings % 2 == 1)


def points_inside(polygon: Polygon) -> Floats:
    """(N, 2) up to 400 points that are spread evenly over it."""
    low, high = np.min(polygon[0], axis=0), np.max(polygon[0], axis=0)
    points = low + _SPREAD * (high - low)
    return np.asarray(points[contains(polygon, points)])
