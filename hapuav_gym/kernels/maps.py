"""A UAV's two pictures of the users: a fine map near it, and a radar beyond.

The map shows those whom no other UAV serves. The radar shows the lonely: those on the HAP with no
UAV nearer than its first ring.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Floats32, Ints
from ..compiling import inline, kernel
from ..local_view import LOCAL_VIEW as VIEW
from .greedy import HAP
from .selection import Indices, Selection, select
from .simd import LOG2_PER_DB, exp2

MAP_CELLS, MAP_CELL_M, MAP_HALF_COUNT = VIEW.map_cells, VIEW.map_cell_m, VIEW.map_half_count
RINGS_FROM_M, SECTORS, RADAR_HALF_COUNT = VIEW.rings_from_m, VIEW.sectors, VIEW.radar_half_count
MAP_SIZE, RADAR_SIZE = MAP_CELLS**2, len(RINGS_FROM_M) * SECTORS

_f32, _u64 = np.float32, np.uint64
_MAP_EDGE_M = _f32(MAP_CELL_M * (MAP_CELLS // 2) - 0.001)
_RINGS_FROM_M2 = tuple(_f32(edge_m**2) for edge_m in RINGS_FROM_M)
_LONELY = HAP - 1
_SWEPT_AT_ONCE = 224  # A byte can count them all, and SIMD leaves no remainder.


class Canvas(NamedTuple):
    """Working space for one world. Single precision doubles the width of SIMD."""

    x: Floats32  # (U,)
    y: Floats32  # (U,)
    serving: NDArray[np.int32]  # (U,) a UAV, HAP or _LONELY
    grid: Floats32  # (MAP_SIZE,)
    counts: NDArray[np.int32]  # (RADAR_SIZE,)


@kernel
def new_canvas(n_users: int) -> Canvas:
    """Working space, which a batch reuses for all of its worlds."""
    floats, whole = np.empty(2 * n_users + MAP_SIZE, _f32), np.empty(n_users + RADAR_SIZE, np.int32)
    x, y, grid = floats[:n_users], floats[n_users : 2 * n_users], floats[2 * n_users :]
    return Canvas(x, y, whole[:n_users], grid, whole[n_users:])


@kernel
def weigh_need(loss_db: Floats, need: Floats32) -> None:
    """A user's weight on the map: 1 in free space, and up to 4 in the HAP's shadow."""
    for world in range(len(need)):
        loss, out = loss_db[world], need[world]
        for u in range(len(out)):
            out[u] = min(exp2(LOG2_PER_DB / 2 * loss[u]), 4.0)


@inline
def load_users(users: Floats, need: Floats32, serving: Ints, canvas: Canvas) -> None:
    """Copy one world's users onto the canvas. All on the HAP are lonely until ``cover`` is run,
    but for the absent, who have no need."""
    for u in range(len(serving)):
        canvas.x[u], canvas.y[u] = users[0, u], users[1, u]
        canvas.serving[u] = serving[u] - ((serving[u] == HAP) & (need[u] > 0))


@inline
def cover(canvas: Canvas, uav: Floats) -> None:
    """The users near this UAV are not lonely."""
    x, y = _f32(uav[0]), _f32(uav[1])
    for u in range(len(canvas.x)):
        dx, dy = canvas.x[u] - x, canvas.y[u] - y
        least = HAP if dx * dx + dy * dy < _RINGS_FROM_M2[0] else _LONELY
        canvas.serving[u] = max(canvas.serving[u], np.int32(least))


@inline
def _sweep(
    canvas: Canvas, first: int, m: int, uav: Floats, on_map: NDArray[np.uint8]
) -> tuple[np.uint64, ...]:
    """Flag the free users on the map, and count the lonely in each ring, a byte a sector."""
    x, y, edges = _f32(uav[0]), _f32(uav[1]), _RINGS_FROM_M2
    past_0 = past_1 = past_2 = past_3 = _u64(0)
    for i in range(min(_SWEPT_AT_ONCE, len(canvas.x) - first)):
        u = _u64(first + i)
        dx, dy, server = canvas.x[u] - x, canvas.y[u] - y, canvas.serving[u]
        free = (server <= np.int32(HAP)) | (server == np.int32(m))
        on_map[u] = free & (abs(dx) < _MAP_EDGE_M) & (abs(dy) < _MAP_EDGE_M)
        sector = 4 * (dy < _f32(0)) + 2 * (dx < _f32(0)) + (abs(dy) > abs(dx))
        one, squared_m2 = _u64(server == np.int32(_LONELY)) << _u64(8 * sector), dx * dx + dy * dy
        past_0 += one if squared_m2 >= edges[0] else _u64(0)
        past_1 += one if squared_m2 >= edges[1] else _u64(0)
        past_2 += one if squared_m2 >= edges[2] else _u64(0)
        past_3 += one if squared_m2 >= edges[3] else _u64(0)
    return past_0 - past_1, past_1 - past_2, past_2 - past_3, past_3


@inline
def _splat(canvas: Canvas, need: Floats32, near: Indices, uav: Floats) -> None:
    """Share each user among the four nearest points of the grid (bilinear weights)."""
    x, y, per_m, middle = _f32(uav[0]), _f32(uav[1]), _f32(1 / MAP_CELL_M), _f32(MAP_CELLS // 2)
    grid = canvas.grid
    for cell in range(MAP_SIZE):
        grid[cell] = 0
    for i in range(len(near)):
        u = near[i]
        gx, gy = (canvas.x[u] - x) * per_m + middle, (canvas.y[u] - y) * per_m + middle
        column, row = np.floor(gx), np.floor(gy)
        right, upper = gx - column, (gy - row) * need[u]
        lower, corner = need[u] - upper, _u64(np.int64(row * _f32(MAP_CELLS) + column))
        grid[corner] += lower - lower * right
        grid[corner + _u64(1)] += lower * right
        grid[corner + _u64(MAP_CELLS)] += upper - upper * right
        grid[corner + _u64(MAP_CELLS + 1)] += upper * right


@inline
def draw(
    canvas: Canvas, near: Selection, need: Floats32, m: int, uav: Floats, out: Floats32
) -> None:
    """Write UAV m's map and then its radar. A count n stands as n / (n + half count)."""
    counts, grid = canvas.counts, canvas.grid
    for cell in range(RADAR_SIZE):
        counts[cell] = 0
    for first in range(0, len(need), _SWEPT_AT_ONCE):
        rings = _sweep(canvas, first, m, uav, near.flags)
        for ring in range(len(rings)):
            for sector in range(SECTORS):
                counts[ring * SECTORS + sector] += np.uint8(rings[ring] >> _u64(8 * sector))
    _splat(canvas, need, near.indices[: select(near)], uav)
    for cell in range(MAP_SIZE):
        out[cell] = grid[cell] / (grid[cell] + _f32(MAP_HALF_COUNT))
    for cell in range(RADAR_SIZE):
        out[MAP_SIZE + cell] = _f32(counts[cell]) / (_f32(counts[cell]) + _f32(RADAR_HALF_COUNT))
