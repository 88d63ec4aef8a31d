"""The policy ``rollout``: in copies of the world, it tries orders that overrule ``patrol``.

Each copy plays on under ``patrol`` to the end of the episode, and the best one's orders stand. The
orders that already stand are always among those tried, so where nothing is random it never ends
below ``patrol``. In the copies users stand still and nothing fades: it sees no future draws.
"""

from typing import Any, NamedTuple

import numpy as np

from hapuav_gym.common import Floats, Ints, check_count, check_memory
from hapuav_gym.policies import Policy, steer
from hapuav_gym.simulation import Worlds

from .patrol import Habits, Patrol, Sites, targets_m

_LOOKAHEAD_STEPS = 200
_STAY_S = (30, 200)
_WAYS = ("hold", "site", "between", "pad")
_ODDS = (0.15, 0.5, 0.25, 0.1)


class Orders(NamedTuple):
    """For each UAV of one or more worlds."""

    points_m: Floats  # (..., M, 3)
    sites: Ints  # (..., M) the one that the others take it to serve, or -1
    until: Ints  # (..., M) the step at which patrol takes over again


def _stacked(orders: list[Orders]) -> Orders:
    return Orders(*map(np.array, zip(*orders, strict=True)))


class Rollout(Patrol):
    """Every few steps it tries some ``candidates``."""

    def __init__(self, env: Any, seed: int, candidates: int, every: int) -> None:
        super().__init__(env, Habits())
        self._seed, self._candidates, self._every = seed, candidates, every
        self._orders: dict[tuple[int, int], tuple[int, Orders]] = {}
        s = self._scenario
        check_memory(400 * candidates * s.n_users, f"{candidates:,} candidates", "try fewer")

    def _targets_m(self, worlds: Worlds, sites: Sites) -> Floats:
        found, n_uavs = [], self._scenario.n_uavs
        for index, episode in enumerate(worlds.episodes.tolist()):
            name = (self._batches.index(worlds), index)
            last, orders = self._orders.get(name, (None, None))
            if orders is None or last != episode:
                orders = Orders(np.zeros((n_uavs, 3)), *np.zeros((2, n_uavs), np.int64))
            if not worlds.state.users.steps[index] % self._every:
                orders = self._improve(worlds, index, sites, orders)
            self._orders[name] = episode, orders
            found.append(orders)
        return self._obeying(worlds, sites, _stacked(found))

    def _obeying(self, worlds: Worlds, sites: Sites, orders: Orders) -> Floats:
        binding = worlds.state.users.steps[:, None] < orders.until
        if not binding.any():
            return super()._targets_m(worlds, sites)
        fixed = np.where(binding, orders.sites, -1)
        points_m = targets_m(worlds, sites, self._habits, self._time_limit, fixed)
        return np.where(binding[..., None], orders.points_m, points_m)

    def _improve(self, worlds: Worlds, index: int, sites: Sites, orders: Orders) -> Orders:
        count, step = self._candidates, int(worlds.state.users.steps[index])
        free = np.flatnonzero(worlds.obeying()[index])
        if not (len(free) and sites.counts[index].any()):
            return orders
        copies = worlds.imagined(index, count)
        sites = Sites(*(each[np.full(count, index)] for each in sites))
        tried = _stacked([orders] * count)
        rng = np.random.default_rng([self._seed, int(worlds.state.users.keys[index]), step])
        for copy, m in enumerate(rng.choice(free, count - 1), 1):
            point_m, site, steps = self._draw_order(copies, sites, m, rng)
            tried.points_m[copy, m], tried.sites[copy, m], tried.until[copy, m] = (
                point_m,
                site,
                step + steps,
            )
        returns = np.zeros(count)
        for _ in range(int(min(self._time_limit - step, _LOOKAHEAD_STEPS))):
            points_m = self._obeying(copies, sites, tried)
            actions = steer(copies, points_m)
            # As an action reaches the real world, or a near tie could fall the other way there.
            returns += copies.step(actions.astype(np.float32).astype(np.float64).reshape(count, -1))
        return Orders(*(each[np.argmax(returns)] for each in tried))

    def _draw_order(
        self, copies: Worlds, sites: Sites, m: int, rng: np.random.Generator
    ) -> tuple[Floats, int, int]:
        """A point, its site, and for how many steps: nearer sites are likelier."""
        s, uav_m, pads_m = (
            self._scenario,
            copies.state.fleet.positions_m[0, m],
            copies.state.pads.positions_m[0],
        )
        points_m, there = sites.points_m[0], sites.counts[0] > 0
        way, stay_s = rng.choice(_WAYS, p=_ODDS), rng.uniform(*_STAY_S)

        def draw_site(from_m: Floats, power: float) -> int:
            odds = there / (np.linalg.norm(points_m[:, :2] - from_m[:2], axis=1) + 300) ** power
            return int(rng.choice(len(odds), p=odds / odds.sum()))

        site = draw_site(uav_m, 2 if way == "site" else 8)
        point_m = points_m[site].copy()
        if way == "between":
            point_m += rng.uniform(0, 0.6) * (points_m[draw_site(point_m, 3)] - point_m)
            point_m[2] = rng.uniform(point_m[2], s.altitude_max_m)
        if way == "pad" and len(pads_m):
            point_m[:2] = pads_m[np.linalg.norm(pads_m - uav_m[:2], axis=1).argmin()]
            site, stay_s = -1, 0.0
        flight_s = np.linalg.norm(point_m[:2] - uav_m[:2]) / s.speed_mps
        return point_m, site, int(np.ceil((flight_s + stay_s) / s.step_s))


def rollout(env: Any, seed: int, *, candidates: int = 32, every: int = 3) -> Policy:
    """More candidates, or fewer steps between searches, give more for more time."""
    return Rollout(env, seed, check_count("candidates", candidates, 2), check_count("every", every))
