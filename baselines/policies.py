"""The baselines as policies: the factories of the ``hapuav_gym.policies`` entry points."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import gymnasium as gym
import numpy as np

from hapuav_gym.arrays import Floats
from hapuav_gym.envs.access import worlds_behind
from hapuav_gym.policies import Planner, Policy
from hapuav_gym.policies.planner import steer
from hapuav_gym.simulation.problem import Problem
from hapuav_gym.simulation.worlds import Worlds

from . import grid
from .centroids import over_centroids
from .checks import check_number
from .climbing import improve
from .genetic import evolve
from .population import GENERATIONS, POPULATION, RANGE_M, Budget, Evolved
from .swarm import swarm

_Search = Callable[[Problem, Floats | None, int, Budget], Evolved]


def hover(env: Any, seed: int) -> Policy:
    """The UAVs stay where they start."""
    return _Hover(env)


def hap_only(env: Any, seed: int) -> Policy:
    """The HAP serves everyone."""
    return _Hover(env, {"association": "hap-only"})


def kmeans(env: Any, seed: int) -> Policy:
    """A UAV over each K-means centroid."""
    return Planner(env, _plan_centroids, seed)


def best_snr(env: Any, seed: int) -> Policy:
    """Algorithm 1."""
    return Planner(env, _plan_centroids, seed, {"association": "best-snr"})


def random(env: Any, seed: int) -> Policy:
    """Algorithm 2."""
    return Planner(env, _plan_centroids, seed, {"association": "random"})


def exhaustive(
    env: Any,
    seed: int,
    *,
    share: float | None = None,
    rule: str = "best-snr",
    range_m: float = grid.RANGE_M,
    step_m: float = grid.STEP_M,
    altitude_step_m: float = grid.ALTITUDE_STEP_M,
) -> Policy:
    """Algorithm 3."""
    points = grid.Grid(range_m, step_m, altitude_step_m)
    points.shape(worlds_behind(env)[0].scenario)
    return Planner(env, partial(_plan_grid, points), seed, grid.cluster_settings(share, rule))


def ga(
    env: Any,
    seed: int,
    *,
    population: int = POPULATION,
    generations: int = GENERATIONS,
    range_m: float = RANGE_M,
) -> Policy:
    """Algorithm 4."""
    return _searcher(env, seed, evolve, Budget(population, generations, range_m))


def pso(
    env: Any,
    seed: int,
    *,
    population: int = POPULATION,
    generations: int = GENERATIONS,
    range_m: float = RANGE_M,
) -> Policy:
    """A particle swarm with the bounds and budget of ``ga``."""
    return _searcher(env, seed, swarm, Budget(population, generations, range_m))


def local_search(env: Any, seed: int) -> Policy:
    """The best small moves, at every step."""
    return _LocalSearch(env, seed)


def optimum(env: Any, seed: int, *, time_limit_s: float | None = None) -> Policy:
    """The placement of ``solve_optimum``, with the optimal association."""
    options = {}
    if time_limit_s is not None:
        options["time_limit_s"] = check_number("time_limit_s", time_limit_s, 1e-3, 1e9)
    return Planner(env, partial(_plan_optimum, options), seed, {"association": "optimal"})


def _searcher(env: Any, seed: int, search: _Search, budget: Budget) -> Policy:
    budget.check_size(worlds_behind(env)[0].scenario.n_uavs)
    return Planner(env, partial(_plan_search, search, budget), seed)


def _plan_centroids(problem: Problem, present: Floats | None, seed: int) -> Floats:
    return over_centroids(problem, present)


def _plan_grid(points: grid.Grid, problem: Problem, present: Floats | None, seed: int) -> Floats:
    return grid.search_clusters(problem, points)


def _plan_search(
    search: _Search, budget: Budget, problem: Problem, present: Floats | None, seed: int
) -> Floats:
    return search(problem, present, seed, budget).uavs


def _plan_optimum(
    options: dict[str, Any], problem: Problem, present: Floats | None, seed: int
) -> Floats:
    from hapuav_gym.optimum import solve_optimum

    return solve_optimum(problem, **options).uavs


class _Hover(Policy):
    def _act(self, observation: Any) -> Floats:
        return np.zeros((sum(batch.n_worlds for batch in self._batches), self._scenario.n_uavs, 3))


class _Goals(NamedTuple):
    episode: int
    step: int
    points_m: Floats  # (M, 3)


class _LocalSearch(Policy):
    """Improves each UAV's goal once a step, and flies towards it."""

    def __init__(self, env: Any, seed: int) -> None:
        super().__init__(env)
        self._seed = seed
        self._members = [(worlds, i) for worlds in self._batches for i in range(worlds.n_worlds)]
        self._goals: dict[int, _Goals] = {}

    def _act(self, observation: Any) -> Floats:
        return np.array([self._move(n, *member) for n, member in enumerate(self._members)])

    def _move(self, number: int, worlds: Worlds, index: int) -> Floats:
        if not worlds.episode:
            raise gym.error.ResetNeeded("reset the policy's environment first")
        uavs, step, last = worlds.uavs[index], worlds.ground.step, self._goals.get(number)
        if last is None or last.episode != worlds.episode:
            last = _Goals(worlds.episode, -1, uavs.copy())
        flying = np.flatnonzero(worlds.active[index])
        if last.step != step and len(flying):
            problem = worlds.problem(index, n_uavs=len(flying))
            last.points_m[flying] = improve(problem, last.points_m[flying], self._seed, step)
        self._goals[number] = last._replace(step=step)
        return steer(uavs, last.points_m, self._scenario)
