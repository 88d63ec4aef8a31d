"""Particle swarm optimisation, which Section 6 compares with the genetic algorithm."""

from typing import Any

import numpy as np

from hapuav_gym.common import Floats, check_seed
from hapuav_gym.simulation import Problem, ScenarioLike

from .population import GENERATIONS, POPULATION, RANGE_M, Budget, Evolved, Space

# The standard constriction coefficients.
_CONSTRICTION = 0.7298
_PULL = 2.05


def pso(
    users: Any,
    scenario: ScenarioLike | None = None,
    *,
    seed: int = 0,
    population: int = POPULATION,
    generations: int = GENERATIONS,
    range_m: float = RANGE_M,
) -> Evolved:
    """A global-best particle swarm with the arguments, start, bounds and budget of ``ga``."""
    budget = Budget(population, generations, range_m)
    return swarm(Problem.of(users, scenario, check_seed(seed)), None, seed, budget)


def swarm(problem: Problem, present: Floats | None, seed: int, budget: Budget) -> Evolved:
    """Run the swarm. One particle starts at the ``present`` placement."""
    space, rng = Space(problem, budget, present), np.random.default_rng(seed)
    position = space.first_generation(rng)
    velocity = np.zeros_like(position)
    history_mbps = [space.fitness_mbps(position)]
    best, best_mbps = position.copy(), history_mbps[0].copy()
    for _ in range(budget.generations):
        own, social = _PULL * rng.random((2, *position.shape))
        leader = best[np.argmax(best_mbps)]
        pull = own * (best - position) + social * (leader - position)
        moved = space.clip(position + _CONSTRICTION * (velocity + pull))
        position, velocity = moved, moved - position
        fitness_mbps = space.fitness_mbps(position)
        better = fitness_mbps > best_mbps
        best[better], best_mbps[better] = position[better], fitness_mbps[better]
        history_mbps.append(fitness_mbps)
    return space.result(best[np.argmax(best_mbps)], history_mbps)
