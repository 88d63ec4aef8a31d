"""The baselines as policies: the factories of the ``hapuav_gym.policies`` entry points."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from hapuav_gym.common import Floats, check_number
from hapuav_gym.envs import worlds_behind
from hapuav_gym.evaluation import best_positions
from hapuav_gym.policies import Course, Navigator, Planner, Policy, free_uavs
from hapuav_gym.simulation import Problem, Worlds

from . import grid
from .centroids import at_the_best_altitude
from .climbing import improve
from .genetic import evolve
from .population import GENERATIONS, POPULATION, RANGE_M, Budget, Evolved
from .swarm import swarm

_Search = Callable[..., Evolved]
_HOLD_STEPS = 400
"""Under the fair objective, local search scores a place as if it were held this long. It decides at
every step, so a short hold would keep its UAVs in transit. Chosen on the validation layouts."""


def hover(env: Any, seed: int) -> Policy:
    """The UAVs stay where they start."""
    return _Hover(env)


def hap_only(env: Any, seed: int) -> Policy:
    """The HAP serves everyone."""
    return _Hover(env, {"association": "hap-only"})


def kmeans(env: Any, seed: int) -> Policy:
    """A UAV over each K-means centroid."""
    return Planner(env, _over_centroids, seed)


def best_snr(env: Any, seed: int) -> Policy:
    """Algorithm 1."""
    return Planner(env, _over_centroids, seed, {"association": "best-snr"})


def random(env: Any, seed: int) -> Policy:
    """Algorithm 2."""
    return Planner(env, _over_centroids, seed, {"association": "random"})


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
    settings = grid.cluster_settings(share, rule)
    return Planner(env, partial(_on_grid, points), seed, settings)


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
    """The placement of ``solve_optimum``, with the optimal association.

    Under the fair objective it weights each user by its need, and keeps the scenario's rule.
    """
    options, fair = {}, worlds_behind(env)[0].objective.looks_back
    if time_limit_s is not None:
        options["time_limit_s"] = check_number("time_limit_s", time_limit_s, 1e-3, 1e9)
    return Planner(env, partial(_solved, options), seed, {} if fair else {"association": "optimal"})


def _searcher(env: Any, seed: int, search: _Search, budget: Budget) -> Policy:
    budget.check_size(worlds_behind(env)[0].scenario.n_uavs)
    return Planner(env, partial(_searched, search, budget), seed)


def _over_centroids(problem: Problem, present: Floats | None, seed: int) -> Floats:
    return at_the_best_altitude(problem, present)


def _on_grid(points: grid.Grid, problem: Problem, *_: Any) -> Floats:
    return grid.search_clusters(problem, points)


def _searched(search: _Search, budget: Budget, *given: Any) -> Floats:
    return search(*given, budget).uavs


def _solved(options: dict[str, Any], problem: Problem, *_: Any) -> Floats:
    return best_positions(problem, **options)


class _Hover(Policy):
    def _act(self, observation: Any) -> Floats:
        return np.zeros((sum(batch.n_worlds for batch in self._batches), self._scenario.n_uavs, 3))


class _LocalSearch(Navigator):
    """Improves each UAV's goal once a step, and flies towards it."""

    def __init__(self, env: Any, seed: int) -> None:
        super().__init__(env)
        self._seed = seed

    def _chart(self, worlds: Worlds, index: int, course: Course | None) -> Course:
        step, fleet = int(worlds.state.users.steps[index]), worlds.state.fleet
        flying = free_uavs(worlds, index)
        last_step, _, goals = course or (-1, flying, fleet.positions_m[index].copy())
        if last_step != step and len(flying):
            problem = worlds.problem(index, _HOLD_STEPS, n_uavs=len(flying))
            goals[flying] = improve(problem, goals[flying], self._seed, step)
        return Course(step, flying, goals)
