"""What each UAV sees: the default observation. docs/environments.md describes a block."""

import math
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Floats32, Ints
from ...limits import MAX_UAVS
from . import maps
from .compiler import inline, kernel, part
from .greedy import HAP
from .prefetching import prefetch
from .selection import Selection, new_selection, select
from .simd import to_bits

NEIGHBOURS, NEIGHBOUR_VALUES, NEIGHBOUR_SCALE_M = 4, 4, 200.0
HALF_CAPACITY = 20.0

ALTITUDE, LOAD, GAIN, CHARGE, CAPACITY, PULL_X, PULL_Y, HAP_X, HAP_Y, NEIGHBOURS_AT = range(10)
MAP_AT = NEIGHBOURS_AT + NEIGHBOURS * NEIGHBOUR_VALUES
RADAR_AT = MAP_AT + maps.MAP_SIZE
BLOCK = RADAR_AT + maps.RADAR_SIZE

_NOBODY, _INDEX = 2**63 - 1, MAX_UAVS - 1


class Scales(NamedTuple):
    """The scenario's constants that a view needs."""

    altitude_min_m: float
    altitude_max_m: float
    capacity: float
    band_mhz: float
    battery_j: float
    hap_x_m: float
    hap_y_m: float


class _Desk(NamedTuple):
    """Working space for one world."""

    canvas: maps.Canvas
    selection: Selection
    sums: Floats  # (M, 4)


@inline
def _squash(dx: float, dy: float, scale: float) -> tuple[float, float, float]:
    """An offset as a point in the unit disc, and its closeness in (0, 1]."""
    shrink = 1 / (math.sqrt(dx * dx + dy * dy) + scale)
    return dx * shrink, dy * shrink, scale * shrink


@inline
def _sum_served(
    users: Floats, uavs: Floats, rates_mbps: Floats, direct_mbps: Floats, desk: _Desk
) -> None:
    """Each UAV's users, their gain, and their pull: the sum of offset / distance²."""
    serving, sums = desk.canvas.serving, desk.sums
    for u in range(len(serving)):
        desk.selection.flags[u] = serving[u] > np.int32(HAP)
    for m in range(len(sums)):
        sums[m, 0] = sums[m, 1] = sums[m, 2] = sums[m, 3] = 0
    for i in range(select(desk.selection)):
        u = desk.selection.indices[i]
        server = np.uint32(serving[u])
        dx, dy = users[0, u] - uavs[server, 0], users[1, u] - uavs[server, 1]
        inverse = 1 / (dx * dx + dy * dy + (users[2, u] - uavs[server, 2]) ** 2)
        sums[server, 0] += 1
        sums[server, 1] += rates_mbps[u] - direct_mbps[u]
        sums[server, 2] += dx * inverse
        sums[server, 3] += dy * inverse


@inline
def _describe(uav: Floats, sums: Floats, energy_j: float, scales: Scales, block: Floats32) -> None:
    span_m = scales.altitude_max_m - scales.altitude_min_m
    block[ALTITUDE] = (uav[2] - scales.altitude_min_m) / span_m if span_m else 0.0
    block[LOAD] = min(sums[0] / scales.capacity, 1.0)
    block[GAIN] = sums[1] / (abs(sums[1]) + 4 * scales.band_mhz * scales.capacity)
    block[CHARGE] = energy_j / scales.battery_j if energy_j < math.inf else 1.0
    block[CAPACITY] = scales.capacity / (scales.capacity + HALF_CAPACITY)
    block[PULL_X], block[PULL_Y], _ = _squash(sums[2], sums[3], 0.005 * scales.capacity)
    block[HAP_X], block[HAP_Y], _ = _squash(scales.hap_x_m - uav[0], scales.hap_y_m - uav[1], 1e3)


@inline
def _nearest_four(uavs: Floats, energy_j: Floats, m: int) -> tuple[int, int, int, int]:
    """Keys that sort as distances do and hold a UAV's index in their lowest byte."""
    first = second = third = fourth = _NOBODY
    for other in range(len(uavs)):
        apart_m2 = (uavs[other, 0] - uavs[m, 0]) ** 2 + (uavs[other, 1] - uavs[m, 1]) ** 2
        key = to_bits(apart_m2) & ~_INDEX | other
        key = key if (other != m) & (energy_j[other] > 0) else _NOBODY
        first, key = min(first, key), max(first, key)
        second, key = min(second, key), max(second, key)
        third, fourth = min(third, key), min(fourth, max(third, key))
    return first, second, third, fourth


@inline
def _list_neighbours(uavs: Floats, energy_j: Floats, m: int, blocks: Floats32) -> None:
    """The nearest UAVs that still fly, nearest first. Missing ones are zeros."""
    keys = _nearest_four(uavs, energy_j, m)
    for rank in range(NEIGHBOURS):
        x = y = closeness = load = 0.0
        if keys[rank] != _NOBODY:
            other = keys[rank] & _INDEX
            dx, dy = uavs[other, 0] - uavs[m, 0], uavs[other, 1] - uavs[m, 1]
            x, y, closeness = _squash(dx, dy, NEIGHBOUR_SCALE_M)
            load = blocks[other, LOAD]
        at = NEIGHBOURS_AT + NEIGHBOUR_VALUES * rank
        blocks[m, at], blocks[m, at + 1] = x, y
        blocks[m, at + 2], blocks[m, at + 3] = closeness, load


@part
def _observe_each(
    ground: tuple[Floats, Floats32, Floats],
    fleet: tuple[Floats, Floats],
    service: tuple[Ints, Floats],
    scales: Scales,
    desk: _Desk,
    out: Floats32,  # (B, M, BLOCK)
) -> None:
    (users, need, direct_mbps), (uavs, energy_j), (serving, rates_mbps) = ground, fleet, service
    for w in range(len(out)):
        maps.load_users(users[w], serving[w], desk.canvas)
        following = min(w + 1, len(out) - 1)
        prefetch(users[following])
        _sum_served(users[w], uavs[w], rates_mbps[w], direct_mbps[w], desk)
        prefetch(need[w])
        for m in range(uavs.shape[1]):
            if energy_j[w, m] > 0:
                maps.cover(desk.canvas, uavs[w, m])
        for m in range(uavs.shape[1]):
            prefetch(out[w, m])
            _describe(uavs[w, m], desk.sums[m], energy_j[w, m], scales, out[w, m])
            maps.draw(desk.canvas, desk.selection, need[w], m, uavs[w, m], out[w, m, MAP_AT:])
        prefetch(serving[following])
        prefetch(rates_mbps[following])
        for m in range(uavs.shape[1]):
            _list_neighbours(uavs[w], energy_j[w], m, out[w])


@kernel
def observe(
    users: Floats,  # (B, 3, U)
    need: Floats32,  # (B, U)
    direct_mbps: Floats,  # (B, U)
    uavs: Floats,  # (B, M, 3)
    energy_j: Floats,  # (B, M)
    serving: Ints,  # (B, U)
    rates_mbps: Floats,  # (B, U)
    scales: tuple[float, ...],  # the values of Scales
    out: Floats32,  # (B, M · BLOCK), written
) -> None:
    """Write every UAV's block."""
    n_uavs, n_users = uavs.shape[1], users.shape[2]
    desk = _Desk(maps.new_canvas(n_users), new_selection(n_users), np.empty((n_uavs, 4)))
    ground, blocks = (users, need, direct_mbps), out.reshape(len(uavs), n_uavs, BLOCK)
    _observe_each(ground, (uavs, energy_j), (serving, rates_mbps), Scales(*scales), desk, blocks)
