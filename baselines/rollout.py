"""The policy ``rollout``: in copies of the world, it tries orders that overrule ``patrol``.

Each copy plays on under ``patrol`` to the end of the episode, and the best one's orders stand. The
orders that already stand are always among those tried, so where nothing is random it never ends
below ``patrol``. In the copies users stand still and nothing fades: it sees no future draws. The
copies fly by velocities, so under another action that promise does not hold.

With traffic, each candidate is played under a few sampled futures, the same for all candidates.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from hapuav_gym.common import Floats, InputError, Ints, check_count, check_memory
from hapuav_gym.envs import worlds_behind
from hapuav_gym.policies import Policy
from hapuav_gym.simulation import Worlds, what_if

from .patrol import Patrol, parameters_for, targets_m
from .sites import NO_SITE, Sites

_LOOKAHEAD_STEPS = 200
_LOOKAHEAD_WITH_TRAFFIC_S = 300.0  # about as long as a surge can be foreseen
_FUTURES = 6
_LEAST_CONFIDENCE = 1.5  # standard errors, by which a new order must beat the standing ones
_STAY_RANGE_S = (30, 200)
_ORDER_PROBABILITIES = {
    "hold": 0.15,  # stay over a site that is very near
    "site": 0.5,  # go to any site
    "between": 0.25,  # hover between a near site and another, perhaps higher
    "pad": 0.1,  # go to the nearest pad
}


class Orders(NamedTuple):
    """What overrules ``patrol`` for each UAV of one or more worlds."""

    points_m: Floats  # (..., M, 3) where to fly
    sites: Ints  # (..., M) the site that the other UAVs take it to serve, or NO_SITE
    until: Ints  # (..., M) the step at which patrol takes over again


def _no_orders(n_uavs: int) -> Orders:
    """Orders that have already run out."""
    return Orders(
        points_m=np.zeros((n_uavs, 3)),
        sites=np.full(n_uavs, NO_SITE),
        until=np.zeros(n_uavs, np.int64),
    )


def _stacked(orders: list[Orders]) -> Orders:
    """The orders of several worlds, along a new first axis."""
    return Orders(
        points_m=np.array([each.points_m for each in orders]),
        sites=np.array([each.sites for each in orders]),
        until=np.array([each.until for each in orders]),
    )


class Rollout(Patrol):
    """The rollout algorithm, with ``patrol`` as its base policy."""

    def __init__(self, env: Any, seed: int, candidates: int, every: int, futures: int) -> None:
        super().__init__(env, parameters_for(worlds_behind(env)[0].scenario))
        self._seed, self._candidates, self._every = seed, candidates, every
        # By batch and world: the orders that stand, and the episode that they were given in.
        self._orders: dict[tuple[int, int], Orders] = {}
        self._ordered_episodes: dict[tuple[int, int], int] = {}
        s = self._scenario
        self._futures, self._lookahead = 1, _LOOKAHEAD_STEPS
        if s.has_traffic:
            self._futures = futures
            self._lookahead = min(math.ceil(_LOOKAHEAD_WITH_TRAFFIC_S / s.step_s), _LOOKAHEAD_STEPS)
        n_copies = candidates * self._futures
        check_memory(400 * n_copies * s.n_users, f"{n_copies:,} copies of the world", "try fewer")

    def _targets_m(self, worlds: Worlds, sites: Sites) -> Floats:
        batch = self._batches.index(worlds)
        standing = []
        for world, episode in enumerate(worlds.episodes.tolist()):
            key = (batch, world)
            if self._ordered_episodes.get(key) != episode:
                self._orders[key] = _no_orders(self._scenario.n_uavs)
                self._ordered_episodes[key] = episode
            if worlds.state.users.steps[world] % self._every == 0:
                self._orders[key] = self._improve(worlds, world, sites, self._orders[key])
            standing.append(self._orders[key])
        return self._targets_under_m(worlds, sites, _stacked(standing))

    def _targets_under_m(self, worlds: Worlds, sites: Sites, orders: Orders) -> Floats:
        """(B, M, 3) the points of the orders that still bind, and ``patrol``'s for the rest."""
        binding = worlds.state.users.steps[:, None] < orders.until
        if not binding.any():
            return super()._targets_m(worlds, sites)
        fixed_sites = np.where(binding, orders.sites, NO_SITE)
        points_m = targets_m(worlds, sites, self._parameters, self._time_limit, fixed_sites)
        return np.where(binding[..., None], orders.points_m, points_m)

    def _improve(self, worlds: Worlds, world: int, sites: Sites, orders: Orders) -> Orders:
        """The best of one world's standing orders, and of some that differ for one UAV."""
        free_uavs = np.flatnonzero(worlds.obeying()[world])
        if len(free_uavs) == 0 or not sites.counts[world].any():
            return orders
        users, count = worlds.state.users, self._candidates
        step = int(users.steps[world])
        rng = np.random.default_rng([self._seed, int(users.keys[world]), step])
        n_copies = count * self._futures
        futures = rng.spawn(1)[0].integers(2**63, size=self._futures, dtype=np.uint64)
        copies = what_if.imagined(worlds, world, n_copies, np.tile(futures, count))
        copied_sites = Sites._make(array[np.full(n_copies, world)] for array in sites)

        candidates = _stacked([orders] * count)  # The first stays as it is.
        for copy, uav in enumerate(rng.choice(free_uavs, count - 1), start=1):
            point_m, site, steps = self._draw_order(copies, copied_sites, uav, rng)
            candidates.points_m[copy, uav] = point_m
            candidates.sites[copy, uav] = site
            candidates.until[copy, uav] = step + steps

        in_each_future = Orders._make(each.repeat(self._futures, axis=0) for each in candidates)
        returns = np.zeros(n_copies)
        for _ in range(int(min(self._time_limit - step, self._lookahead))):
            actions = copies.towards(self._targets_under_m(copies, copied_sites, in_each_future))
            # Round them as real actions are rounded, or a near tie could fall the other way.
            actions = actions.astype(np.float32).astype(np.float64)
            copies.step(actions.reshape(n_copies, -1))
            returns += copies.objective.planning_reward(copies.state)
        best = _best_candidate(returns.reshape(count, self._futures))
        return Orders(candidates.points_m[best], candidates.sites[best], candidates.until[best])

    def _draw_order(
        self, copies: Worlds, sites: Sites, uav: int, rng: np.random.Generator
    ) -> tuple[Floats, int, int]:
        """A random order for a UAV: a point, its site, and for how many steps it binds."""
        s = self._scenario
        # The copies are still alike, so the first stands for all.
        uav_m = copies.state.fleet.positions_m[0, uav]
        pads_m = copies.state.pads.positions_m[0]
        sites_m, has_users = sites.points_m[0], sites.counts[0] > 0

        def draw_site(from_m: Floats, exponent: float) -> int:
            """The greater the exponent, the likelier are near sites."""
            distances_m = np.linalg.norm(sites_m[:, :2] - from_m[:2], axis=1)
            weights = has_users / (distances_m + 300) ** exponent
            return int(rng.choice(len(weights), p=weights / weights.sum()))

        kind = rng.choice(list(_ORDER_PROBABILITIES), p=list(_ORDER_PROBABILITIES.values()))
        stay_s = rng.uniform(*_STAY_RANGE_S)
        site = draw_site(uav_m, exponent=2 if kind == "site" else 8)
        point_m = sites_m[site].copy()
        if kind == "between":
            share_of_the_way = rng.uniform(0, 0.6)
            other_m = sites_m[draw_site(point_m, exponent=3)]
            point_m += share_of_the_way * (other_m - point_m)
            point_m[2] = rng.uniform(point_m[2], s.altitude_max_m)
        elif kind == "pad" and len(pads_m):
            nearest = np.linalg.norm(pads_m - uav_m[:2], axis=1).argmin()
            point_m[:2] = pads_m[nearest]
            site, stay_s = NO_SITE, 0.0
        flight_s = np.linalg.norm(point_m[:2] - uav_m[:2]) / s.speed_mps
        return point_m, site, int(np.ceil((flight_s + stay_s) / s.step_s))


def _best_candidate(returns: Floats) -> int:
    """From (candidates, futures) returns. A lead that may be luck counts for less."""
    n_futures = returns.shape[1]
    if n_futures == 1:
        return int(returns.argmax())
    leads = returns - returns[0]
    errors = leads.std(axis=1, ddof=1) / math.sqrt(n_futures)
    return int(np.argmax(leads.mean(axis=1) - _LEAST_CONFIDENCE * errors))


def rollout(
    env: Any, seed: int, *, candidates: int = 32, every: int = 3, futures: int | None = None
) -> Policy:
    """``patrol``, improved by simulating ahead. A larger search gives more, and takes longer.

    Args:
        env: The environment to act in.
        seed: Fixes the orders that are tried.
        candidates: How many sets of orders a search tries, the standing one among them.
        every: The steps from one search to the next.
        futures: With traffic, how many futures each candidate is played under. Default: 6.

    Returns:
        A policy that follows the best orders found, and ``patrol`` where none bind.
    """
    if futures is not None and not worlds_behind(env)[0].scenario.has_traffic:
        raise InputError("rollout's option futures needs traffic; without it nothing is sampled")
    candidates, every = check_count("candidates", candidates, 2), check_count("every", every)
    futures = check_count("futures", _FUTURES if futures is None else futures)
    return Rollout(env, seed, candidates, every, futures)
