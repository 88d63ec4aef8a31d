"""A block of ``observation="sites"`` as places that a UAV could fly to: here, each site, each pad.

A place is described by numbers that no rotation or mirror changes: what is there, what is around
it, and where the other UAVs are. None says whether it is a good place. Stored agents depend on
every number here.
"""

import math

import numpy as np

from hapuav_gym.common import Floats, Floats32, Ints
from hapuav_gym.compiling import inline, kernel, part
from hapuav_gym.envs import LOCAL_VIEW as LOCAL
from hapuav_gym.envs import SITE_VIEW as VIEW

N_FACTS, N_OWN, N_VECTORS = 28, 18, 4
REAL = 0  # The fact that is 0 for an empty site.

_FIRST, _WIDTH, _FLAGS = VIEW.first_entry, VIEW.entry_size, len(VIEW.kinds)
_VX, _VY, _SWAP_LEFT, _HOMING, _ENDURANCE, _REACH, _TIME, _NUMBER = range(
    LOCAL.size + VIEW.own.index("vx"), _FIRST
)
_SIZE, _SPREAD, _HAD, _HAD_LEAST, _GETTING, _DIRECT, _ON_ME, _ON_OTHERS = range(_FLAGS + 2, _WIDTH)
_ITS_VX, _ITS_VY, _ITS_SWAP, _ITS_HOMING, _, _, _, _ITS_CHARGE = range(_FLAGS + 2, _WIDTH)
_X, _Y, _SEATS, _NEED, _FREE, _LOG_DATA = range(6)  # the rows of the working space
_HEAD_START_S = 600.0  # of the direct rate, added to what users have had: that starts at nothing
_FAR_M = 4000.0


@inline
def _undo(share: float) -> float:
    """The inverse of ``x / (x + 1)``."""
    return share / max(1 - share, 1e-6)


@inline
def _near(dx: float, dy: float, scale_m: float) -> float:
    return (scale_m**2 / (scale_m**2 + dx * dx + dy * dy)) ** 2


@inline
def _length(dx: float, dy: float) -> float:
    return math.sqrt(dx * dx + dy * dy)


@part
def _read_entries(entries: Floats32, work: Floats) -> tuple[int, int, int, float]:
    """Fill the working space. Gives where the sites, pads and UAVs end, and the mean log data."""
    sites = pads = uavs = 0
    seats = logs = 0.0
    for i in range(len(entries)):
        entry = entries[i]
        sites, pads, uavs = sites + int(entry[0]), pads + int(entry[1]), uavs + int(entry[2])
        stretch = VIEW.offset_m / max(1 - _length(entry[_FLAGS], entry[_FLAGS + 1]), 1e-6)
        work[_X, i], work[_Y, i] = entry[_FLAGS] * stretch, entry[_FLAGS + 1] * stretch
    for k in range(sites):
        direct = VIEW.rate_bits_per_s_per_hz * _undo(entries[k, _DIRECT])
        data = _undo(entries[k, _HAD_LEAST]) + direct * _HEAD_START_S / VIEW.had_bits_per_hz
        work[_SEATS, k], work[_LOG_DATA, k] = _undo(entries[k, _SIZE]), math.log(data + 1e-6)
        seats, logs = seats + work[_SEATS, k], logs + work[_SEATS, k] * work[_LOG_DATA, k]
    mean_log = logs / max(seats, 1e-9)
    for k in range(sites):
        work[_LOG_DATA, k] = min(max(work[_LOG_DATA, k] - mean_log, -2.0), 2.0)
        work[_NEED, k] = work[_SEATS, k] * math.exp(-work[_LOG_DATA, k])
        work[_FREE, k] = work[_SEATS, k] * (1 - entries[k, _ON_OTHERS])
    return sites, sites + pads, sites + pads + uavs, mean_log


@inline
def _site_facts(entry: Floats32, work: Floats, k: int, out: Floats32) -> None:
    seats, had = work[_SEATS, k], _undo(entry[_HAD])
    out[REAL], out[1], out[2] = seats > 0, min(seats, 1.0), 2 * entry[_SIZE]
    out[3], out[4] = 2 * work[_LOG_DATA, k], 3 * work[_NEED, k] / (work[_NEED, k] + 2)
    out[5], out[6], out[7] = 2 * entry[_SPREAD], entry[_ON_ME], entry[_ON_OTHERS]
    out[8], out[9] = 3 * (had - _undo(entry[_HAD_LEAST])) / (had + 0.1), entry[_GETTING]


@inline
def _surroundings(
    x: float, y: float, work: Floats, sites: int, out: Floats32, vectors: Floats32
) -> None:
    """The sites around a place, and around the middle of the way there."""
    close = wide = far = free = on_the_way = close_x = close_y = wide_x = wide_y = 0.0
    for k in range(sites):
        dx, dy, need = work[_X, k] - x, work[_Y, k] - y, work[_NEED, k]
        a, b = need * _near(dx, dy, 350.0), need * _near(dx, dy, 800.0)
        close, close_x, close_y = close + a, close_x + a * dx, close_y + a * dy
        wide, wide_x, wide_y = wide + b, wide_x + b * dx, wide_y + b * dy
        far += need * _near(dx, dy, 1800.0)
        free += work[_FREE, k] * _near(dx, dy, 120.0)
        on_the_way += need * _near(dx + x / 2, dy + y / 2, 400.0)
    out[10], out[11], out[12] = 3 * close / (close + 2), 4 * wide / (wide + 3), 5 * far / (far + 5)
    out[13], out[14] = 2 * free / (free + 1), 3 * on_the_way / (on_the_way + 2)
    vectors[0, 0], vectors[0, 1] = close_x / (close + 0.1), close_y / (close + 0.1)
    vectors[1, 0], vectors[1, 1] = wide_x / (2 * wide + 0.2), wide_y / (2 * wide + 0.2)


@inline
def _company(
    x: float, y: float, uavs: Floats32, work: Floats, number: int, out: Floats32, vectors: Floats32
) -> None:
    """The other UAVs: who is at a place, who heads for it, and who is nearer than this one."""
    own_m, nearest_m = _length(x, y), _FAR_M
    close = wide = aim_ahead = aim_behind = close_ahead = ahead = to_x = to_y = 0.0
    for j in range(len(uavs)):
        dx, dy, other = x - work[_X, j], y - work[_Y, j], uavs[j]
        if other[_ITS_HOMING] or not other[_ITS_CHARGE]:
            continue
        its_m = _length(dx, dy)
        first = its_m + 1000 * other[_ITS_SWAP] < own_m + (0.5 if j < number else -0.5)
        along = max((dx * other[_ITS_VX] + dy * other[_ITS_VY]) / (its_m + 1), 0.0)
        aim, here = along**16, _near(dx, dy, 500.0) * (other[_ITS_SWAP] == 0)
        aim_ahead, aim_behind = aim_ahead + aim * first, aim_behind + aim * (not first)
        at_it = _near(dx, dy, 170.0) * (other[_ITS_SWAP] == 0)
        close, close_ahead = close + at_it, close_ahead + at_it * first
        wide, to_x, to_y = wide + here, to_x - here * dx, to_y - here * dy
        ahead, nearest_m = ahead + first, min(nearest_m, its_m)
    out[15], out[16], out[17] = min(close, 2.0), min(close_ahead, 2.0), min(wide, 3.0)
    out[18], out[19] = min(aim_ahead, 2.0), min(aim_behind, 2.0)
    out[20], out[21] = 2 * ahead / (ahead + 2), 2 * nearest_m / (nearest_m + 800)
    vectors[2, 0], vectors[2, 1] = to_x / (2 * wide + 1), to_y / (2 * wide + 1)


@inline
def _from_pad_m(x: float, y: float, work: Floats, first: int, last: int) -> float:
    least_m = _FAR_M if last > first else 0.0
    for pad in range(first, last):
        least_m = min(least_m, _length(work[_X, pad] - x, work[_Y, pad] - y))
    return least_m


@inline
def _own_facts(
    block: Floats32,
    entries: Floats32,
    work: Floats,
    ends: tuple[int, int, int, float],
    out: Floats32,
) -> None:
    sites, pads, uavs, mean_log = ends
    seats = rate = spread = charges = down = 0.0
    for k in range(sites):
        seats, spread = seats + work[_SEATS, k], spread + work[_SEATS, k] * work[_LOG_DATA, k] ** 2
        rate += work[_NEED, k] * _undo(entries[k, _GETTING])
    for j in range(pads, uavs):
        charges += entries[j, _ITS_CHARGE]
        down += entries[j, _ITS_SWAP] + entries[j, _ITS_HOMING]
    fleet, charge = uavs - pads + 1, block[LOCAL.charge]
    time = min(_undo(block[_TIME]) * VIEW.time_s / 900, 2.0) - 1
    out[0], out[1], out[2] = block[LOCAL.altitude], block[LOCAL.load], 2 * block[LOCAL.gain]
    out[3], out[4] = 4 * charge - 2, charge < 0.5
    out[5], out[6] = block[_SWAP_LEFT], block[_HOMING]
    out[7], out[8] = 2 * time, 2 * max(time, 0.0) ** 8
    out[9] = min(_undo(block[_ENDURANCE]) * VIEW.time_s / 450, 2.0) - 1
    out[10], out[11] = (
        _from_pad_m(0.0, 0.0, work, sites, pads) / 1000,
        _length(block[_VX], block[_VY]),
    )
    out[12], out[13] = 4 * fleet / (fleet + seats) - 1, min(max(mean_log, -2.0), 3.0)
    out[14], out[15] = min(rate / fleet, 4.0), 3 * math.sqrt(spread / max(seats, 1e-9))
    out[16], out[17] = charges / fleet, 2 * down / fleet


@part
def _describe(
    block: Floats32,
    entries: Floats32,
    work: Floats,
    facts: Floats32,
    vectors: Floats32,
    own: Floats32,
) -> int:
    ends = _read_entries(entries, work)
    sites, pads, uavs, _ = ends
    _own_facts(block, entries, work, ends, own)
    number = int(block[_NUMBER] * (uavs - pads + 1) + 0.5)
    for place in range(1 + pads):
        i, out, at = place - 1, facts[place], vectors[place]
        x, y = (work[_X, i], work[_Y, i]) if place else (0.0, 0.0)
        out[REAL], out[22], out[23] = 1, place == 0, i >= sites
        if 0 <= i < sites:
            _site_facts(entries[i], work, i, out)
        _surroundings(x, y, work, sites, out, at[1:])
        _company(x, y, entries[pads:uavs], work[:, pads:], number, out, at[1:])
        distance_m = _length(x, y)
        out[24], out[25] = min(distance_m, _FAR_M) / 700, 2 * _near(x, y, 250.0)
        out[26] = (x * block[_VX] + y * block[_VY]) / (distance_m + 20)
        out[27] = _from_pad_m(x, y, work, sites, pads) / 1000
        at[0, 0], at[0, 1] = x, y
        at[4, 0], at[4, 1] = -100 * x / (distance_m + 20), -100 * y / (distance_m + 20)
    return 1 + pads


@kernel
def describe(blocks: Floats32) -> tuple[Floats32, Floats32, Floats32, Floats32, Ints]:
    """For N blocks, which may end in zeros, and their T places at most:

    (N, T, N_FACTS) facts; (N, T, 1 + N_VECTORS, 2) each place's offset and some vectors at it, in
    metres; (N, N_OWN) facts of the UAV; (N,) its reach in metres; and (N,) the number of places.
    """
    n_entries, most = (blocks.shape[1] - _FIRST) // _WIDTH, 1
    for block in blocks:
        flags = block[_FIRST::_WIDTH].sum() + block[_FIRST + 1 :: _WIDTH].sum()
        most = max(most, 1 + int(flags))
    facts = np.zeros((len(blocks), most, N_FACTS), np.float32)
    vectors = np.zeros((len(blocks), most, 1 + N_VECTORS, 2), np.float32)
    own, reach_m = np.empty((len(blocks), N_OWN), np.float32), np.empty(len(blocks), np.float32)
    counts, work = np.empty(len(blocks), np.int64), np.empty((6, n_entries))
    for n in range(len(blocks)):
        entries = blocks[n, _FIRST:].reshape(n_entries, _WIDTH)
        counts[n] = _describe(blocks[n], entries, work, facts[n], vectors[n], own[n])
        reach_m[n] = VIEW.reach_m * _undo(blocks[n, _REACH])
    return facts, vectors, own, reach_m, counts
