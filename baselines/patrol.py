"""The policy ``patrol``: a rule that schedules crowds and swaps.

At every step, the UAV and site that promise the most gain in log data for the flight and a stay are
paired. What that UAV will give is counted, and the next pair is chosen. A UAV that needs another
swap anyway takes it early if the pad is on its way.
"""

import math
from typing import Any, NamedTuple

import gymnasium as gym
import numpy as np

from hapuav_gym.common import Floats, Ints
from hapuav_gym.compiling import kernel, part
from hapuav_gym.envs import time_limit_of
from hapuav_gym.policies import Policy, steer
from hapuav_gym.simulation import Worlds

_ALTITUDES = 5


class Habits(NamedTuple):
    """``python -m benchmarks.tuning patrol`` finds these on the validation layouts."""

    stay_s: float = 120.0  # that a UAV expects to spend at a site
    flight_weight: float = 1.25  # of a second's flight against a second's stay
    claim: float = 1.938  # how many stays the other UAVs count as given
    future: float = 2.75  # what a user can still expect, in multiples of its direct rate
    detour_m: float = 1350.0  # that an early swap is worth
    margin_s: float = 60.0  # by which a flight is expected to fall short of a full battery's


class Sites(NamedTuple):
    """Where a UAV would hover over each of K sites in B worlds, and whom it would serve there."""

    points_m: Floats  # (B, K, 3)
    counts: Ints  # (B, K) how many users would take turns
    users: Ints  # (B, K, N) those, and then some more
    gains_mbps: Floats  # (B, K, N) the mean that each would gain


def survey(worlds: Worlds) -> Sites:
    """Each site's centre, at the altitude that gives the most."""
    s, sites = worlds.scenario, worlds.sites()
    counts = np.maximum(sites.sizes, min(s.uav_capacity, s.n_users)) * (sites.sizes > 0)
    width = max(counts.max(), 1)
    shares = (np.arange(width) < counts[..., None]) * s.uav_capacity
    shares = shares / np.maximum(counts, s.uav_capacity)[..., None]
    found = []
    for altitude_m in np.linspace(s.altitude_min_m, s.altitude_max_m, _ALTITUDES):
        points_m = np.insert(sites.centres_m, 2, altitude_m, axis=2)
        gains_mbps = worlds.gains_mbps(points_m)
        users = np.argsort(-gains_mbps, axis=2, kind="stable")[..., :width]
        found.append((points_m, users, shares * np.take_along_axis(gains_mbps, users, axis=2)))
    best = np.argmax([gains.sum(axis=2) for *_, gains in found], axis=0)[..., None]
    points_m, users, gains_mbps = (np.choose(best, each) for each in zip(*found, strict=True))
    return Sites(points_m, counts, users, gains_mbps)


@part
def _worth(users: Ints, gains_mbps: Floats, expected_mbit: Floats, stay_s: float) -> float:
    """About the rise in the users' log data for each second of a stay."""
    worth = 0.0
    for i in range(len(users)):
        worth += gains_mbps[i] / (expected_mbit[users[i]] + gains_mbps[i] * stay_s / 2 + 1e-9)
    return worth


@kernel
def _pair(
    counts: Ints,
    users: Ints,
    gains_mbps: Floats,
    expected_mbit: Floats,  # (B, U), updated
    away_s: Floats,  # (B, M, K) until each UAV could be at each site; infinite to rule that out
    habits: tuple[float, ...],
) -> Ints:
    """(B, M) each UAV's site."""
    stay_s, flight_weight, claim = habits[:3]
    n_worlds, n_uavs, n_sites = away_s.shape
    chosen = np.full((n_worlds, n_uavs), -1)
    for w in range(n_worlds):
        for _ in range(n_uavs):
            best, uav, site = -1.0, 0, 0
            for k in range(n_sites):
                n = counts[w, k]
                worth = _worth(users[w, k, :n], gains_mbps[w, k, :n], expected_mbit[w], stay_s)
                for m in range(n_uavs):
                    score = worth / (stay_s + flight_weight * away_s[w, m, k])
                    if chosen[w, m] < 0 and score > best:
                        best, uav, site = score, m, k
            chosen[w, uav] = site
            for i in range(counts[w, site] * (away_s[w, uav, site] < math.inf)):
                expected_mbit[w, users[w, site, i]] += claim * stay_s * gains_mbps[w, site, i]
    return chosen


def _length_m(offsets_m: Floats) -> Floats:
    return np.hypot(offsets_m[..., 0], offsets_m[..., 1])


def targets_m(
    worlds: Worlds, sites: Sites, habits: Habits, time_limit: float, orders: Ints | None = None
) -> Floats:
    """(B, M, 3) where the rule sends each UAV. ``orders`` (B, M) fix a site for some, or are -1."""
    s, (users, _, fleet, pads, *_) = worlds.scenario, worlds.state
    each = np.arange(worlds.n_worlds)[:, None]
    uavs_m = homes_m = fleet.positions_m[..., :2]
    if pads.positions_m.size:
        nearest = _length_m(uavs_m[:, :, None] - pads.positions_m[:, None]).argmin(axis=2)
        homes_m = pads.positions_m[each, nearest]
    home_m = _length_m(homes_m - uavs_m)
    straight_m = _length_m(sites.points_m[:, None, :, :2] - uavs_m[:, :, None])
    onward_m = _length_m(sites.points_m[:, None, :, :2] - homes_m[:, :, None])
    by_pad_s = (home_m[..., None] + onward_m) / s.speed_mps + s.swap_s
    away_s = np.where(pads.homing[..., None], by_pad_s, straight_m / s.speed_mps)
    away_s += pads.swap_left_s[..., None]
    away_s[fleet.energy_j == 0] = np.inf
    if orders is not None:
        away_s[(orders[..., None] >= 0) & (orders[..., None] != np.arange(away_s.shape[2]))] = (
            np.inf
        )

    left_s = np.clip(time_limit - users.steps[:, None], 1, 1000) * s.step_s
    expected_mbit = worlds.data_mbit() + habits.future * left_s * users.direct_mbps
    chosen = _pair(*sites[1:], expected_mbit, away_s, tuple(habits))
    points_m = sites.points_m[each, chosen]
    idle = sites.counts[each, chosen] == 0
    points_m[idle] = fleet.positions_m[idle]

    onward_m, straight_m = (_length_m(points_m[..., :2] - at) for at in (homes_m, uavs_m))
    near = home_m + onward_m - straight_m < habits.detour_m
    early = near & _may_swap_early(worlds, home_m, left_s, habits)
    points_m[early, :2] = homes_m[early]
    return points_m


def _may_swap_early(worlds: Worlds, home_m: Floats, left_s: Floats, habits: Habits) -> Any:
    """(B, M) whether a UAV could land now, and would not need one swap more for it."""
    s, flight, fleet = worlds.scenario, worlds.flight, worlds.state.fleet
    full_s = float(flight.spare_s(np.array(flight.battery_j), np.zeros(())))
    if full_s == np.inf:
        return False
    cycle_s = max(full_s - habits.margin_s, s.step_s) + s.swap_s
    needed = np.ceil((left_s - flight.spare_s(fleet.energy_j, home_m)) / cycle_s)
    return (flight.charge(fleet) < 0.5) & (left_s - home_m / s.speed_mps <= needed * cycle_s)


class Patrol(Policy):
    """Knows the users' positions and data, the mean channel and the time limit."""

    def __init__(self, env: Any, habits: Habits) -> None:
        super().__init__(env)
        self._habits, self._time_limit = habits, time_limit_of(env)
        self._surveys: dict[int, tuple[bytes, Sites]] = {}

    def _act(self, observation: Any) -> Floats:
        actions = []
        for worlds in self._batches:
            if not worlds.started:
                raise gym.error.ResetNeeded("reset the policy's environment first")
            points_m = self._targets_m(worlds, self._survey(worlds))
            actions.append(steer(worlds, points_m))
        return np.concatenate(actions)

    def _targets_m(self, worlds: Worlds, sites: Sites) -> Floats:
        return targets_m(worlds, sites, self._habits, self._time_limit)

    def _survey(self, worlds: Worlds) -> Sites:
        number, episodes = self._batches.index(worlds), worlds.episodes.tobytes()
        if worlds.state.mobility or self._surveys.get(number, [None])[0] != episodes:
            self._surveys[number] = episodes, survey(worlds)
        return self._surveys[number][1]


def patrol(env: Any, seed: int) -> Policy:
    """The rule with its tuned habits."""
    return Patrol(env, Habits())
