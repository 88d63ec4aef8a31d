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
from .genetic import GeneticSearch
from .population import GENERATIONS, POPULATION, RANGE_M, Budget, Evolved
from .swarm import swarm

_Search = Callable[..., Evolved]
_HOLD_STEPS = 400
"""Under the fair objective, local search scores a place as if it were held this long. It decides at
every step, so a short hold would keep its UAVs in transit. Chosen on the validation layouts."""


def hover(env: Any, seed: int) -> Policy:
    """The UAVs stay where they start.

    Args:
        env: The environment to act in.
        seed: Unused: the policy draws nothing.

    Returns:
        A policy whose actions are all zero.
    """
    return _Hover(env)


def hap_only(env: Any, seed: int) -> Policy:
    """The HAP serves everyone.

    Args:
        env: The environment to act in.
        seed: Unused: the policy draws nothing.

    Returns:
        A policy that hovers, under the association rule ``hap-only``.
    """
    return _HapOnly(env, {"association": "hap-only"})


def kmeans(env: Any, seed: int) -> Policy:
    """A UAV over each K-means centroid.

    Args:
        env: The environment to act in.
        seed: Unused: the policy draws nothing.

    Returns:
        A planner that keeps the scenario's association rule.
    """
    return Planner(env, _over_centroids, seed)


def best_snr(env: Any, seed: int) -> Policy:
    """Algorithm 1: each UAV in turn takes the U / M best users left, whatever its capacity.

    Args:
        env: The environment to act in.
        seed: Unused: the policy draws nothing.

    Returns:
        The ``kmeans`` planner, under the association rule ``best-snr``.
    """
    return Planner(env, _over_centroids, seed, {"association": "best-snr"})


def random(env: Any, seed: int) -> Policy:
    """Algorithm 2: each UAV takes U / M users at random, whatever its capacity.

    Args:
        env: The environment to act in.
        seed: Unused: the episode's own seed fixes who is served.

    Returns:
        The ``kmeans`` planner, under the association rule ``random``.
    """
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
    """Algorithm 3: each UAV takes the best grid point for its cluster, whatever its capacity.

    Args:
        env: The environment to act in.
        seed: Unused: the policy draws nothing.
        share: The share of each cluster that its UAV serves; by default ``uav_share``.
        rule: Which users those are: ``best-snr`` or ``random``.
        range_m: How far the grid reaches from the centroid, in x and in y.
        step_m: The grid's step in x and y.
        altitude_step_m: Its step in altitude.

    Returns:
        A planner, under the association rule ``cluster-best-snr`` or ``cluster-random``.
    """
    points = grid.Grid(range_m, step_m, altitude_step_m)
    points.shape(worlds_behind(env)[0].scenario)  # This refuses a grid that is too large.
    settings = grid.cluster_settings(share, rule)
    return Planner(env, partial(_on_grid, points), seed, settings)


def ga(
    env: Any,
    seed: int,
    *,
    population: int = POPULATION,
    generations: int = GENERATIONS,
    range_m: float = RANGE_M,
    engine: str = "numpy",
    **pygad_options: Any,
) -> Policy:
    """Algorithm 4: the genetic algorithm.

    Args:
        env: The environment to act in.
        seed: Fixes the policy's random choices.
        population: Placements in each generation.
        generations: Generations after the first.
        range_m: How far from its centroid a UAV may be, in x and in y.
        engine: ``numpy``, or ``pygad`` to search through ``pygad.GA``.
        **pygad_options: PyGAD's options for selection, crossover and mutation, such as
            ``crossover_type="sbx"``. They need ``engine="pygad"``.

    Returns:
        A planner that keeps the scenario's association rule.
    """
    budget = Budget(population, generations, range_m)
    search = GeneticSearch(engine, pygad_options)
    search.check(budget, worlds_behind(env)[0].scenario.n_uavs)
    return _searcher(env, seed, search.evolve, budget)


def pso(
    env: Any,
    seed: int,
    *,
    population: int = POPULATION,
    generations: int = GENERATIONS,
    range_m: float = RANGE_M,
) -> Policy:
    """A particle swarm with the bounds and budget of ``ga``.

    Args:
        env: The environment to act in.
        seed: Fixes the policy's random choices.
        population: The number of particles. Each is a placement.
        generations: How often the swarm moves.
        range_m: How far from its centroid a UAV may be, in x and in y.

    Returns:
        A planner that keeps the scenario's association rule.
    """
    return _searcher(env, seed, swarm, Budget(population, generations, range_m))


def local_search(env: Any, seed: int) -> Policy:
    """The best small moves, at every step.

    Args:
        env: The environment to act in.
        seed: Fixes the policy's random choices.

    Returns:
        A policy that improves each UAV's goal once a step, and flies towards it.
    """
    return _LocalSearch(env, seed)


def optimum(env: Any, seed: int, *, time_limit_s: float | None = None) -> Policy:
    """The placement of ``solve_optimum``, with the optimal association.

    Under the fair objective it weights each user by its need, and keeps the scenario's rule.

    Args:
        env: The environment to act in.
        seed: Unused: the policy draws nothing.
        time_limit_s: When the solver stops with the best placement so far. The default is 30.

    Returns:
        A planner that calls the solver for each plan.
    """
    options = {}
    if time_limit_s is not None:
        options["time_limit_s"] = check_number("time_limit_s", time_limit_s, 1e-3, 1e9)
    weights_users = worlds_behind(env)[0].objective.looks_back
    settings = {} if weights_users else {"association": "optimal"}
    return Planner(env, partial(_solved, options), seed, settings)


def _searcher(env: Any, seed: int, search: _Search, budget: Budget) -> Policy:
    budget.check_size(worlds_behind(env)[0].scenario.n_uavs)
    return Planner(env, partial(_searched, search, budget), seed)


def _over_centroids(problem: Problem, present: Floats | None, seed: int) -> Floats:
    return at_the_best_altitude(problem, present)


def _on_grid(points: grid.Grid, problem: Problem, present: Floats | None, seed: int) -> Floats:
    return grid.search_clusters(problem, points)


def _searched(
    search: _Search, budget: Budget, problem: Problem, present: Floats | None, seed: int
) -> Floats:
    return search(problem, present, seed, budget).uavs


def _solved(options: dict[str, Any], problem: Problem, present: Floats | None, seed: int) -> Floats:
    return best_positions(problem, **options)


class _Hover(Policy):
    def _act(self, observation: Any) -> Floats:
        n_worlds = sum(worlds.n_worlds for worlds in self._batches)
        return np.zeros((n_worlds, self._scenario.n_uavs, 3))


class _HapOnly(_Hover):
    """Its UAVs serve nobody. Where they must pick a place, they take the nearest."""

    def _targets_by_batch_m(self) -> list[Floats]:
        return [worlds.state.fleet.positions_m for worlds in self._batches]


class _LocalSearch(Navigator):
    """Improves each UAV's goal once a step, and flies towards it."""

    def __init__(self, env: Any, seed: int) -> None:
        super().__init__(env)
        self._seed = seed

    def _next_course(self, worlds: Worlds, index: int, course: Course | None) -> Course:
        step, fleet = int(worlds.state.users.steps[index]), worlds.state.fleet
        flying = free_uavs(worlds, index)
        goals = fleet.positions_m[index].copy() if course is None else course.targets
        is_new_step = course is None or course.step != step
        if is_new_step and len(flying):
            problem = worlds.problem(index, _HOLD_STEPS, n_uavs=len(flying))
            goals[flying] = improve(problem, goals[flying], self._seed, step)
        return Course(step, flying, goals)
