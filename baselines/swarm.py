"""Particle swarm optimisation, which Section 6 compares with the genetic algorithm."""

from typing import Any

import numpy as np

from hapuav_gym.common import Floats, check_seed
from hapuav_gym.simulation import Problem, ScenarioLike

from .population import GENERATIONS, POPULATION, RANGE_M, Budget, Evolved, Space

# The standard constriction coefficients.
_CONSTRICTION = 0.7298
_ACCELERATION = 2.05


def pso(
    users: Any,
    scenario: ScenarioLike | None = None,
    *,
    seed: int = 0,
    population: int = POPULATION,
    generations: int = GENERATIONS,
    range_m: float = RANGE_M,
) -> Evolved:
    """A global-best particle swarm with the start, bounds and budget of ``ga``.

    Args:
        users: (U, 3) metres, a file of users, the result of ``read_users``, or an environment.
        scenario: A preset's name, a TOML path or a ``Scenario``. The default is ``paper``.
        seed: Fixes shadowing and every random choice.
        population: The number of particles. Each is a placement.
        generations: How often the swarm moves.
        range_m: How far from its centroid a UAV may be, in x and in y.

    Returns:
        The best placement, with the best and the mean throughput of each generation.
    """
    budget = Budget(population, generations, range_m)
    return swarm(Problem.of(users, scenario, check_seed(seed)), None, seed, budget)


def swarm(problem: Problem, present: Floats | None, seed: int, budget: Budget) -> Evolved:
    """Run the swarm. One particle starts at the ``present`` placement."""
    space, rng = Space(problem, budget, present), np.random.default_rng(seed)
    position = space.first_generation(rng)
    velocity = np.zeros_like(position)
    history_mbps = [space.fitness_mbps(position)]
    best, best_mbps = position.copy(), history_mbps[0].copy()  # of each particle so far
    for _ in range(budget.generations):
        cognitive, social = _ACCELERATION * rng.random((2, *position.shape))
        global_best = best[np.argmax(best_mbps)]
        pull = cognitive * (best - position) + social * (global_best - position)
        moved = space.clip(position + _CONSTRICTION * (velocity + pull))
        velocity = moved - position
        position = moved
        fitness_mbps = space.fitness_mbps(position)
        better = fitness_mbps > best_mbps
        best[better] = position[better]
        best_mbps[better] = fitness_mbps[better]
        history_mbps.append(fitness_mbps)
    return space.result(best[np.argmax(best_mbps)], history_mbps)
