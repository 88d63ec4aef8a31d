"""``observation="compact"``: a few dozen measurements for each UAV, each of order 1.

None of them ranks the sites. docs/stock-algorithms.md gives every column's formula.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from gymnasium import spaces

from ..actions import shortlist
from ..compiling import inline, kernel, part
from ..kernels.grouping import ends_run
from ..kernels.pads import LANDING_CHARGE
from ..kernels.selection import Selection, new_selection
from ..models.state import NO_SITE, THE_PAD, State
from ..scenario import Scenario
from ..simulation.worlds import Worlds
from ..utils.arrays import Bools, Floats, Floats32, Ints
from .base import BlockObservation
from .compact_layout import LIMIT, SITE, UAV, layout_of
from .local import squash
from .served import GAIN_MBPS, PULL_X, PULL_Y, SERVED, sum_served

_KM = 1000.0
_TIME_S = 1000.0
_FULL_BITS_PER_S_PER_HZ = 4.0  # on each seat; with that a UAV is a yardstick for rates
_BACKLOG_S = 30.0
_MOST_SPACING_KM = 1.5
_HEAD_START_S = 600.0  # of the direct rate, added to what users have had: that starts at nothing

_INVERSE_DATA, _RELAYED, _BY_UAV = range(3)  # what is summed over each site; the last for each UAV

_Shown = tuple[Ints, Ints, int]
"""The columns of a UAV, those of a site, and how many sites are listed."""


class Scales(NamedTuple):
    """The scenario's constants that the columns need."""

    altitude_min_m: float
    altitude_max_m: float
    capacity: float
    battery_j: float
    step_s: float


class CompactObservation(BlockObservation):
    """Each UAV's own state, and an entry for each site on its shortlist."""

    def __init__(self, worlds: Worlds, in_turn: bool = False) -> None:
        self._layout = layout_of(worlds)
        self._n_blocks = 1 if in_turn else worlds.scenario.n_uavs
        self.columns = self._layout.names
        super().__init__(worlds)

    @staticmethod
    def block_size(worlds: Worlds) -> int:
        return len(layout_of(worlds).names)

    def space(self, scenario: Scenario) -> spaces.Space[Any]:
        size = self._n_blocks * len(self._layout.names)
        return spaces.Box(-LIMIT, LIMIT, (size,), np.float32)

    def in_turn(self) -> "CompactObservation":
        return CompactObservation(self.worlds, in_turn=True)

    def write(self, out: Floats32) -> None:
        self.worlds.sites()  # This brings their arrays up to date.
        _observe(*self._inputs.of(self.worlds.state, self._gather), out)  # type: ignore[call-arg]

    def _gather(self, state: State) -> tuple[Any, ...]:
        s, users, fleet, pads = self.worlds.scenario, state.users, state.fleet, state.pads
        scales = Scales(
            altitude_min_m=s.altitude_min_m,
            altitude_max_m=s.altitude_max_m,
            capacity=float(s.uav_capacity),
            battery_j=self.worlds.flight.battery_j,
            step_s=s.step_s,
        )
        arrays = _Arrays(
            steps=users.steps,
            band_mhz=users.relay_mhz,
            users_m=users.positions_m,
            present=users.present,
            earlier_mbit=users.earlier_mbit,
            direct_mbps=users.direct_mbps,
            serving=state.service.serving,
            rates_mbps=state.service.rates_mbps,
            labels=state.sites.labels,
            centres_m=state.sites.centres_m,
            sizes=state.sites.sizes,
            backlog_mbit=state.traffic.site_backlog_mbit,
            arrived_mbit=state.traffic.site_arrived_mbit,
            uavs_m=fleet.positions_m,
            energy_j=fleet.energy_j,
            bound_for=state.orders.bound_for,
            pads_m=pads.positions_m,
            swap_left_s=pads.swap_left_s,
            homing=pads.homing,
        )
        layout = self._layout
        uav_columns = np.array([getattr(UAV, name) for name in layout.uav])
        site_columns = np.array([getattr(SITE, name) for name in layout.site])
        shown = (uav_columns, site_columns, layout.n_listed)
        return tuple(arrays), tuple(scales), shown


class _Arrays(NamedTuple):
    """The state that the kernel reads, with the worlds along the first axis."""

    steps: Ints
    band_mhz: Floats
    users_m: Floats
    present: Bools
    earlier_mbit: Floats
    direct_mbps: Floats
    serving: Ints
    rates_mbps: Floats
    labels: Ints
    centres_m: Floats
    sizes: Ints
    backlog_mbit: Floats  # of each site, or of none without traffic
    arrived_mbit: Floats
    uavs_m: Floats
    energy_j: Floats
    bound_for: Ints
    pads_m: Floats
    swap_left_s: Floats
    homing: Bools


class _Workspace(NamedTuple):
    """Working space for one world."""

    relayed: Selection
    inverses: Floats  # (U,)
    uav_sums: Floats  # (M, 4)
    site_sums: Floats  # (K, 2 + M)
    own: Floats  # every column of a UAV
    entry: Floats  # every column of a site
    keys: Floats  # (K,)
    listed: Ints


@inline
def _length_km(dx_m: float, dy_m: float) -> float:
    return math.sqrt(dx_m * dx_m + dy_m * dy_m) / _KM


@inline
def _sum_served(a: _Arrays, w: int, work: _Workspace) -> None:
    """What each UAV's users add up to, and how many of each site's users it has."""
    serving, labels, site_sums = a.serving[w], a.labels[w], work.site_sums
    links = serving, a.rates_mbps[w], a.direct_mbps[w]
    n_relayed = sum_served(a.users_m[w], a.uavs_m[w], *links, work.relayed, work.uav_sums)
    for i in range(n_relayed):
        u = work.relayed.indices[i]
        site = np.uint64(labels[u])
        site_sums[site, _RELAYED] += 1
        site_sums[site, np.uint64(_BY_UAV + serving[u])] += 1


@inline
def _sum_load(a: _Arrays, w: int, m: int, work: _Workspace) -> None:
    """Only one UAV's users and their gain. An agent that picks sites sees no more of them."""
    served, gain_mbps = 0, 0.0
    for u in range(a.serving.shape[1]):
        is_mine = a.serving[w, u] == m
        served += is_mine
        gain_mbps += is_mine * (a.rates_mbps[w, u] - a.direct_mbps[w, u])
    work.uav_sums[m, SERVED], work.uav_sums[m, GAIN_MBPS] = served, gain_mbps


@inline
def _sum_data(a: _Arrays, w: int, step_s: float, work: _Workspace) -> float:
    """Each site's sum of 1 / data. Returns the mean of that over all users."""
    lasted_s = step_s if a.steps[w] > 0 else 0.0
    inverses, labels = work.inverses, a.labels[w]
    for u in range(len(inverses)):
        had_mbit = a.earlier_mbit[w, u] + a.rates_mbps[w, u] * lasted_s
        inverses[u] = a.present[w, u] / (had_mbit + _HEAD_START_S * a.direct_mbps[w, u] + 1e-9)
    total = in_this_run = 0.0
    for u in range(len(inverses)):
        in_this_run += inverses[u]
        if ends_run(labels, u):
            work.site_sums[labels[u], _INVERSE_DATA] += in_this_run
            total, in_this_run = total + in_this_run, 0.0
    return float(total / max(a.sizes[w].sum(), 1))


@inline
def _describe_uav(a: _Arrays, w: int, m: int, scales: Scales, work: _Workspace) -> None:
    own, sums = work.own, work.uav_sums[m]
    x_m, y_m, z_m = a.uavs_m[w, m, 0], a.uavs_m[w, m, 1], a.uavs_m[w, m, 2]
    span_m = scales.altitude_max_m - scales.altitude_min_m
    own[UAV.altitude] = (z_m - scales.altitude_min_m) / span_m if span_m else 0.0
    own[UAV.load] = sums[SERVED] / scales.capacity
    own[UAV.gain] = sums[GAIN_MBPS] / (_FULL_BITS_PER_S_PER_HZ * a.band_mhz[w] * scales.capacity)
    pull_x, pull_y, _ = squash(sums[PULL_X], sums[PULL_Y], 0.005 * scales.capacity)
    own[UAV.pull_x], own[UAV.pull_y] = pull_x, pull_y
    charge = a.energy_j[w, m] / scales.battery_j if a.energy_j[w, m] < math.inf else 1.0
    own[UAV.charge] = 4 * charge - 2
    own[UAV.may_land] = charge < LANDING_CHARGE
    own[UAV.obeys] = a.swap_left_s[w, m] == 0 and not a.homing[w, m]
    own[UAV.to_pad] = a.bound_for[w, m] == THE_PAD
    own[UAV.time] = a.steps[w] * scales.step_s / _TIME_S - 1
    if a.pads_m.shape[1]:
        pad_x_m, pad_y_m = shortlist.nearest_pad_m(a.pads_m[w], x_m, y_m)
        own[UAV.pad_x], own[UAV.pad_y] = (pad_x_m - x_m) / _KM, (pad_y_m - y_m) / _KM
        own[UAV.pad_distance] = _length_km(pad_x_m - x_m, pad_y_m - y_m)


@inline
def _backlog(a: _Arrays, w: int, site: int, full_mbps: float) -> float:
    return math.log(0.25 + a.backlog_mbit[w, site] / full_mbps / _BACKLOG_S)


@inline
def _is_away(a: _Arrays, w: int, m: int) -> bool:
    """Whether a UAV is at a pad, or on its way to one."""
    return bool(a.bound_for[w, m] == THE_PAD or a.swap_left_s[w, m] > 0 or a.homing[w, m])


@inline
def _describe_others(a: _Arrays, w: int, m: int, scales: Scales, work: _Workspace) -> None:
    """Means over the other UAVs. One that is away, or has no site yet, adds none of a site's."""
    n_uavs = a.uavs_m.shape[1]
    full_mbps = _FULL_BITS_PER_S_PER_HZ * a.band_mhz[w] * scales.capacity
    gain_mbps = away = distance_km = backlog = 0.0
    for u in range(a.serving.shape[1]):
        is_theirs = (a.serving[w, u] >= 0) & (a.serving[w, u] != m)
        gain_mbps += is_theirs * (a.rates_mbps[w, u] - a.direct_mbps[w, u])
    for other in range(n_uavs):
        if other == m:
            continue
        site, uav_m = a.bound_for[w, other], a.uavs_m[w, other]
        if _is_away(a, w, other):
            away += 1
        elif site != NO_SITE:
            site_m = a.centres_m[w, site]
            distance_km += min(_length_km(site_m[0] - uav_m[0], site_m[1] - uav_m[1]), 1.0)
            backlog += _backlog(a, w, site, full_mbps)
    n_others = max(n_uavs - 1, 1)
    work.own[UAV.others_gain] = 2 * gain_mbps / full_mbps / n_others - 2
    work.own[UAV.others_away] = 3 * away / n_others - 0.5
    work.own[UAV.others_distance] = 3 * distance_km / n_others - 0.5
    work.own[UAV.others_backlog] = 1.5 * backlog / n_others


@inline
def _spacing_km(a: _Arrays, w: int, m: int, site: int) -> float:
    """From a site to the nearest one that another UAV is bound for, unless that UAV is away."""
    least_km, site_m = _MOST_SPACING_KM, a.centres_m[w, site]
    for other in range(a.bound_for.shape[1]):
        if other != m and a.bound_for[w, other] != NO_SITE and not _is_away(a, w, other):
            theirs_m = a.centres_m[w, a.bound_for[w, other]]
            least_km = min(least_km, _length_km(theirs_m[0] - site_m[0], theirs_m[1] - site_m[1]))
    return least_km


@inline
def _describe_site(
    a: _Arrays, w: int, m: int, site: int, scales: Scales, mean_inverse: float, work: _Workspace
) -> None:
    entry, sums, size = work.entry, work.site_sums[site], a.sizes[w, site]
    x_m, y_m = a.centres_m[w, site, 0], a.centres_m[w, site, 1]
    dx_m, dy_m = x_m - a.uavs_m[w, m, 0], y_m - a.uavs_m[w, m, 1]
    entry[SITE.x], entry[SITE.y] = dx_m / _KM, dy_m / _KM
    entry[SITE.distance] = 2 * _length_km(dx_m, dy_m) - 1
    entry[SITE.size] = 2 * (size / scales.capacity - 1)
    entry[SITE.on_others] = (sums[_RELAYED] - sums[_BY_UAV + m]) / size
    entry[SITE.mine] = a.bound_for[w, m] == site
    entry[SITE.taken] = -entry[SITE.mine]
    for each in range(a.bound_for.shape[1]):
        entry[SITE.taken] += a.bound_for[w, each] == site
    if a.backlog_mbit.shape[1]:
        full_mbps = _FULL_BITS_PER_S_PER_HZ * a.band_mhz[w] * scales.capacity
        entry[SITE.backlog] = _backlog(a, w, site, full_mbps)
        entry[SITE.arrived] = 2 * a.arrived_mbit[w, site] / scales.step_s / full_mbps - 1
        entry[SITE.spacing] = 2 * _spacing_km(a, w, m, site) - 2
    if mean_inverse:
        entry[SITE.had] = 3 * math.log(mean_inverse * size / sums[_INVERSE_DATA])
    if a.pads_m.shape[1]:
        pad_x_m, pad_y_m = shortlist.nearest_pad_m(a.pads_m[w], x_m, y_m)
        entry[SITE.pad_distance] = _length_km(pad_x_m - x_m, pad_y_m - y_m) - 1


@inline
def _show(values: Floats, columns: Ints, out: Floats32, at: int) -> int:
    """Write these columns from a place in the observation on, and give the next place."""
    for i in range(len(columns)):
        out[np.uint64(at + i)] = min(max(values[np.uint64(columns[i])], -LIMIT), LIMIT)
    return at + len(columns)


@part
def _observe_each(
    a: _Arrays, scales: Scales, shown: _Shown, work: _Workspace, out: Floats32
) -> None:
    uav_columns, site_columns, n_listed = shown
    shows_pull, shows_data = UAV.pull_x in uav_columns, SITE.had in site_columns
    shows_others, n_uavs = UAV.others_gain in uav_columns, a.uavs_m.shape[1]
    n_blocks = out.shape[1] // (len(uav_columns) + n_listed * len(site_columns))
    for w in range(len(out)):
        work.site_sums[:] = 0
        if shows_pull:
            _sum_served(a, w, work)
        mean_inverse = _sum_data(a, w, scales.step_s, work) if shows_data else 0.0
        at = 0
        for block in range(n_blocks):
            m = a.steps[w] % n_uavs if n_blocks == 1 else block
            if not shows_pull:
                _sum_load(a, w, m, work)
            _describe_uav(a, w, m, scales, work)
            if shows_others:
                _describe_others(a, w, m, scales, work)
            at = _show(work.own, uav_columns, out[w], at)
            sites = (a.centres_m[w], a.sizes[w], a.backlog_mbit[w])
            shortlist.list_sites(m, a.uavs_m[w], a.bound_for[w], sites, work.keys, work.listed)
            for site in work.listed:
                if site == NO_SITE:
                    work.entry[:] = 0
                    work.entry[SITE.size] = -2  # as for a size of nothing
                else:
                    _describe_site(a, w, m, site, scales, mean_inverse, work)
                at = _show(work.entry, site_columns, out[w], at)


@kernel
def _observe(
    arrays: tuple[Any, ...],  # the values of _Arrays
    scales: tuple[float, ...],  # the values of Scales
    shown: _Shown,
    out: Floats32,  # (B, blocks · block), written
) -> None:
    """Write every UAV's block, or that of the one whose turn it is if there is room for one."""
    a, (_, _, n_listed) = _Arrays(*arrays), shown
    n_users, n_uavs, n_sites = a.serving.shape[1], a.uavs_m.shape[1], a.sizes.shape[1]
    work = _Workspace(
        relayed=new_selection(n_users),
        inverses=np.empty(n_users),
        uav_sums=np.zeros((n_uavs, 4)),
        site_sums=np.empty((n_sites, _BY_UAV + n_uavs)),
        own=np.zeros(len(UAV)),
        entry=np.zeros(len(SITE)),
        keys=np.empty(n_sites),
        listed=np.empty(n_listed, np.int64),
    )
    _observe_each(a, Scales(*scales), shown, work, out)
