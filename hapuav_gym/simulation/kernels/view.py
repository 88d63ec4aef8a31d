"""What each UAV sees: the default observation. docs/environments.md describes a block."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...arrays import Floats, Floats32, Ints
from .compiler import inline, kernel, part
from .greedy import HAP
from .simd import LOG2_PER_DB, exp2

NEAR_CELLS, NEAR_CELL_M = 15, 20.0
FAR_CELLS, FAR_SCALE_M = 11, 300.0
NEIGHBOURS, NEIGHBOUR_VALUES, NEIGHBOUR_SCALE_M = 4, 4, 200.0
NEAR_HALF_COUNT, FAR_HALF_COUNT = 2.0, 10.0

ALTITUDE, LOAD, GAIN, CHARGE, CAPACITY, PULL_X, PULL_Y, HAP_X, HAP_Y, NEIGHBOURS_AT = range(10)
NEAR_AT = NEIGHBOURS_AT + NEIGHBOURS * NEIGHBOUR_VALUES
FAR_AT = NEAR_AT + NEAR_CELLS**2
BLOCK = FAR_AT + FAR_CELLS**2

_f32 = np.float32
_NEAR_EDGE_M = _f32(NEAR_CELL_M * (NEAR_CELLS // 2) - 0.001)
_HIDDEN = FAR_CELLS**2  # A spare cell for the users whom another UAV serves.
_NEAR_FLAG = 256  # Added to a far cell's number if the user is on the near map too.


class Scales(NamedTuple):
    """The scenario's constants that a view needs."""

    altitude_min_m: float
    altitude_max_m: float
    capacity: float
    band_mhz: float
    battery_j: float
    hap_x_m: float
    hap_y_m: float


class _Ground(NamedTuple):
    """One world's users in single precision, which doubles the width of SIMD."""

    x: Floats32
    y: Floats32
    need: Floats32
    serving: NDArray[np.int32]


@part
def _load_ground(users: Floats, serving: Ints, ground: _Ground) -> None:
    for u in range(len(serving)):
        ground.x[u], ground.y[u], ground.serving[u] = users[0, u], users[1, u], serving[u]


@inline
def _far_cell(offset_m: np.float32) -> np.int32:
    """Cells widen with distance, so that a few of them cover any area."""
    squashed = offset_m / (abs(offset_m) + _f32(FAR_SCALE_M))
    return np.int32((squashed + _f32(1)) * _f32(FAR_CELLS / 2 - 1e-5))


@part
def _locate(ground: _Ground, m: int, uav: Floats, cells: NDArray[np.uint32]) -> None:
    x, y = _f32(uav[0]), _f32(uav[1])
    for u in range(len(cells)):
        dx, dy = ground.x[u] - x, ground.y[u] - y
        near = (abs(dx) < _NEAR_EDGE_M) & (abs(dy) < _NEAR_EDGE_M)
        cell = np.int32(_far_cell(dy) * FAR_CELLS + _far_cell(dx) + near * _NEAR_FLAG)
        free = (ground.serving[u] == np.int32(HAP)) | (ground.serving[u] == np.int32(m))
        cells[u] = cell if free else np.int32(_HIDDEN)


@part
def _count(cells: NDArray[np.uint32], counts: NDArray[np.int32], near: NDArray[np.uint32]) -> int:
    """Count the users in each far cell, and list those on the near map."""
    counts[:] = 0
    n_near = 0
    for u in range(len(cells)):
        cell = cells[u]
        counts[np.uint8(cell)] += 1
        near[np.uint64(n_near)] = u
        n_near += cell // _NEAR_FLAG
    return n_near


@part
def _draw_near(ground: _Ground, near: NDArray[np.uint32], uav: Floats, grid: Floats32) -> None:
    """Share each user among the four nearest points of the grid (bilinear weights)."""
    grid[:] = 0
    x, y, per_m, middle = _f32(uav[0]), _f32(uav[1]), _f32(1 / NEAR_CELL_M), _f32(NEAR_CELLS // 2)
    for u in near:
        gx, gy = (ground.x[u] - x) * per_m + middle, (ground.y[u] - y) * per_m + middle
        column, row = np.uint32(gx), np.uint32(gy)
        right, upper = gx - _f32(column), (gy - _f32(row)) * ground.need[u]
        lower, cell = ground.need[u] - upper, np.uint32(row * NEAR_CELLS + column)
        grid[cell] += lower - lower * right
        grid[np.uint32(cell + 1)] += lower * right
        grid[np.uint32(cell + NEAR_CELLS)] += upper - upper * right
        grid[np.uint32(cell + NEAR_CELLS + 1)] += upper * right
    for i in range(len(grid)):
        grid[i] /= grid[i] + _f32(NEAR_HALF_COUNT)


@part
def _draw_far(counts: NDArray[np.int32], grid: Floats32) -> None:
    for i in range(len(grid)):
        grid[i] = _f32(counts[i]) / (_f32(counts[i]) + _f32(FAR_HALF_COUNT))


@inline
def _squash(dx: float, dy: float, scale: float) -> tuple[float, float, float]:
    """An offset as a point in the unit disc, and its closeness in (0, 1]."""
    shrink = 1 / (math.sqrt(dx * dx + dy * dy) + scale)
    return dx * shrink, dy * shrink, scale * shrink


@part
def _sum_served(
    users: Floats,
    uavs: Floats,
    serving: Ints,
    rates_mbps: Floats,
    direct_mbps: Floats,
    served: NDArray[np.uint32],
    sums: Floats,
) -> None:
    """Each UAV's users, their gain, and their pull: the sum of offset / distance²."""
    count = 0
    for u in range(len(serving)):
        served[np.uint64(count)] = u
        count += serving[u] != HAP
    sums[:] = 0
    for u in served[:count]:
        m = np.uint64(serving[u])
        dx, dy, dz = users[0, u] - uavs[m, 0], users[1, u] - uavs[m, 1], users[2, u] - uavs[m, 2]
        inverse = 1 / (dx * dx + dy * dy + dz * dz)
        sums[m, 0] += 1
        sums[m, 1] += rates_mbps[u] - direct_mbps[u]
        sums[m, 2] += dx * inverse
        sums[m, 3] += dy * inverse


@part
def _describe(uav: Floats, sums: Floats, energy_j: float, scales: Scales, block: Floats32) -> None:
    span_m = scales.altitude_max_m - scales.altitude_min_m
    bits_a_seat = sums[1] / (scales.band_mhz * scales.capacity)
    block[ALTITUDE] = (uav[2] - scales.altitude_min_m) / span_m if span_m else 0.0
    block[LOAD] = min(sums[0] / scales.capacity, 1.0)
    block[GAIN] = bits_a_seat / (abs(bits_a_seat) + 4)
    block[CHARGE] = energy_j / scales.battery_j if energy_j < math.inf else 1.0
    block[CAPACITY] = scales.capacity / (scales.capacity + 20)
    block[PULL_X], block[PULL_Y], _ = _squash(sums[2], sums[3], 0.005 * scales.capacity)
    block[HAP_X], block[HAP_Y], _ = _squash(scales.hap_x_m - uav[0], scales.hap_y_m - uav[1], 1e3)


@part
def _list_neighbours(
    uavs: Floats, energy_j: Floats, m: int, squared_m2: Floats, blocks: Floats32
) -> None:
    """The nearest UAVs that still fly, nearest first. Missing ones are zeros."""
    for other in range(len(uavs)):
        apart_m2 = (uavs[other, 0] - uavs[m, 0]) ** 2 + (uavs[other, 1] - uavs[m, 1]) ** 2
        squared_m2[other] = apart_m2 if other != m and energy_j[other] > 0 else math.inf
    for at in range(NEIGHBOURS_AT, NEAR_AT, NEIGHBOUR_VALUES):
        nearest, least = 0, math.inf
        for other in range(len(uavs)):
            closer = squared_m2[other] < least
            nearest, least = other if closer else nearest, squared_m2[other] if closer else least
        out = blocks[m, at : at + NEIGHBOUR_VALUES]
        if least == math.inf:
            out[:] = 0
        else:
            dx, dy = uavs[nearest, 0] - uavs[m, 0], uavs[nearest, 1] - uavs[m, 1]
            out[0], out[1], out[2] = _squash(dx, dy, NEIGHBOUR_SCALE_M)
            out[3], squared_m2[nearest] = blocks[nearest, LOAD], math.inf


@kernel
def weigh_need(loss_db: Floats, need: Floats32) -> None:
    """A user's weight on the near map: 1 in free space, and up to 4 in the HAP's shadow."""
    for world in range(len(need)):
        loss, out = loss_db[world], need[world]
        for u in range(len(out)):
            out[u] = min(exp2(LOG2_PER_DB / 2 * loss[u]), 4.0)


@kernel
def observe(
    users: Floats,  # (B, 3, U)
    need: Floats32,  # (B, U)
    direct_mbps: Floats,  # (B, U)
    uavs: Floats,  # (B, M, 3)
    energy_j: Floats,  # (B, M)
    serving: Ints,  # (B, U)
    rates_mbps: Floats,  # (B, U)
    scales: Scales,
    out: Floats32,  # (B, M · BLOCK), written
) -> None:
    """Write every UAV's block."""
    n_uavs, n_users = uavs.shape[1], users.shape[2]
    xy, servers = np.empty((2, n_users), _f32), np.empty(n_users, np.int32)
    cells, listed = np.empty(n_users, np.uint32), np.empty(n_users, np.uint32)
    counts, sums, apart = np.empty(_HIDDEN + 1, np.int32), np.empty((n_uavs, 4)), np.empty(n_uavs)
    all_blocks = out.reshape(len(uavs), n_uavs, BLOCK)
    for w in range(len(uavs)):
        ground, blocks = _Ground(xy[0], xy[1], need[w], servers), all_blocks[w]
        _load_ground(users[w], serving[w], ground)
        _sum_served(users[w], uavs[w], serving[w], rates_mbps[w], direct_mbps[w], listed, sums)
        for m in range(n_uavs):
            _describe(uavs[w, m], sums[m], energy_j[w, m], scales, blocks[m])
            _locate(ground, m, uavs[w, m], cells)
            n_near = _count(cells, counts, listed)
            _draw_near(ground, listed[:n_near], uavs[w, m], blocks[m, NEAR_AT:FAR_AT])
            _draw_far(counts, blocks[m, FAR_AT:])
        for m in range(n_uavs):
            _list_neighbours(uavs[w], energy_j[w], m, apart, blocks)
