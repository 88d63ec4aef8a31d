"""``observation="sites"``: the local view, and an entry for each site, pad and other UAV."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..compiling import inline, kernel, part
from ..kernels.flight import level_power_w
from ..kernels.greedy import HAP
from ..kernels.grouping import ends_run
from ..models.pads import count_pads
from ..models.state import State
from ..simulation.worlds import Worlds
from ..utils.arrays import Bools, Floats, Floats32, Ints
from .base import BlockObservation
from .local import LOCAL_VIEW as LOCAL
from .local import LocalObservation, squash
from .queue_entries import observe_queues
from .sites_layout import OWN, SITE, UAV
from .sites_layout import SITE_VIEW as VIEW

_FIRST, _WIDTH, _FLAGS = VIEW.first_entry, VIEW.entry_size, len(VIEW.kinds)
_A_SITE, _A_PAD, _A_UAV = range(_FLAGS)
# What is summed over each site's members. From ``_BY_UAV`` on, those that each UAV serves.
_SQUARES, _HAD, _INVERSE, _GETTING, _DIRECT, _RELAYED, _BY_UAV = range(7)


class SitesObservation(BlockObservation):
    """Adds the far view to the local one."""

    def __init__(self, worlds: Worlds) -> None:
        super().__init__(worlds)
        self._local = LocalObservation(worlds)

    @staticmethod
    def block_size(worlds: Worlds) -> int:
        s = worlds.scenario
        n_entries = worlds.population.n_sites + count_pads(s) + s.n_uavs - 1
        if s.has_traffic:
            n_entries += worlds.population.n_sites
        return _FIRST + _WIDTH * n_entries

    def write(self, out: Floats32) -> None:
        self._local.write(out)
        self.worlds.sites()  # This brings their arrays up to date.
        observe_sites(*self._inputs.of(self.worlds.state, self._gather), out)  # type: ignore[call-arg]
        if self.worlds.traffic is not None:
            s, state = self.worlds.scenario, self.worlds.state
            sums_mbit = (state.traffic.site_backlog_mbit, state.traffic.site_arrived_mbit)
            sizes, band_mhz = state.sites.sizes, state.users.relay_mhz
            observe_queues(*sums_mbit, sizes, band_mhz, s.step_s, s.n_uavs, out)

    def _gather(self, state: State) -> tuple[Any, ...]:
        s, users, fleet, pads = self.worlds.scenario, state.users, state.fleet, state.pads
        scales = Scales(
            capacity=float(s.uav_capacity),
            speed_mps=s.speed_mps,
            step_s=s.step_s,
            swap_s=s.swap_s,
            hover_w=level_power_w(0.0),
        )
        return (
            (users.positions_m, users.present, users.earlier_mbit, users.direct_mbps),
            (state.sites.labels, state.sites.centres_m, state.sites.sizes),
            (fleet.positions_m, fleet.velocity_mps, fleet.energy_j),
            (pads.positions_m, pads.swap_left_s, pads.homing),
            (state.service.serving, state.service.rates_mbps),
            users.steps,
            users.relay_mhz,
            tuple(scales),
        )


class Scales(NamedTuple):
    """The scenario's constants that the entries need."""

    capacity: float
    speed_mps: float
    step_s: float
    swap_s: float
    hover_w: float


@inline
def _share(value: float, half: float) -> float:
    return value / (value + half) if value < math.inf else 1.0


@part
def _sum_members(
    crowd: tuple[Floats, Bools, Floats, Floats],
    groups: tuple[Ints, Floats],
    service: tuple[Ints, Floats],
    lasted_s: float,
    sums: Floats,  # (K, 6 + M), written
) -> None:
    (users, present, earlier_mbit, direct_mbps), (labels, centres) = crowd, groups
    serving, rates_mbps = service
    sums[:] = 0
    squares_m2 = had = inverse = getting = direct = 0.0
    for u in range(len(labels)):
        k = np.uint64(labels[u])
        if present[u]:
            had_mbit = earlier_mbit[u] + rates_mbps[u] * lasted_s
            squares_m2 += (users[0, u] - centres[k, 0]) ** 2 + (users[1, u] - centres[k, 1]) ** 2
            had += had_mbit
            inverse += 1 / had_mbit
            getting += rates_mbps[u]
            direct += direct_mbps[u]
        if ends_run(labels, u):
            sums[k, _SQUARES] += squares_m2
            sums[k, _HAD] += had
            sums[k, _INVERSE] += inverse
            sums[k, _GETTING] += getting
            sums[k, _DIRECT] += direct
            squares_m2 = had = inverse = getting = direct = 0.0
    for u in range(len(labels)):
        if serving[u] != HAP:
            sums[np.uint64(labels[u]), _RELAYED] += 1
            sums[np.uint64(labels[u]), np.uint64(_BY_UAV + serving[u])] += 1


@inline
def _site(sums: Floats, size: int, band_mhz: float, capacity: float, out: Floats32) -> None:
    """What all UAVs see alike."""
    data_scale = VIEW.had_bits_per_hz * band_mhz
    rate_scale = VIEW.rate_bits_per_s_per_hz * band_mhz
    out[SITE.size] = _share(size, capacity)
    out[SITE.spread] = _share(math.sqrt(sums[_SQUARES] / size), VIEW.spread_m)
    out[SITE.had] = _share(sums[_HAD], size * data_scale)
    out[SITE.had_least] = _share(size / sums[_INVERSE], data_scale)
    out[SITE.getting] = _share(sums[_GETTING], size * rate_scale)
    out[SITE.direct] = _share(sums[_DIRECT], size * rate_scale)


@inline
def _other_uav(its_block: Floats32, out: Floats32) -> None:
    """What a UAV knows of itself, as the others see it."""
    own = its_block[LOCAL.size :]
    out[UAV.vx], out[UAV.vy] = own[OWN.vx], own[OWN.vy]
    out[UAV.swap_left], out[UAV.homing] = own[OWN.swap_left], own[OWN.homing]
    out[UAV.altitude], out[UAV.load] = its_block[LOCAL.altitude], its_block[LOCAL.load]
    out[UAV.gain], out[UAV.charge] = its_block[LOCAL.gain], its_block[LOCAL.charge]


@part
def _describe_all(
    groups: tuple[Ints, Floats],
    n_pads: int,
    band_mhz: float,
    capacity: float,
    blocks: Floats32,  # (M, block), with the local views and each UAV's own values
    entries: Floats32,  # (K + P + M, entry), written
) -> None:
    """The entry of each site, pad and UAV, without the values that depend on who looks."""
    sizes, sums = groups
    entries[:] = 0
    for k in range(len(sizes)):
        entries[k, _A_SITE] = 1
        if sizes[k] > 0:
            _site(sums[k], sizes[k], band_mhz, capacity, entries[k][_FLAGS:])
    for pad in range(n_pads):
        entries[len(sizes) + pad, _A_PAD] = 1
    for m in range(len(blocks)):
        entry = entries[len(sizes) + n_pads + m]
        entry[_A_UAV] = 1
        _other_uav(blocks[m], entry[_FLAGS:])


@inline
def _copy(source: Floats32, target: Floats32) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@inline
def _point_to(block: Floats32, number: int, dx_m: float, dy_m: float) -> Any:
    """Write an entry's offset, and give the place of the entry's values in the block."""
    at = np.uint64(_FIRST + number * _WIDTH + _FLAGS)
    block[at], block[at + np.uint64(1)], _ = squash(dx_m, dy_m, VIEW.offset_m)
    return at


@part
def _list_entries(
    groups: tuple[Floats, Ints, Floats],
    pads_m: Floats,
    uavs: Floats,
    entries: Floats32,  # those of ``_describe_all``, in one row
    blocks: Floats32,  # (M, block)
) -> None:
    """Give each UAV the entries but for its own, and add what it alone sees in them."""
    centres, sizes, sums = groups
    n_places = len(centres) + len(pads_m)
    for m in range(len(uavs)):
        x, y, block = uavs[m, 0], uavs[m, 1], blocks[m]
        own_entry = (n_places + m) * _WIDTH
        _copy(entries[:own_entry], block[_FIRST:])
        _copy(entries[own_entry + _WIDTH :], block[_FIRST + own_entry :])
        for k in range(len(centres)):
            if sizes[k] > 0:
                at = _point_to(block, k, centres[k, 0] - x, centres[k, 1] - y)
                mine, each = sums[k, _BY_UAV + m], 1 / sizes[k]
                block[at + np.uint64(SITE.on_me)] = mine * each
                block[at + np.uint64(SITE.on_others)] = (sums[k, _RELAYED] - mine) * each
        for pad in range(len(pads_m)):
            _point_to(block, len(centres) + pad, pads_m[pad, 0] - x, pads_m[pad, 1] - y)
        for rank in range(len(uavs) - 1):
            other = rank + (rank >= m)
            _point_to(block, n_places + rank, uavs[other, 0] - x, uavs[other, 1] - y)


@kernel
def observe_sites(
    crowd: tuple[Floats, Bools, Floats, Floats],  # positions, presence, earlier data, direct rates
    groups: tuple[Ints, Floats, Ints],  # labels, centres and sizes
    fleet: tuple[Floats, Floats, Floats],  # positions, velocities and energies
    pads: tuple[Floats, Floats, Bools],  # positions, swaps' time left, and who is homing
    service: tuple[Ints, Floats],
    steps: Ints,  # (B,)
    band_mhz: Floats,  # (B,)
    constants: tuple[float, ...],  # the values of Scales
    out: Floats32,  # (B, M · block), with the local views
) -> None:
    """Write the rest of every UAV's block."""
    (users, present, earlier_mbit, direct_mbps), (labels, centres_m, sizes) = crowd, groups
    (uavs, velocity_mps, energy_j), (pads_m, swap_left_s, homing) = fleet, pads
    serving, rates_mbps = service
    n_uavs, scales = uavs.shape[1], Scales(*constants)
    blocks = out.reshape(len(uavs), n_uavs, out.shape[1] // n_uavs)
    sums = np.empty((sizes.shape[1], _BY_UAV + n_uavs))
    n_pads = pads_m.shape[1]
    entries = np.empty((sizes.shape[1] + n_pads + n_uavs, _WIDTH), np.float32)
    in_a_row = entries.ravel()
    for w in range(len(uavs)):
        for m in range(n_uavs):
            own = blocks[w, m, LOCAL.size :]
            own[OWN.x], own[OWN.y], _ = squash(uavs[w, m, 0], uavs[w, m, 1], VIEW.offset_m)
            own[OWN.vx] = velocity_mps[w, m, 0] / scales.speed_mps
            own[OWN.vy] = velocity_mps[w, m, 1] / scales.speed_mps
            own[OWN.swap_left], own[OWN.homing] = swap_left_s[w, m] / scales.swap_s, homing[w, m]
            own[OWN.endurance] = _share(energy_j[w, m] / scales.hover_w, VIEW.time_s)
            own[OWN.reach] = _share(scales.speed_mps * scales.step_s, VIEW.reach_m)
            own[OWN.time] = _share(steps[w] * scales.step_s, VIEW.time_s)
            own[OWN.number] = m / n_uavs
        members = (users[w], present[w], earlier_mbit[w], direct_mbps[w])
        served, lasted_s = (serving[w], rates_mbps[w]), scales.step_s * (steps[w] > 0)
        _sum_members(members, (labels[w], centres_m[w]), served, lasted_s, sums)
        _describe_all((sizes[w], sums), n_pads, band_mhz[w], scales.capacity, blocks[w], entries)
        _list_entries((centres_m[w], sizes[w], sums), pads_m[w], uavs[w], in_a_row, blocks[w])
