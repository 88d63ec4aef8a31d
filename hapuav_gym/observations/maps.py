"""A UAV's two pictures of the users: a fine map near it, and a radar beyond.

The map shows those whom no other UAV serves. The radar shows the lonely: those on the HAP with no
UAV nearer than its first ring.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..compiling import inline, kernel
from ..kernels.greedy import HAP
from ..kernels.selection import Indices, Selection, select
from ..utils.arrays import Bools, Floats, Floats32, Ints

MAP_CELLS = 15  # along each side
MAP_CELL_M = 20.0
MAP_HALF_COUNT = 2.0  # this many users stand as one half
RINGS_FROM_M = (140.0, 250.0, 450.0, 800.0)
SECTORS = 8
RADAR_HALF_COUNT = 10.0
MAP_SIZE, RADAR_SIZE = MAP_CELLS**2, len(RINGS_FROM_M) * SECTORS

_f32, _u32, _u64 = np.float32, np.uint32, np.uint64
_MAP_EDGE_M = _f32(MAP_CELL_M * (MAP_CELLS // 2) - 0.001)
_RINGS_FROM_M2 = tuple(_f32(edge_m**2) for edge_m in RINGS_FROM_M)
_SWEPT_AT_ONCE = 224  # A byte can count them all.
_Bytes = tuple[np.uint32, np.uint32]  # one a sector, north and south: 64 bits would halve the SIMD
_LANES = 16  # SIMD leaves no remainder of a multiple of this.


class Canvas(NamedTuple):
    """Working space for one world. Single precision doubles the width of SIMD."""

    x: Floats32  # (U,)
    y: Floats32  # (U,)
    serving: NDArray[np.int32]  # (U,)
    lonely_x: Floats32  # (U + _LANES,) the first few are in use
    lonely_y: Floats32
    corner: NDArray[np.int32]  # (U,) the cell to the south-west
    right: Floats32  # (U,) the weights beyond that cell
    upper: Floats32
    grid: Floats32  # (MAP_SIZE,)
    counts: NDArray[np.int32]  # (RADAR_SIZE,)


@kernel
def new_canvas(n_users: int) -> Canvas:
    """Working space, which a batch reuses for all of its worlds."""
    x, y, serving = np.empty(n_users, _f32), np.empty(n_users, _f32), np.empty(n_users, np.int32)
    lonely_x, lonely_y = np.empty(n_users + _LANES, _f32), np.empty(n_users + _LANES, _f32)
    grid, counts = np.empty(MAP_SIZE, _f32), np.empty(RADAR_SIZE, np.int32)
    return Canvas(
        x, y, serving, lonely_x, lonely_y, serving.copy(), x.copy(), x.copy(), grid, counts
    )


@inline
def load_users(users: Floats, serving: Ints, canvas: Canvas) -> None:
    """Copy one world's users onto the canvas."""
    for u in range(len(serving)):
        canvas.x[u], canvas.y[u], canvas.serving[u] = users[0, u], users[1, u], serving[u]


@inline
def find_lonely(
    canvas: Canvas, lonely: Selection, need: Floats32, uavs: Floats, in_service: Bools
) -> int:
    """List them on the canvas, so that no radar visits the others, and give the list's length.

    The absent have no need. The list is padded with NaN, which lies in no ring.
    """
    for u in range(len(need)):
        lonely.flags[u] = (canvas.serving[u] == np.int32(HAP)) & (need[u] > _f32(0))
    for m in range(len(uavs)):
        x, y = _f32(uavs[m, 0]), _f32(uavs[m, 1])
        for u in range(len(need) if in_service[m] else 0):
            dx, dy = canvas.x[u] - x, canvas.y[u] - y
            lonely.flags[u] &= dx * dx + dy * dy >= _RINGS_FROM_M2[0]
    count = select(lonely)
    for i in range(count):
        u = lonely.indices[i]
        canvas.lonely_x[i], canvas.lonely_y[i] = canvas.x[u], canvas.y[u]
    for i in range(_LANES):
        canvas.lonely_x[_u64(count + i)] = canvas.lonely_y[_u64(count + i)] = np.nan
    return count + -count % _LANES


@inline
def _count(counts: _Bytes, beyond: bool, marks: _Bytes) -> _Bytes:
    north, south = marks if beyond else (_u32(0), _u32(0))
    return _u32(counts[0] + north), _u32(counts[1] + south)


@inline
def _between(inner: _Bytes, outer: _Bytes) -> np.uint64:
    return _u64(inner[0] - outer[0]) | _u64(inner[1] - outer[1]) << _u64(32)


@inline
def _sweep(canvas: Canvas, first: int, count: int, uav: Floats) -> tuple[np.uint64, ...]:
    """Count some of the lonely in each ring, a byte a sector."""
    x, y, edges = _f32(uav[0]), _f32(uav[1]), _RINGS_FROM_M2
    past_0 = past_1 = past_2 = past_3 = nobody = (_u32(0), _u32(0))
    for i in range(count):
        dx, dy = canvas.lonely_x[_u64(first + i)] - x, canvas.lonely_y[_u64(first + i)] - y
        one = _u32((1 << 16 if dx < _f32(0) else 1) * (1 << 8 if abs(dy) > abs(dx) else 1))
        marks, squared_m2 = (_u32(0), one) if dy < _f32(0) else (one, _u32(0)), dx * dx + dy * dy
        past_0 = _count(past_0, squared_m2 >= edges[0], marks)
        past_1 = _count(past_1, squared_m2 >= edges[1], marks)
        past_2 = _count(past_2, squared_m2 >= edges[2], marks)
        past_3 = _count(past_3, squared_m2 >= edges[3], marks)
    inner = _between(past_0, past_1), _between(past_1, past_2)
    return inner + (_between(past_2, past_3), _between(past_3, nobody))  # noqa: RUF005


@inline
def _place(canvas: Canvas, need: Floats32, first: int, last: int, uav: Floats) -> None:
    """Write where a span of users falls on the grid. A crowd's users are numbered together."""
    x, y, per_m, middle = _f32(uav[0]), _f32(uav[1]), _f32(1 / MAP_CELL_M), _f32(MAP_CELLS // 2)
    for i in range(last - first):
        u = _u64(first + i)
        gx, gy = (canvas.x[u] - x) * per_m + middle, (canvas.y[u] - y) * per_m + middle
        column, row = np.floor(gx), np.floor(gy)
        canvas.corner[u] = np.int32(row * _f32(MAP_CELLS) + column)
        canvas.right[u], canvas.upper[u] = gx - column, (gy - row) * need[u]


@inline
def _splat(canvas: Canvas, need: Floats32, near: Indices, uav: Floats) -> None:
    """Share each user among the four nearest points of the grid (bilinear weights)."""
    grid = canvas.grid
    for cell in range(MAP_SIZE):
        grid[cell] = 0
    if len(near):
        first, last = int(np.int64(near[0])), int(np.int64(near[-1]))
        _place(canvas, need, first & -8, min((last | 7) + 1, len(need)), uav)
    for i in range(len(near)):
        u = near[i]
        corner, right, upper = _u64(_u32(canvas.corner[u])), canvas.right[u], canvas.upper[u]
        lower = need[u] - upper
        grid[corner] += lower - lower * right
        grid[corner + _u64(1)] += lower * right
        grid[corner + _u64(MAP_CELLS)] += upper - upper * right
        grid[corner + _u64(MAP_CELLS + 1)] += upper * right


@inline
def draw_map(
    canvas: Canvas, near: Selection, need: Floats32, m: int, uav: Floats, out: Floats32
) -> None:
    """Write UAV m's map. A count n stands as n / (n + half count)."""
    x, y, grid = _f32(uav[0]), _f32(uav[1]), canvas.grid
    for u in range(len(need)):
        free = (canvas.serving[u] == np.int32(HAP)) | (canvas.serving[u] == np.int32(m))
        east, north = abs(canvas.x[u] - x), abs(canvas.y[u] - y)
        near.flags[u] = free & (east < _MAP_EDGE_M) & (north < _MAP_EDGE_M)
    _splat(canvas, need, near.indices[: select(near)], uav)
    for cell in range(MAP_SIZE):
        out[cell] = grid[cell] / (grid[cell] + _f32(MAP_HALF_COUNT))


@inline
def draw_radar(canvas: Canvas, n_lonely: int, uav: Floats, out: Floats32) -> None:
    """Write a UAV's radar, with counts as on the map."""
    counts = canvas.counts
    for cell in range(RADAR_SIZE):
        counts[cell] = 0
    for first in range(0, n_lonely, _SWEPT_AT_ONCE):
        rings = _sweep(canvas, first, min(_SWEPT_AT_ONCE, n_lonely - first), uav)
        for ring in range(len(rings)):
            for sector in range(SECTORS):
                counts[ring * SECTORS + sector] += np.uint8(rings[ring] >> _u64(8 * sector))
    for cell in range(len(counts)):  # A constant length would be unrolled, and lose the SIMD.
        out[cell] = _f32(counts[cell]) / (_f32(counts[cell]) + _f32(RADAR_HALF_COUNT))
