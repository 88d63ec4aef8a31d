"""The policy ``patrol``: a rule that schedules crowds and swaps.

At every step, the UAV and site that promise the most gain in log data for the flight and a stay are
paired. What that UAV will give is counted, and the next pair is chosen. A UAV that needs another
swap anyway takes it early if the pad is on its way. With queues, ``queue_rule`` does the pairing.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from hapuav_gym import Scenario
from hapuav_gym.common import Bools, Floats, Ints
from hapuav_gym.compiling import kernel, part
from hapuav_gym.envs import time_limit_of, worlds_behind
from hapuav_gym.policies import Policy
from hapuav_gym.simulation import Worlds, objective_class

from . import queue_rule
from .queue_rule import QueueParameters
from .sites import NO_SITE, Sites, SurveyingPolicy, level_distance_m

_MANY_SEATS = 0.5  # for each user
_HORIZON_STEPS = 1000  # The rule looks no further ahead, even without a time limit.


class PatrolParameters(NamedTuple):
    """``python -m benchmarks.tuning patrol`` finds these on the validation layouts."""

    stay_s: float = 120.0
    """How long a UAV expects to serve a site."""
    flight_weight: float = 1.25
    """What a second of flight costs, in seconds of a stay."""
    claimed_stays: float = 1.938
    """Once a UAV has a site, the others count this many stays' data as delivered there."""
    future_rate_factor: float = 2.75
    """The rate that a user can expect from now on, as a multiple of its direct rate."""
    detour_m: float = 1350.0
    """The longest detour by a pad for an early swap."""
    margin_s: float = 60.0
    """How much shorter a flight is expected to be than a full battery allows."""
    overlap: float = 0.0
    """How much of a user's time one UAV takes from the next that comes to serve it."""


Parameters = PatrolParameters | QueueParameters


def parameters_for(s: Scenario) -> Parameters:
    """Where seats are few, the matter is whom to visit. Where they are many, it is to keep UAVs
    from serving the same users, who can take only one link each."""
    if s.has_traffic and not objective_class(s.objective).counts_data_so_far:
        return QueueParameters()
    seats_are_many = s.n_uavs > 1 and s.n_uavs * s.uav_capacity > _MANY_SEATS * s.n_users
    return PatrolParameters(overlap=1.0 if seats_are_many else 0.0)


@part
def _utility_rate(
    users: Ints, gains_mbps: Floats, expected_mbit: Floats, room: Floats, stay_s: float
) -> float:
    """About the rise in the users' log data for each second of a stay."""
    rate = 0.0
    for i in range(len(users)):
        gain_mbps = gains_mbps[i] * room[i]
        halfway_mbit = expected_mbit[users[i]] + gain_mbps * stay_s / 2
        rate += gain_mbps / (halfway_mbit + 1e-9)
    return rate


@part
def _find_room(users: Ints, free_time: Floats, time_share: float, room: Floats) -> None:
    """Write how much of a UAV's ``time_share`` each of these users can still take."""
    for i in range(len(users)):
        room[i] = min(max(free_time[users[i]] / time_share, 0.0), 1.0)


@kernel
def _assign_sites(
    counts: Ints,  # This and the next two are those of ``Sites``.
    users: Ints,
    gains_mbps: Floats,
    expected_mbit: Floats,  # (B, U) each user's data at the end; updated in place
    travel_s: Floats,  # (B, M, K) until each UAV could be at each site; infinite to rule that out
    capacity: int,
    stay_s: float,
    flight_weight: float,
    claimed_stays: float,
    overlap: float,
) -> Ints:
    """(B, M) each UAV's site, by greedy matching."""
    n_worlds, n_uavs, n_sites = travel_s.shape
    chosen = np.full((n_worlds, n_uavs), NO_SITE)
    free_time = np.empty(expected_mbit.shape[1])  # each user's share that no UAV has yet
    room = np.empty(users.shape[2])
    for w in range(n_worlds):
        free_time[:] = 1.0
        for _ in range(n_uavs):
            best_score, uav, site = -1.0, 0, 0
            for k in range(n_sites):
                n = counts[w, k]
                _find_room(users[w, k, :n], free_time, capacity / max(n, capacity), room)
                rate = _utility_rate(
                    users[w, k, :n], gains_mbps[w, k, :n], expected_mbit[w], room, stay_s
                )
                for m in range(n_uavs):
                    score = rate / (stay_s + flight_weight * travel_s[w, m, k])
                    if chosen[w, m] == NO_SITE and score > best_score:
                        best_score, uav, site = score, m, k
            chosen[w, uav] = site
            if travel_s[w, uav, site] < math.inf:
                n = counts[w, site]
                time_share = capacity / max(n, capacity)
                _find_room(users[w, site, :n], free_time, time_share, room)
                for i in range(n):
                    u, gain_mbps = users[w, site, i], gains_mbps[w, site, i]
                    expected_mbit[w, u] += claimed_stays * stay_s * gain_mbps * room[i]
                    # A weak link from afar leaves the user free for a UAV that comes nearer.
                    strength = gain_mbps / (gains_mbps[w, site, 0] + 1e-9)
                    free_time[u] -= overlap * time_share * strength
    return chosen


def _choose_sites(
    worlds: Worlds, sites: Sites, travel_s: Floats, left_s: Floats, parameters: PatrolParameters
) -> Ints:
    s, users = worlds.scenario, worlds.state.users
    future_mbit = parameters.future_rate_factor * left_s * users.direct_mbps
    return _assign_sites(
        sites.counts,
        sites.users,
        sites.gains_mbps,
        worlds.data_mbit() + future_mbit,
        travel_s,
        s.uav_capacity,
        parameters.stay_s,
        parameters.flight_weight,
        parameters.claimed_stays,
        parameters.overlap,
    )


def _nearest_pads_m(worlds: Worlds) -> Floats:
    """(B, M, 2) each UAV's nearest pad. Without pads, its own position."""
    uavs_m, pads_m = worlds.state.fleet.positions_m, worlds.state.pads.positions_m
    if not pads_m.size:
        return uavs_m[..., :2]
    nearest = level_distance_m(uavs_m[:, :, None], pads_m[:, None]).argmin(axis=2)
    return np.take_along_axis(pads_m, nearest[..., None], axis=1)


def _travel_s(worlds: Worlds, sites: Sites, pads_m: Floats, to_pad_m: Floats) -> Floats:
    """(B, M, K) the time until each UAV could be at each site, after any swap that it must make."""
    s, fleet, pads = worlds.scenario, worlds.state.fleet, worlds.state.pads
    sites_m = sites.points_m[:, None]
    straight_s = level_distance_m(fleet.positions_m[:, :, None], sites_m) / s.speed_mps
    from_pad_m = level_distance_m(pads_m[:, :, None], sites_m)
    by_pad_s = (to_pad_m[..., None] + from_pad_m) / s.speed_mps + s.swap_s
    travel_s = np.where(pads.homing[..., None], by_pad_s, straight_s)
    travel_s += pads.swap_left_s[..., None]
    travel_s[fleet.energy_j == 0] = np.inf
    return travel_s


def targets_m(
    worlds: Worlds,
    sites: Sites,
    parameters: Parameters,
    time_limit: float,
    fixed_sites: Ints | None = None,
) -> Floats:
    """Where the rule sends each UAV.

    Args:
        worlds: B worlds of M UAVs.
        sites: Their ``survey``.
        parameters: The rule's constants.
        time_limit: The steps of an episode. It may be infinite.
        fixed_sites: (B, M) the site that a UAV must take, or ``NO_SITE`` to let the rule choose.

    Returns:
        (B, M, 3) points in metres.
    """
    s, users, uavs_m = worlds.scenario, worlds.state.users, worlds.state.fleet.positions_m
    pads_m = _nearest_pads_m(worlds)
    to_pad_m = level_distance_m(uavs_m, pads_m)
    travel_s = _travel_s(worlds, sites, pads_m, to_pad_m)
    if fixed_sites is not None:
        is_fixed = fixed_sites[..., None] != NO_SITE
        is_another_site = fixed_sites[..., None] != np.arange(travel_s.shape[2])
        travel_s[is_fixed & is_another_site] = np.inf

    left_s = np.clip(time_limit - users.steps[:, None], 1, _HORIZON_STEPS) * s.step_s
    if isinstance(parameters, QueueParameters):
        chosen = queue_rule.choose_sites(worlds, sites, travel_s, parameters)
    else:
        chosen = _choose_sites(worlds, sites, travel_s, left_s, parameters)
    each_world = np.arange(worlds.n_worlds)[:, None]
    points_m = sites.points_m[each_world, chosen]
    if isinstance(parameters, QueueParameters):
        points_m[..., 2] = np.clip(
            parameters.altitude_factor * points_m[..., 2], s.altitude_min_m, s.altitude_max_m
        )
    site_is_empty = sites.counts[each_world, chosen] == 0
    points_m[site_is_empty] = uavs_m[site_is_empty]

    by_pad_m = to_pad_m + level_distance_m(pads_m, points_m)
    pad_is_on_the_way = by_pad_m - level_distance_m(uavs_m, points_m) < parameters.detour_m
    swaps_early = pad_is_on_the_way & _may_swap_early(worlds, to_pad_m, left_s, parameters.margin_s)
    points_m[swaps_early, :2] = pads_m[swaps_early]
    return points_m


def _may_swap_early(worlds: Worlds, to_pad_m: Floats, left_s: Floats, margin_s: float) -> Bools:
    """(B, M) whether a UAV could land now, and would not need one swap more for it."""
    s, flight, fleet = worlds.scenario, worlds.flight, worlds.state.fleet
    full_battery_s = float(flight.spare_s(np.array(flight.battery_j), np.zeros(())))
    if full_battery_s == np.inf:
        return np.zeros(to_pad_m.shape, bool)
    cycle_s = max(full_battery_s - margin_s, s.step_s) + s.swap_s  # a swap and the flight after it
    swaps_needed = np.ceil((left_s - flight.spare_s(fleet.energy_j, to_pad_m)) / cycle_s)
    left_at_pad_s = left_s - to_pad_m / s.speed_mps
    may_land = flight.charge(fleet) < 0.5
    return may_land & (left_at_pad_s <= swaps_needed * cycle_s)


class Patrol(SurveyingPolicy):
    """Knows the users' positions, data and queues, the mean channel and the time limit."""

    def __init__(self, env: Any, parameters: Parameters) -> None:
        super().__init__(env)
        self._parameters = parameters
        self._time_limit = time_limit_of(env)

    def _targets_m(self, worlds: Worlds, sites: Sites) -> Floats:
        return targets_m(worlds, sites, self._parameters, self._time_limit)


def patrol(env: Any, seed: int) -> Policy:
    """The rule with its tuned parameters.

    Args:
        env: The environment to act in.
        seed: Unused: the rule draws nothing.

    Returns:
        A policy that assigns UAVs to sites anew at every step.
    """
    return Patrol(env, parameters_for(worlds_behind(env)[0].scenario))
