"""A block of ``observation="sites"`` as places that a UAV could fly to: here, each site, each pad.

A place is described by measurements that no rotation or mirror changes: what is there, what is
around it, and where the other UAVs are. None of them ranks the places. ``features.py`` names and
explains them. Stored agents depend on every number here.
"""

import math
from collections import namedtuple
from typing import Any, NamedTuple

import numpy as np

from hapuav_gym.common import Floats, Floats32, Ints
from hapuav_gym.compiling import inline, kernel, part
from hapuav_gym.envs import LOCAL_VIEW as LOCAL
from hapuav_gym.envs import SITE_VIEW as VIEW

from .features import OWN, PLACE, VECTOR
from .queues import read_queue


def _columns(names: tuple[str, ...], first: int) -> Any:
    """The observation's columns by name, in a form that compiled code can read."""
    return namedtuple("Columns", names)(*range(first, first + len(names)))


_FIRST_ENTRY, _ENTRY_SIZE = VIEW.first_entry, VIEW.entry_size
_SELF = _columns(VIEW.own, LOCAL.size)  # in a block
_KIND = _columns(VIEW.kinds, 0)  # in any entry
_SITE = _columns(VIEW.sites, len(VIEW.kinds))  # in a site's entry; all entries share its x and y
_UAV = _columns(VIEW.uavs, len(VIEW.kinds))  # in another UAV's entry

_HEAD_START_S = 600.0  # of the direct rate, added to users' data so that its logarithm is finite
_FAR_M = 4000.0  # Greater distances count as this one.


class _Decoded(NamedTuple):
    """A value for each entry of one block. All but the offsets are for sites only."""

    x_m: Floats  # from the UAV
    y_m: Floats
    size: Floats
    unserved: Floats  # the part of the size that no other UAV serves
    need: Floats
    log_data: Floats  # less the mean of all users


class _Ends(NamedTuple):
    """Where each kind of entry ends. Sites come first, then pads, then the other UAVs."""

    sites: int
    pads: int
    uavs: int


@inline
def _unsquash(share: float) -> float:
    """The inverse of ``x / (x + 1)``."""
    return share / max(1 - share, 1e-6)


@inline
def _closeness(dx: float, dy: float, scale_m: float) -> float:
    """1 at no distance, a quarter at ``scale_m``, and towards 0 beyond."""
    return (scale_m**2 / (scale_m**2 + dx * dx + dy * dy)) ** 2


@inline
def _length(dx: float, dy: float) -> float:
    return math.sqrt(dx * dx + dy * dy)


@inline
def _put(vector: Floats32, x: float, y: float) -> None:
    vector[0], vector[1] = x, y


@part
def _decode_offsets(entries: Floats32, decoded: _Decoded) -> _Ends:
    """Turn the entries' squashed offsets into metres, and count the entries of each kind."""
    n_sites = n_pads = n_uavs = 0
    for i in range(len(entries)):
        entry = entries[i]
        n_sites += int(entry[_KIND.sites])
        n_pads += int(entry[_KIND.pads])
        n_uavs += int(entry[_KIND.uavs])
        stretch_m = VIEW.offset_m / max(1 - _length(entry[_SITE.x], entry[_SITE.y]), 1e-6)
        decoded.x_m[i] = entry[_SITE.x] * stretch_m
        decoded.y_m[i] = entry[_SITE.y] * stretch_m
    return _Ends(sites=n_sites, pads=n_sites + n_pads, uavs=n_sites + n_pads + n_uavs)


@part
def _decode_sites(sites: Floats32, decoded: _Decoded) -> float:
    """Work out the sites' size, log data and need. Returns the users' mean log data."""
    total_size = total_log_data = 0.0
    for k in range(len(sites)):
        direct = VIEW.rate_bits_per_s_per_hz * _unsquash(sites[k, _SITE.direct])
        data = _unsquash(sites[k, _SITE.had_least]) + direct * _HEAD_START_S / VIEW.had_bits_per_hz
        decoded.size[k] = _unsquash(sites[k, _SITE.size])
        decoded.log_data[k] = math.log(data + 1e-6)
        total_size += decoded.size[k]
        total_log_data += decoded.size[k] * decoded.log_data[k]
    mean_log_data = total_log_data / max(total_size, 1e-9)
    for k in range(len(sites)):
        decoded.log_data[k] = min(max(decoded.log_data[k] - mean_log_data, -2.0), 2.0)
        decoded.need[k] = decoded.size[k] * math.exp(-decoded.log_data[k])
        decoded.unserved[k] = decoded.size[k] * (1 - sites[k, _SITE.on_others])
    return mean_log_data


@part
def _decode_queues(queues: Floats32, decoded: _Decoded) -> float:
    """Put the queues in place of the data that the sites have had. Returns the mean log backlog."""
    total_size = total_log_backlog = 0.0
    for k in range(len(queues)):
        log_backlog, _, work = read_queue(queues[k])
        decoded.log_data[k], decoded.need[k] = log_backlog, decoded.size[k] * work
        total_size += decoded.size[k]
        total_log_backlog += decoded.size[k] * log_backlog
    return total_log_backlog / max(total_size, 1e-9)


@inline
def _describe_site(site: Floats32, decoded: _Decoded, k: int, out: Floats32) -> None:
    mean_data = _unsquash(site[_SITE.had])
    out[PLACE.exists] = decoded.size[k] > 0
    out[PLACE.load] = min(decoded.size[k], 1.0)
    out[PLACE.size] = 2 * site[_SITE.size]
    out[PLACE.log_data] = 2 * decoded.log_data[k]
    out[PLACE.need] = 3 * decoded.need[k] / (decoded.need[k] + 2)
    out[PLACE.spread] = 2 * site[_SITE.spread]
    out[PLACE.served_by_me] = site[_SITE.on_me]
    out[PLACE.served_by_others] = site[_SITE.on_others]
    out[PLACE.inequality] = 3 * (mean_data - _unsquash(site[_SITE.had_least])) / (mean_data + 0.1)
    out[PLACE.rate] = site[_SITE.getting]


@inline
def _describe_surroundings(
    x: float, y: float, decoded: _Decoded, ends: _Ends, out: Floats32, vectors: Floats32
) -> None:
    """The sites around the place at (x, y), and around the middle of the way there."""
    close = wide = far = unserved = on_the_way = 0.0
    close_x = close_y = wide_x = wide_y = 0.0
    for k in range(ends.sites):
        dx, dy = decoded.x_m[k] - x, decoded.y_m[k] - y
        need = decoded.need[k]
        need_close = need * _closeness(dx, dy, 350.0)
        need_wide = need * _closeness(dx, dy, 800.0)
        close += need_close
        close_x, close_y = close_x + need_close * dx, close_y + need_close * dy
        wide += need_wide
        wide_x, wide_y = wide_x + need_wide * dx, wide_y + need_wide * dy
        far += need * _closeness(dx, dy, 1800.0)
        unserved += decoded.unserved[k] * _closeness(dx, dy, 120.0)
        on_the_way += need * _closeness(dx + x / 2, dy + y / 2, 400.0)
    out[PLACE.need_close] = 3 * close / (close + 2)
    out[PLACE.need_wide] = 4 * wide / (wide + 3)
    out[PLACE.need_far] = 5 * far / (far + 5)
    out[PLACE.unserved_close] = 2 * unserved / (unserved + 1)
    out[PLACE.need_on_the_way] = 3 * on_the_way / (on_the_way + 2)
    _put(vectors[VECTOR.to_need_close], close_x / (close + 0.1), close_y / (close + 0.1))
    _put(vectors[VECTOR.to_need_wide], wide_x / (2 * wide + 0.2), wide_y / (2 * wide + 0.2))


@inline
def _describe_rivals(
    x: float,
    y: float,
    entries: Floats32,
    decoded: _Decoded,
    ends: _Ends,
    own_number: int,
    out: Floats32,
    vectors: Floats32,
) -> None:
    """The other UAVs: who is at the place (x, y), who heads for it, and who is nearer to it."""
    own_m, nearest_m = _length(x, y), _FAR_M
    close = close_ahead = wide = ahead = coming_ahead = coming_behind = to_x = to_y = 0.0
    for i in range(ends.pads, ends.uavs):
        rival = entries[i]
        if rival[_UAV.homing] or not rival[_UAV.charge]:
            continue
        dx, dy = x - decoded.x_m[i], y - decoded.y_m[i]
        rival_m = _length(dx, dy)
        tie_break_m = 0.5 if i - ends.pads < own_number else -0.5  # The lower number wins a tie.
        is_ahead = rival_m + 1000 * rival[_UAV.swap_left] < own_m + tie_break_m
        closing_speed = max((dx * rival[_UAV.vx] + dy * rival[_UAV.vy]) / (rival_m + 1), 0.0)
        coming = closing_speed**16  # nearly 0 unless it flies straight there at full speed
        in_the_air = rival[_UAV.swap_left] == 0
        is_close = _closeness(dx, dy, 170.0) if in_the_air else 0.0
        is_around = _closeness(dx, dy, 500.0) if in_the_air else 0.0
        close += is_close
        wide += is_around
        to_x, to_y = to_x - is_around * dx, to_y - is_around * dy
        nearest_m = min(nearest_m, rival_m)
        if is_ahead:
            ahead += 1
            close_ahead += is_close
            coming_ahead += coming
        else:
            coming_behind += coming
    out[PLACE.rivals_close] = min(close, 2.0)
    out[PLACE.rivals_close_ahead] = min(close_ahead, 2.0)
    out[PLACE.rivals_wide] = min(wide, 3.0)
    out[PLACE.rivals_coming_ahead] = min(coming_ahead, 2.0)
    out[PLACE.rivals_coming_behind] = min(coming_behind, 2.0)
    out[PLACE.rivals_ahead] = 2 * ahead / (ahead + 2)
    out[PLACE.nearest_rival] = 2 * nearest_m / (nearest_m + 800)
    _put(vectors[VECTOR.to_rivals], to_x / (2 * wide + 1), to_y / (2 * wide + 1))


@inline
def _pad_distance_m(x: float, y: float, decoded: _Decoded, ends: _Ends) -> float:
    least_m = _FAR_M if ends.pads > ends.sites else 0.0
    for pad in range(ends.sites, ends.pads):
        least_m = min(least_m, _length(decoded.x_m[pad] - x, decoded.y_m[pad] - y))
    return least_m


@inline
def _describe_own(
    block: Floats32,
    entries: Floats32,
    decoded: _Decoded,
    ends: _Ends,
    mean_log_data: float,
    out: Floats32,
) -> None:
    total_size = squares = weighted_rate = others_charge = others_away = 0.0
    for k in range(ends.sites):
        total_size += decoded.size[k]
        squares += decoded.size[k] * decoded.log_data[k] ** 2
        weighted_rate += decoded.need[k] * _unsquash(entries[k, _SITE.getting])
    for i in range(ends.pads, ends.uavs):
        others_charge += entries[i, _UAV.charge]
        others_away += entries[i, _UAV.swap_left] + entries[i, _UAV.homing]
    n_uavs = ends.uavs - ends.pads + 1
    time = min(_unsquash(block[_SELF.time]) * VIEW.time_s / 900, 2.0) - 1
    out[OWN.altitude] = block[LOCAL.altitude]
    out[OWN.load] = block[LOCAL.load]
    out[OWN.gain] = 2 * block[LOCAL.gain]
    out[OWN.charge] = 4 * block[LOCAL.charge] - 2
    out[OWN.may_land] = block[LOCAL.charge] < 0.5
    out[OWN.swap_left] = block[_SELF.swap_left]
    out[OWN.homing] = block[_SELF.homing]
    out[OWN.time] = 2 * time
    out[OWN.near_the_end] = 2 * max(time, 0.0) ** 8
    out[OWN.endurance] = min(_unsquash(block[_SELF.endurance]) * VIEW.time_s / 450, 2.0) - 1
    out[OWN.pad_distance] = _pad_distance_m(0.0, 0.0, decoded, ends) / 1000
    out[OWN.speed] = _length(block[_SELF.vx], block[_SELF.vy])
    out[OWN.fleet_capacity] = 4 * n_uavs / (n_uavs + total_size) - 1
    out[OWN.mean_log_data] = min(max(mean_log_data, -2.0), 3.0)
    out[OWN.weighted_rate] = min(weighted_rate / n_uavs, 4.0)
    out[OWN.log_data_spread] = 3 * math.sqrt(squares / max(total_size, 1e-9))
    out[OWN.others_charge] = others_charge / n_uavs
    out[OWN.others_away] = 2 * others_away / n_uavs


@part
def _describe_block(
    block: Floats32,
    entries: Floats32,
    reads_queues: bool,
    decoded: _Decoded,
    features: Floats32,
    all_vectors: Floats32,
    own: Floats32,
) -> int:
    """Describe one UAV and its places. Returns the number of places."""
    ends = _decode_offsets(entries, decoded)
    mean_log_data = _decode_sites(entries[: ends.sites], decoded)
    queues = entries[ends.uavs : ends.uavs + (ends.sites if reads_queues else 0)]
    if len(queues):
        mean_log_data = _decode_queues(queues, decoded)
    _describe_own(block, entries, decoded, ends, mean_log_data, own)
    n_uavs, n_places = ends.uavs - ends.pads + 1, 1 + ends.pads
    own_number = int(block[_SELF.number] * n_uavs + 0.5)
    for place in range(n_places):
        out, vectors = features[place], all_vectors[place]
        is_here, entry = place == 0, place - 1  # The first place has no entry.
        x, y = (0.0, 0.0) if is_here else (decoded.x_m[entry], decoded.y_m[entry])
        out[PLACE.exists] = 1
        if not is_here and entry < ends.sites:
            _describe_site(entries[entry], decoded, entry, out)
            if entry < len(queues):
                out[PLACE.inequality] = read_queue(queues[entry])[1]
        _describe_surroundings(x, y, decoded, ends, out, vectors)
        _describe_rivals(x, y, entries, decoded, ends, own_number, out, vectors)
        distance_m = _length(x, y)
        out[PLACE.is_here] = is_here
        out[PLACE.is_pad] = entry >= ends.sites
        out[PLACE.distance] = min(distance_m, _FAR_M) / 700
        out[PLACE.closeness] = 2 * _closeness(x, y, 250.0)
        out[PLACE.closing_speed] = (x * block[_SELF.vx] + y * block[_SELF.vy]) / (distance_m + 20)
        out[PLACE.pad_distance] = _pad_distance_m(x, y, decoded, ends) / 1000
        _put(vectors[VECTOR.offset], x, y)
        _put(vectors[VECTOR.back], -100 * x / (distance_m + 20), -100 * y / (distance_m + 20))
    return n_places


@kernel
def describe(
    blocks: Floats32, reads_queues: bool
) -> tuple[Floats32, Floats32, Floats32, Floats32, Ints]:
    """The network's inputs for N blocks, which may end in zeros. The longest has T places.

    Returns:
        The places' (N, T, len(PLACE)) features and (N, T, len(VECTOR), 2) vectors, the UAVs'
        (N, len(OWN)) features, the (N,) metres of a step's flight, and the (N,) numbers of places.
    """
    n_blocks = len(blocks)
    n_entries = (blocks.shape[1] - _FIRST_ENTRY) // _ENTRY_SIZE
    most_places = 1
    for block in blocks:
        n_sites = block[_FIRST_ENTRY + _KIND.sites :: _ENTRY_SIZE].sum()
        n_pads = block[_FIRST_ENTRY + _KIND.pads :: _ENTRY_SIZE].sum()
        most_places = max(most_places, 1 + int(n_sites + n_pads))
    features = np.zeros((n_blocks, most_places, len(PLACE)), np.float32)
    vectors = np.zeros((n_blocks, most_places, len(VECTOR), 2), np.float32)
    own = np.empty((n_blocks, len(OWN)), np.float32)
    reach_m = np.empty(n_blocks, np.float32)
    n_places = np.empty(n_blocks, np.int64)
    decoded = _Decoded(
        x_m=np.empty(n_entries),
        y_m=np.empty(n_entries),
        size=np.empty(n_entries),
        unserved=np.empty(n_entries),
        need=np.empty(n_entries),
        log_data=np.empty(n_entries),
    )
    for n in range(n_blocks):
        entries = blocks[n, _FIRST_ENTRY:].reshape(n_entries, _ENTRY_SIZE)
        n_places[n] = _describe_block(
            blocks[n], entries, reads_queues, decoded, features[n], vectors[n], own[n]
        )
        reach_m[n] = VIEW.reach_m * _unsquash(blocks[n, _SELF.reach])
    return features, vectors, own, reach_m, n_places
