"""``action="dispatch"``: the agent says where to go, and an autopilot does the flying."""

import math
from typing import Any

import numpy as np
from gymnasium import spaces

from ..compiling import kernel, part
from ..errors import InputError
from ..kernels.steering import Pace, steer
from ..models.altitudes import SPREADS_M, best_altitudes_m
from ..models.pads import swaps
from ..models.state import NO_SITE, THE_PAD, PerEpisode, State
from ..scenario import Scenario
from ..simulation.worlds import Worlds
from ..utils.arrays import Bools, Floats, Ints
from . import shortlist
from .base import BuiltInAction

Places = tuple[Floats, Ints, Floats, Floats]
"""The sites' centres, sizes and backlogs, and the pads."""


class Dispatch(BuiltInAction):
    """At each step one UAV, in turn, picks a site or the pad. It flies there until it picks again.

    The choices are the sites that the observation lists, in its order, and then the nearest pad if
    batteries are swapped. Picking an empty site changes nothing. With an agent on each UAV, all
    pick at every step.
    """

    def __init__(self, worlds: Worlds, each_uav: bool = False) -> None:
        s = worlds.scenario
        self.in_turn = not each_uav
        self._is_shortlist = s.observation == "compact"
        self._n_listed = shortlist.LENGTH if self._is_shortlist else worlds.population.n_sites
        self._n_choices = self._n_listed + swaps(s)
        self._altitudes_m = best_altitudes_m(s)
        self._as_rows = [np.full((1, 1), choice) for choice in range(self._n_choices)]
        self._inputs = PerEpisode()
        self._targets_m = np.empty((worlds.n_worlds, s.n_uavs, 3))
        self._velocities = np.empty((worlds.n_worlds, 3 * s.n_uavs))
        super().__init__(worlds)

    def space(self, scenario: Scenario) -> spaces.Space[Any]:
        if self.in_turn:
            return spaces.Discrete(self._n_choices)
        return spaces.MultiDiscrete([self._n_choices] * scenario.n_uavs)

    def checked(self, rows: Floats) -> Ints:
        choices = np.empty(rows.shape, np.int64)
        if not _as_choices(rows, self._n_choices, choices):
            wrong = rows[rows != choices][0]
            raise InputError(
                f"the action holds {wrong:g}; a dispatch is a whole 0 to {self._n_choices - 1}"
            )
        return choices

    def checked_one(self, action: Any) -> Any:
        is_whole = self.in_turn and isinstance(action, int | np.integer)
        if is_whole and 0 <= action < self._n_choices:
            return self._as_rows[action]
        return super().checked_one(action)

    def velocities(self, actions: Ints) -> Floats:
        self.worlds.sites()  # This brings their arrays up to date.
        _dispatch(actions, *self._inputs.of(self.worlds.state, self._gather))
        if self.worlds.district is not None:  # The straight way may be blocked.
            return self.worlds.towards(self._targets_m).reshape(len(actions), -1)
        return self._velocities

    def _gather(self, state: State) -> tuple[Any, ...]:
        s, users, orders = self.worlds.scenario, state.users, state.orders
        return (
            users.steps,
            (self._n_listed, self._is_shortlist),
            (users.positions_m, users.present, state.sites.labels),
            self._places(),
            state.fleet.positions_m,
            self._altitudes_m,
            (s.speed_mps, s.climb_mps, s.step_s),
            (orders.bound_for, orders.altitudes_m),
            self._targets_m,
            self._velocities,
        )

    def _places(self) -> Places:
        state, sites = self.worlds.state, self.worlds.sites()
        return sites.centres_m, sites.sizes, state.traffic.site_backlog_mbit, state.pads.positions_m

    def choices_m(self) -> Floats:
        """(B, M, choices, 2) where each choice would send each UAV now; NaN for an empty site."""
        state = self.worlds.state
        uavs_m = state.fleet.positions_m
        points_m = np.full((*uavs_m.shape[:2], self._n_choices, 2), np.nan)
        _locate_choices(
            (self._n_listed, self._is_shortlist),
            self._places(),
            uavs_m,
            state.orders.bound_for,
            points_m,
        )
        return points_m


@kernel
def _as_choices(rows: Floats, n_choices: int, choices: Ints) -> bool:
    """Write the nearest choices, and say whether the numbers were just those."""
    all_fit = True
    for world in range(rows.shape[0]):
        for i in range(rows.shape[1]):
            choices[world, i] = int(min(max(rows[world, i], 0.0), n_choices - 1.0))
            all_fit &= choices[world, i] == rows[world, i]
    return all_fit


@part
def _spread_m(users_m: Floats, present: Bools, labels: Ints, site: int, centre_m: Floats) -> float:
    """The RMS distance of a site's users from its centre."""
    squares_m2, count = 0.0, 0
    for u in range(len(labels)):
        if labels[u] == site and present[u]:
            squares_m2 += (users_m[0, u] - centre_m[0]) ** 2 + (users_m[1, u] - centre_m[1]) ** 2
            count += 1
    return math.sqrt(squares_m2 / count)


@part
def _altitude_m(spread_m: float, altitudes_m: Floats) -> float:
    """Between the two nearest of ``SPREADS_M``."""
    upper = 1
    while upper < len(SPREADS_M) - 1 and SPREADS_M[upper] < spread_m:
        upper += 1
    share = min((spread_m - SPREADS_M[upper - 1]) / (SPREADS_M[upper] - SPREADS_M[upper - 1]), 1.0)
    return float(altitudes_m[upper - 1] + share * (altitudes_m[upper] - altitudes_m[upper - 1]))


@part
def _list_choices(
    uav: int,
    uavs_m: Floats,
    bound_for: Ints,
    sites: shortlist.Sites,
    keys: Floats,  # working space for a shortlist; empty if all sites are listed
    listed: Ints,  # written
) -> None:
    _, sizes, _ = sites
    if len(keys):
        shortlist.list_sites(uav, uavs_m, bound_for, sites, keys, listed)
        return
    for site in range(len(sizes)):
        listed[site] = site if sizes[site] > 0 else NO_SITE


@kernel
def _dispatch(
    choices: Ints,  # (B, 1) of the UAV whose turn it is, or (B, M) of all
    steps: Ints,  # (B,)
    listing: tuple[int, bool],  # how many sites are listed, and whether that is the shortlist
    users: tuple[Floats, Bools, Ints],  # positions, presence and sites
    places: Places,
    uavs_m: Floats,  # (B, M, 3)
    altitudes_m: Floats,  # for each of SPREADS_M
    pace: Pace,
    orders: tuple[Ints, Floats],  # (B, M) where each UAV is bound and how high; updated
    targets_m: Floats,  # (B, M, 3), written
    velocities: Floats,  # (B, 3·M), written
) -> None:
    """Take the picks, and write where each UAV is to fly, and how to go straight there."""
    (n_listed, is_shortlist), (users_m, present, labels) = listing, users
    (centres_m, sizes, backlog_mbit, pads_m), (bound_for, order_altitudes_m) = places, orders
    n_worlds, n_uavs = bound_for.shape
    listed, keys = np.empty(n_listed, np.int64), np.empty(sizes.shape[1] if is_shortlist else 0)
    seen = np.empty(n_uavs, np.int64)
    for w in range(n_worlds):
        for m in range(n_uavs):  # All pick from the lists that they saw.
            seen[m] = bound_for[w, m]
        for i in range(choices.shape[1]):
            m = steps[w] % n_uavs if choices.shape[1] == 1 else i
            if choices[w, i] == n_listed:
                bound_for[w, m] = THE_PAD
                continue
            _list_choices(
                m, uavs_m[w], seen, (centres_m[w], sizes[w], backlog_mbit[w]), keys, listed
            )
            site = listed[choices[w, i]]
            if site != NO_SITE:
                spread_m = _spread_m(users_m[w], present[w], labels[w], site, centres_m[w, site])
                bound_for[w, m] = site
                order_altitudes_m[w, m] = _altitude_m(spread_m, altitudes_m)
        for m in range(n_uavs):
            site, target = bound_for[w, m], targets_m[w, m]
            target[0], target[1], target[2] = uavs_m[w, m, 0], uavs_m[w, m, 1], uavs_m[w, m, 2]
            if site == THE_PAD:
                target[0], target[1] = shortlist.nearest_pad_m(pads_m[w], target[0], target[1])
            elif site != NO_SITE and sizes[w, site] > 0:
                target[0], target[1] = centres_m[w, site, 0], centres_m[w, site, 1]
                target[2] = order_altitudes_m[w, m]
    steer(uavs_m, targets_m, pace, velocities)


@kernel
def _locate_choices(
    listing: tuple[int, bool],
    places: Places,
    uavs_m: Floats,
    bound_for: Ints,
    points_m: Floats,  # (B, M, choices, 2), written
) -> None:
    (n_listed, is_shortlist), (centres_m, sizes, backlog_mbit, pads_m) = listing, places
    listed, keys = np.empty(n_listed, np.int64), np.empty(sizes.shape[1] if is_shortlist else 0)
    for w in range(len(uavs_m)):
        for m in range(uavs_m.shape[1]):
            out = points_m[w, m]
            _list_choices(
                m, uavs_m[w], bound_for[w], (centres_m[w], sizes[w], backlog_mbit[w]), keys, listed
            )
            for i in range(n_listed):
                if listed[i] != NO_SITE:
                    out[i, 0], out[i, 1] = centres_m[w, listed[i], 0], centres_m[w, listed[i], 1]
            if len(out) > n_listed:
                out[-1, 0], out[-1, 1] = shortlist.nearest_pad_m(
                    pads_m[w], uavs_m[w, m, 0], uavs_m[w, m, 1]
                )
