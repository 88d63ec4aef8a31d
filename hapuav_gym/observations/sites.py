"""``observation="sites"``: the local view, and an entry for each site, pad and other UAV."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..compiling import inline, kernel, part
from ..kernels.flight import level_power_w
from ..kernels.greedy import HAP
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
        observe_sites(*self._inputs(), out)  # type: ignore[call-arg]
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
    for u in range(len(labels)):
        if present[u]:
            k, had_mbit = np.uint64(labels[u]), earlier_mbit[u] + rates_mbps[u] * lasted_s
            sums[k, _SQUARES] += (users[0, u] - centres[k, 0]) ** 2
            sums[k, _SQUARES] += (users[1, u] - centres[k, 1]) ** 2
            sums[k, _HAD] += had_mbit
            sums[k, _INVERSE] += 1 / had_mbit
            sums[k, _GETTING] += rates_mbps[u]
            sums[k, _DIRECT] += direct_mbps[u]
            if serving[u] != HAP:
                sums[k, _RELAYED] += 1
                sums[k, _BY_UAV + serving[u]] += 1


@inline
def _start_entry(block: Floats32, number: int, kind: int, dx: float, dy: float) -> int:
    """Write an entry's kind and offset, and give the offset's place in the block."""
    entry = block[_FIRST + number * _WIDTH : _FIRST + (number + 1) * _WIDTH]
    for i in range(_WIDTH):
        entry[i] = i == kind
    entry[_FLAGS], entry[_FLAGS + 1], _ = squash(dx, dy, VIEW.offset_m)
    return _FIRST + number * _WIDTH + _FLAGS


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
def _list_entries(
    groups: tuple[Floats, Ints, Floats],
    pads_m: Floats,
    uavs: Floats,
    band_mhz: float,
    capacity: float,
    blocks: Floats32,  # (M, block), with the local views and each UAV's own values
) -> None:
    centres, sizes, sums = groups
    for m in range(len(uavs)):
        x, y, block = uavs[m, 0], uavs[m, 1], blocks[m]
        for k in range(len(centres)):
            there = sizes[k] > 0
            dx, dy = there * (centres[k, 0] - x), there * (centres[k, 1] - y)
            at = _start_entry(block, k, _A_SITE, dx, dy)
            if there and m == 0:
                _site(sums[k], sizes[k], band_mhz, capacity, block[at:])
            for i in range(SITE.size, SITE.on_me):  # as the first UAV sees them
                block[np.uint64(at + i)] = blocks[0, np.uint64(at + i)]
            mine, each = sums[k, _BY_UAV + m], 1 / max(sizes[k], 1)
            block[at + SITE.on_me] = mine * each
            block[at + SITE.on_others] = (sums[k, _RELAYED] - mine) * each
        for pad in range(len(pads_m)):
            _start_entry(block, len(centres) + pad, _A_PAD, pads_m[pad, 0] - x, pads_m[pad, 1] - y)
        for rank in range(len(uavs) - 1):
            other, number = rank + (rank >= m), len(centres) + len(pads_m) + rank
            at = _start_entry(block, number, _A_UAV, uavs[other, 0] - x, uavs[other, 1] - y)
            _other_uav(blocks[other], block[at:])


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
        sites = (centres_m[w], sizes[w], sums)
        _list_entries(sites, pads_m[w], uavs[w], band_mhz[w], scales.capacity, blocks[w])
