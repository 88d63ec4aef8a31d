"""Buildings that are mapped in parts, such as a tower on a podium.

OpenStreetMap and Overture give such a building an outline too, with the height of its top.
"""

from bisect import bisect
from dataclasses import dataclass

import numpy as np

from ...utils.arrays import Floats
from ..rings import Polygon, contains, points_inside

_FILLED = 0.9  # the share of an outline that its parts must cover to replace it
_SAME_HEIGHT = 0.95


@dataclass
class Building:
    """A building, or a part of one."""

    polygons: list[Polygon]
    height_m: float | None
    is_part: bool
    is_raised: bool  # whether it starts above the ground


def let_parts_count(buildings: list[Building], notes: list[str]) -> list[Building]:
    """The buildings without the outlines that their parts fill. Some heights change in place."""
    parts = [each for each in buildings if each.is_part]
    if not parts:
        return buildings
    spots = np.array([_a_point_inside(part) for part in parts])
    order = np.argsort(spots[:, 0])
    parts, spots = [parts[number] for number in order], spots[order]
    kept, partly_filled = [], 0
    for building in buildings:
        own = [] if building.is_part else [parts[n] for n in _within(building, spots)]
        for part in own:
            part.height_m = part.height_m or building.height_m
        if own and _share_covered(building, own) >= _FILLED:
            continue
        kept.append(building)
        if own:
            partly_filled += 1
            building.height_m = _height_of_the_rest_m(building, own)
    if partly_filled:
        notes.append(
            f"{partly_filled:,} of the buildings have parts that do not fill them, so the height "
            "of the rest is uncertain"
        )
    return kept


def _a_point_inside(part: Building) -> Floats:
    inside = points_inside(part.polygons[0])
    return np.asarray(inside[0] if len(inside) else part.polygons[0][0][0])


def _within(outline: Building, spots: Floats) -> list[int]:
    """The numbers of the spots, which are sorted by x, that lie in the outline."""
    found: list[int] = []
    for polygon in outline.polygons:
        xs, ys = zip(*polygon[0], strict=True)
        first, last = bisect(spots[:, 0], min(xs)), bisect(spots[:, 0], max(xs))
        north = spots[first:last, 1]
        if len(near := first + np.flatnonzero((min(ys) <= north) & (north <= max(ys)))):
            found += near[contains(polygon, spots[near])].tolist()
    return found


def _share_covered(outline: Building, parts: list[Building]) -> float:
    """Of the outline's least covered polygon."""
    shares = []
    for points in filter(len, map(points_inside, outline.polygons)):
        covered = [contains(polygon, points) for part in parts for polygon in part.polygons]
        shares.append(float(np.any(covered, axis=0).mean()))
    return min(shares, default=1.0)


def _height_of_the_rest_m(outline: Building, parts: list[Building]) -> float | None:
    """The outline's own, unless that is only the height of its tallest part."""
    heights_m = [part.height_m for part in parts if part.height_m]
    top_m = outline.height_m
    if top_m is None or not _SAME_HEIGHT <= max(heights_m) / top_m <= 1 / _SAME_HEIGHT:
        return top_m
    has_lower_part = min(heights_m) < _SAME_HEIGHT * top_m
    return min(heights_m) if has_lower_part else top_m
