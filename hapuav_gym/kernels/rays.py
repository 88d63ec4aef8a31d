"""Rays and points among buildings, which are prisms on flat ground."""

import math
from typing import NamedTuple

from ..compiling import inline, kernel, part
from ..utils.arrays import Bools, Floats, Ints

Point = tuple[float, float, float]


class Index(NamedTuple):
    """A grid of square cells, each with the walls and the buildings that may reach into it.

    Cell c has the entries from ``starts[c]`` to ``starts[c + 1]``.
    """

    corner_m: tuple[float, float]  # the south-west one
    cell_m: float
    shape: tuple[int, int]  # along x and y
    tallest_m: float
    wall_starts: Ints
    walls: Floats  # (entries, 4): x, y, dx and dy
    wall_owners: Ints
    building_starts: Ints
    buildings: Ints
    outline_starts: Ints  # by building
    outlines: Floats  # (walls, 4): x and y at both ends


@inline
def _crossing(wall: Floats, x: float, y: float, dx: float, dy: float) -> float:
    """The share of a level path at which it meets a wall, or infinity."""
    wall_dx, wall_dy = wall[2], wall[3]
    to_x, to_y = wall[0] - x, wall[1] - y
    across = 1 / (dx * wall_dy - dy * wall_dx)
    share = (to_x * wall_dy - to_y * wall_dx) * across
    along = (to_x * dy - to_y * dx) * across  # the share of the wall
    return share if (share >= 0) & (share <= 1) & (along >= 0) & (along <= 1) else math.inf


@inline
def _within(start: float, step: float, cells: int) -> tuple[float, float]:
    """The shares of a path between which one of its coordinates, in cells, is on the grid."""
    if step == 0:
        return (0.0, 1.0) if 0 <= start <= cells else (1.0, 0.0)
    return min(-start / step, (cells - start) / step), max(-start / step, (cells - start) / step)


@inline
def _enter(start: float, step: float, share: float, cells: int) -> tuple[int, int, float, float]:
    """Along one axis: the cell at this share, the way on, the next edge's share, and its pitch."""
    cell = min(max(int(start + share * step), 0), cells - 1)
    if step == 0:
        return cell, 0, math.inf, math.inf
    way = 1 if step > 0 else -1
    next_edge = cell + 1 if step > 0 else cell
    return cell, way, (next_edge - start) / step, abs(1 / step)


@part
def _walk(
    index: Index, heights_m: Floats, a: Point, b: Point, half_x: float, half_y: float, survey: bool
) -> tuple[float, float]:
    """Visit the walls in the cells under a path that does not fall (Amanatides and Woo).

    Gives the share at which a wall blocks it, or infinity; and the highest wall that it crosses.
    Only with ``survey`` is that the first wall, and the highest right. Otherwise a wall must also
    block the paths to the four corners round ``b``.
    """
    x, y, z = a
    dx, dy, dz = b[0] - x, b[1] - y, b[2] - z
    first, highest_m = math.inf, 0.0
    per_m = 1 / index.cell_m
    gx, gy = (x - index.corner_m[0]) * per_m, (y - index.corner_m[1]) * per_m  # in cells
    from_x, to_x = _within(gx, dx * per_m, index.shape[0])
    from_y, to_y = _within(gy, dy * per_m, index.shape[1])
    share, end = max(from_x, from_y, 0.0), min(to_x, to_y, 1.0)
    if dz > 0:
        end = min(end, (index.tallest_m - z) / dz)
    i, step_i, next_i, pitch_i = _enter(gx, dx * per_m, share, index.shape[0])
    j, step_j, next_j, pitch_j = _enter(gy, dy * per_m, share, index.shape[1])
    while share <= end and 0 <= i < index.shape[0] and 0 <= j < index.shape[1]:
        cell = i * index.shape[1] + j
        for entry in range(index.wall_starts[cell], index.wall_starts[cell + 1]):
            wall, height_m = index.walls[entry], heights_m[index.wall_owners[entry]]
            met = _crossing(wall, x, y, dx, dy)
            if met <= 1:
                highest_m = max(highest_m, height_m)
                blocks = z + met * dz < height_m
                if blocks and half_x + half_y > 0:
                    for corner in range(4):
                        east = half_x if corner % 2 else -half_x
                        north = half_y if corner >= 2 else -half_y
                        blocks &= z + _crossing(wall, x, y, dx + east, dy + north) * dz < height_m
                if blocks and not survey:
                    return met, highest_m
                first = min(first, met) if blocks else first
        if next_i < next_j:
            share, i, next_i = next_i, i + step_i, next_i + pitch_i
        else:
            share, j, next_j = next_j, j + step_j, next_j + pitch_j
    return first, highest_m


@inline
def is_blocked(index: Index, heights_m: Floats, low: Point, high: Point) -> bool:
    """Whether a wall stands between a point outdoors and one that is no lower."""
    return _walk(index, heights_m, low, high, 0.0, 0.0, False)[0] <= 1


@inline
def is_shaded(index: Index, heights_m: Floats, low: Point, box: Floats) -> bool:
    """Whether one wall hides a whole (2, 3) box. Its shadow is convex, and reaches the ground, so
    the box's four upper corners settle that."""
    half_x, half_y = (box[1, 0] - box[0, 0]) / 2, (box[1, 1] - box[0, 1]) / 2
    top = (box[0, 0] + half_x, box[0, 1] + half_y, box[1, 2])
    return _walk(index, heights_m, low, top, half_x, half_y, False)[0] <= 1


@inline
def survey_path(
    index: Index, heights_m: Floats, a: Point, x: float, y: float
) -> tuple[float, float]:
    """For a level path: the share at which it first meets a higher wall, and the highest wall."""
    return _walk(index, heights_m, a, (x, y, a[2]), 0.0, 0.0, True)


@inline
def _cell(index: Index, x: float, y: float) -> tuple[int, int]:
    per_m = 1 / index.cell_m
    return math.floor((x - index.corner_m[0]) * per_m), math.floor((y - index.corner_m[1]) * per_m)


@part
def roof_m(index: Index, heights_m: Floats, x: float, y: float) -> float:
    """The height of the highest building over a point, or 0. An odd count of walls is inside."""
    i, j = _cell(index, x, y)
    highest_m = 0.0
    if not (0 <= i < index.shape[0] and 0 <= j < index.shape[1]):
        return 0.0
    cell = i * index.shape[1] + j
    for entry in range(index.building_starts[cell], index.building_starts[cell + 1]):
        building, inside = index.buildings[entry], False
        for number in range(index.outline_starts[building], index.outline_starts[building + 1]):
            wall = index.outlines[number]
            if (wall[1] > y) != (wall[3] > y):
                inside ^= x < wall[0] + (y - wall[1]) * (wall[2] - wall[0]) / (wall[3] - wall[1])
        if inside:
            highest_m = max(highest_m, heights_m[building])
    return highest_m


@part
def least_roof_m(index: Index, heights_m: Floats, box: Floats) -> float:
    """The roof over all of a small box that no wall comes into, or else 0."""
    i, j = _cell(index, box[0, 0], box[0, 1])
    last_i, last_j = _cell(index, box[1, 0], box[1, 1])
    on_grid = min(i, j) >= 0 and last_i < index.shape[0] and last_j < index.shape[1]
    if not on_grid or last_i - i > 1 or last_j - j > 1:
        return 0.0
    for row in range(i * index.shape[1], (last_i + 1) * index.shape[1], index.shape[1]):
        for entry in range(index.wall_starts[row + j], index.wall_starts[row + last_j + 1]):
            wall, overlaps = index.walls[entry], True
            for axis in range(2):
                ends = wall[axis], wall[axis] + wall[axis + 2]
                overlaps &= min(ends) <= box[1, axis] and max(ends) >= box[0, axis]
            if overlaps:
                return 0.0
    return roof_m(index, heights_m, box[0, 0], box[0, 1])


@kernel
def write_roofs(index: Index, heights_m: Floats, x: Floats, y: Floats, out: Floats) -> None:
    """The roofs over (B, N) points, for (B or 1, buildings) heights."""
    for world in range(len(out)):
        for n in range(out.shape[1]):
            out[world, n] = roof_m(
                index, heights_m[world % len(heights_m)], x[world, n], y[world, n]
            )


@kernel
def write_blocked(
    index: Index,
    heights_m: Floats,  # (B or 1, buildings)
    low: Floats,  # (B or 1, 3, U)
    indoors: Bools,  # (B or 1, U)
    high: Floats,  # (B, M, 3)
    blocked: Bools,  # (B, M, U), written
) -> None:
    """Which of the low points have no line of sight to each high one."""
    for world in range(len(high)):
        heights, row = heights_m[world % len(heights_m)], world % len(low)
        for m in range(high.shape[1]):
            top = (high[world, m, 0], high[world, m, 1], high[world, m, 2])
            for u in range(low.shape[2]):
                foot = (low[row, 0, u], low[row, 1, u], low[row, 2, u])
                blocked[world, m, u] = indoors[row, u] or is_blocked(index, heights, foot, top)
