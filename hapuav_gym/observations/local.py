"""``observation="local"``: what is near each UAV. docs/environments.md describes a block."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..compiling import compile_ahead, inline, kernel, part
from ..kernels.selection import Selection, new_selection
from ..models.state import State
from ..simulation.worlds import Worlds
from ..utils.arrays import Bools, Floats, Floats32, Ints
from . import maps
from .base import BlockObservation
from .served import GAIN_MBPS, PULL_X, PULL_Y, SERVED, sum_served


class LocalView(NamedTuple):
    """Where each part of a block starts, and the scales that its values are given in."""

    altitude: int = 0
    load: int = 1
    gain: int = 2
    charge: int = 3
    capacity: int = 4
    pull: int = 5  # x and y
    hap: int = 7  # x and y
    neighbours: int = 9
    map: int = 25
    radar: int = 250
    size: int = 282

    n_neighbours: int = 4
    neighbour_values: int = 4  # x, y, closeness and load
    neighbour_scale_m: float = 200.0
    half_capacity: float = 20.0
    map_cells: int = maps.MAP_CELLS
    map_cell_m: float = maps.MAP_CELL_M
    map_half_count: float = maps.MAP_HALF_COUNT
    rings_from_m: tuple[float, ...] = maps.RINGS_FROM_M
    sectors: int = maps.SECTORS
    radar_half_count: float = maps.RADAR_HALF_COUNT


LOCAL_VIEW = VIEW = LocalView()


class LocalObservation(BlockObservation):
    """A UAV's own state, its nearest neighbours, a map of the users near it, and a radar."""

    def __init__(self, worlds: Worlds) -> None:
        super().__init__(worlds)
        compile_ahead(observe, observe_nothing)

    @staticmethod
    def block_size(worlds: Worlds) -> int:
        return VIEW.size

    def write(self, out: Floats32) -> None:
        observe(*self._inputs.of(self.worlds.state, self._gather), out)  # type: ignore[call-arg]

    def _gather(self, state: State) -> tuple[Any, ...]:
        s, users, fleet, service = self.worlds.scenario, state.users, state.fleet, state.service
        scales = Scales(
            altitude_min_m=s.altitude_min_m,
            altitude_max_m=s.altitude_max_m,
            capacity=float(s.uav_capacity),
            battery_j=self.worlds.flight.battery_j,
            hap_x_m=s.hap_position_m[0],
            hap_y_m=s.hap_position_m[1],
        )
        return (
            *(users.positions_m, users.need, users.direct_mbps, users.relay_mhz),
            *(fleet.positions_m, fleet.energy_j, fleet.in_service),
            *(service.serving, service.rates_mbps),
            tuple(scales),
        )


class Scales(NamedTuple):
    """The scenario's constants that a view needs."""

    altitude_min_m: float
    altitude_max_m: float
    capacity: float
    battery_j: float
    hap_x_m: float
    hap_y_m: float


class _Workspace(NamedTuple):
    """Working space for one world."""

    canvas: maps.Canvas
    selection: Selection
    sums: Floats  # (M, 4)
    apart_m2: Floats  # (M,)


@inline
def squash(dx: float, dy: float, scale: float) -> tuple[float, float, float]:
    """An offset as a point in the unit disc, and its closeness in (0, 1]."""
    shrink = 1 / (math.sqrt(dx * dx + dy * dy) + scale)
    return dx * shrink, dy * shrink, scale * shrink


@inline
def _describe(
    uav: Floats, sums: Floats, energy_j: float, band_mhz: float, scales: Scales, block: Floats32
) -> None:
    span_m = scales.altitude_max_m - scales.altitude_min_m
    block[VIEW.altitude] = (uav[2] - scales.altitude_min_m) / span_m if span_m else 0.0
    block[VIEW.load] = min(sums[SERVED] / scales.capacity, 1.0)
    block[VIEW.gain] = sums[GAIN_MBPS] / (abs(sums[GAIN_MBPS]) + 4 * band_mhz * scales.capacity)
    block[VIEW.charge] = energy_j / scales.battery_j if energy_j < math.inf else 1.0
    block[VIEW.capacity] = scales.capacity / (scales.capacity + VIEW.half_capacity)
    pull_x, pull_y, _ = squash(sums[PULL_X], sums[PULL_Y], 0.005 * scales.capacity)
    block[VIEW.pull], block[VIEW.pull + 1] = pull_x, pull_y
    to_hap_x, to_hap_y = scales.hap_x_m - uav[0], scales.hap_y_m - uav[1]
    block[VIEW.hap], block[VIEW.hap + 1], _ = squash(to_hap_x, to_hap_y, 1e3)


@inline
def _take_nearest(apart_m2: Floats) -> int:
    """The index of the least finite distance, which is then struck out; or -1."""
    nearest, least = -1, math.inf
    for other in range(len(apart_m2)):
        nearest, least = other if apart_m2[other] < least else nearest, min(least, apart_m2[other])
    apart_m2[nearest] = math.inf
    return nearest


@inline
def _list_neighbours(
    uavs: Floats, in_service: Bools, m: int, apart_m2: Floats, blocks: Floats32
) -> None:
    """The nearest UAVs that are in service, nearest first. Missing ones are zeros."""
    for other in range(len(uavs)):
        squared_m2 = (uavs[other, 0] - uavs[m, 0]) ** 2 + (uavs[other, 1] - uavs[m, 1]) ** 2
        apart_m2[other] = squared_m2 if (other != m) & in_service[other] else math.inf
    for rank in range(VIEW.n_neighbours):
        x = y = closeness = load = 0.0
        other = _take_nearest(apart_m2)
        if other >= 0:
            dx, dy = uavs[other, 0] - uavs[m, 0], uavs[other, 1] - uavs[m, 1]
            x, y, closeness = squash(dx, dy, VIEW.neighbour_scale_m)
            load = blocks[other, VIEW.load]
        at = VIEW.neighbours + VIEW.neighbour_values * rank
        blocks[m, at], blocks[m, at + 1] = x, y
        blocks[m, at + 2], blocks[m, at + 3] = closeness, load


@part
def _observe_each(
    crowd: tuple[Floats, Floats32, Floats, Floats],
    fleet: tuple[Floats, Floats, Bools],
    service: tuple[Ints, Floats],
    scales: Scales,
    work: _Workspace,
    out: Floats32,  # (B, M, block)
) -> None:
    users, need, direct_mbps, band_mhz = crowd
    (uavs, energy_j, in_service), (serving, rates_mbps) = fleet, service
    for w in range(len(out)):
        maps.load_users(users[w], serving[w], work.canvas)
        links = serving[w], rates_mbps[w], direct_mbps[w]
        sum_served(users[w], uavs[w], *links, work.selection, work.sums)
        lonely = maps.find_lonely(work.canvas, work.selection, need[w], uavs[w], in_service[w])
        for m in range(uavs.shape[1]):
            _describe(uavs[w, m], work.sums[m], energy_j[w, m], band_mhz[w], scales, out[w, m])
            maps.draw_map(
                work.canvas, work.selection, need[w], m, uavs[w, m], out[w, m, VIEW.map :]
            )
            maps.draw_radar(work.canvas, lonely, uavs[w, m], out[w, m, VIEW.radar :])
        for m in range(uavs.shape[1]):
            _list_neighbours(uavs[w], in_service[w], m, work.apart_m2, out[w])


@kernel
def observe(
    users: Floats,  # (B, 3, U)
    need: Floats32,  # (B, U)
    direct_mbps: Floats,  # (B, U)
    band_mhz: Floats,  # (B,) of a relayed link
    uavs: Floats,  # (B, M, 3)
    energy_j: Floats,  # (B, M)
    in_service: Bools,  # (B, M)
    serving: Ints,  # (B, U)
    rates_mbps: Floats,  # (B, U)
    scales: tuple[float, ...],  # the values of Scales
    out: Floats32,  # (B, M · block), written
) -> None:
    """Write the local view at the start of every UAV's block."""
    n_uavs, n_users = uavs.shape[1], users.shape[2]
    canvas, selection = maps.new_canvas(n_users), new_selection(n_users)
    work = _Workspace(canvas, selection, np.empty((n_uavs, 4)), np.empty(n_uavs))
    crowd, fleet = (users, need, direct_mbps, band_mhz), (uavs, energy_j, in_service)
    blocks = out.reshape(len(uavs), n_uavs, out.shape[1] // n_uavs)
    _observe_each(crowd, fleet, (serving, rates_mbps), Scales(*scales), work, blocks)


def observe_nothing() -> None:
    """Call ``observe`` for no worlds, which only compiles it."""
    floats, points = np.empty((0, 1)), np.empty((0, 1, 1))
    crowd = (points, floats.astype(np.float32), floats, np.empty(0))
    fleet, service = (points, floats, floats.astype(bool)), (floats.astype(np.int64), floats)
    observe(*crowd, *fleet, *service, (0.0,) * len(Scales._fields), floats.astype(np.float32))
