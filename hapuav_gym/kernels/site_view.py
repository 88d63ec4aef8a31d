"""What ``observation="sites"`` adds to the local view. ``hapuav_gym.site_view`` has the layout."""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Floats32, Ints
from ..compiling import inline, kernel, part
from ..local_view import LOCAL_VIEW as LOCAL
from ..site_view import SITE_VIEW as VIEW
from .greedy import HAP
from .view import squash

_FIRST, _WIDTH, _FLAGS = VIEW.first_entry, VIEW.entry_size, len(VIEW.kinds)
_SITE, _PAD, _UAV = range(_FLAGS)
_SQUARES, _HAD, _INVERSE, _GETTING, _DIRECT, _RELAYED, _BY_UAV = range(7)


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
    out[2], out[3] = _share(size, capacity), _share(math.sqrt(sums[_SQUARES] / size), VIEW.spread_m)
    out[4] = _share(sums[_HAD], size * data_scale)
    out[5] = _share(size / sums[_INVERSE], data_scale)
    out[6] = _share(sums[_GETTING], size * rate_scale)
    out[7] = _share(sums[_DIRECT], size * rate_scale)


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
            at = _start_entry(block, k, _SITE, dx, dy)
            if there and not m:
                _site(sums[k], sizes[k], band_mhz, capacity, block[at:])
            for i in range(2, 8):
                block[np.uint64(at + i)] = blocks[0, np.uint64(at + i)]
            mine, each = sums[k, _BY_UAV + m], 1 / max(sizes[k], 1)
            block[at + 8], block[at + 9] = mine * each, (sums[k, _RELAYED] - mine) * each
        for pad in range(len(pads_m)):
            _start_entry(block, len(centres) + pad, _PAD, pads_m[pad, 0] - x, pads_m[pad, 1] - y)
        for rank in range(len(uavs) - 1):
            other, number = rank + (rank >= m), len(centres) + len(pads_m) + rank
            out = block[_start_entry(block, number, _UAV, uavs[other, 0] - x, uavs[other, 1] - y) :]
            for i in range(4):
                out[2 + i], out[6 + i] = blocks[other, LOCAL.size + 2 + i], blocks[other, i]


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
    n_uavs, scales = uavs.shape[1], Scales(*constants)
    blocks = out.reshape(len(uavs), n_uavs, out.shape[1] // n_uavs)
    sums = np.empty((sizes.shape[1], _BY_UAV + n_uavs))
    for w in range(len(uavs)):
        for m in range(n_uavs):
            own = blocks[w, m, LOCAL.size :]
            own[0], own[1], _ = squash(uavs[w, m, 0], uavs[w, m, 1], VIEW.offset_m)
            own[2] = velocity_mps[w, m, 0] / scales.speed_mps
            own[3] = velocity_mps[w, m, 1] / scales.speed_mps
            own[4], own[5] = swap_left_s[w, m] / scales.swap_s, homing[w, m]
            own[6] = _share(energy_j[w, m] / scales.hover_w, VIEW.time_s)
            own[7] = _share(scales.speed_mps * scales.step_s, VIEW.reach_m)
            own[8] = _share(steps[w] * scales.step_s, VIEW.time_s)
            own[9] = m / n_uavs
        members = (users[w], present[w], earlier_mbit[w], direct_mbps[w])
        served, lasted_s = (service[0][w], service[1][w]), scales.step_s * (steps[w] > 0)
        _sum_members(members, (labels[w], centres_m[w]), served, lasted_s, sums)
        sites = (centres_m[w], sizes[w], sums)
        _list_entries(sites, pads_m[w], uavs[w], band_mhz[w], scales.capacity, blocks[w])
