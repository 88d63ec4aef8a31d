"""Algorithm 4: the genetic algorithm.

It works on whole arrays. A general library spends most of the search in loops over single
placements, which would overstate this baseline's decision time several times over.
"""

from typing import Any

import numpy as np

from hapuav_gym.common import Floats, Ints, check_seed
from hapuav_gym.simulation import Problem, ScenarioLike

from .population import GENERATIONS, POPULATION, RANGE_M, Budget, Evolved, Space

_MUTATION_RATE = 0.1
_MUTATION_STEP = 0.03  # at most, as a share of the gene's range
_RIVALS = 3  # in a tournament


def ga(
    users: Any,
    scenario: ScenarioLike | None = None,
    *,
    seed: int = 0,
    population: int = POPULATION,
    generations: int = GENERATIONS,
    range_m: float = RANGE_M,
) -> Evolved:
    """Algorithm 4: evolve placements from the K-means one, under the scenario's association rule.

    Args:
        users, scenario, seed: As for ``kmeans``.
        population: Placements in each generation.
        generations: Generations after the first.
        range_m: How far from its centroid a UAV may be, in x and in y.
    """
    budget = Budget(population, generations, range_m)
    return evolve(Problem.of(users, scenario, check_seed(seed)), None, seed, budget)


def evolve(problem: Problem, present: Floats | None, seed: int, budget: Budget) -> Evolved:
    """Run the genetic algorithm. The ``present`` placement joins the first generation."""
    space = Space(problem, budget, present)
    genes = space.first_generation(np.random.default_rng(seed))
    history_mbps, rng = [space.fitness_mbps(genes)], np.random.RandomState(seed)
    for _ in range(budget.generations):
        ranked = np.argsort(history_mbps[-1], kind="stable")[::-1]
        elite = ranked[: max(budget.population // 20, 1)]
        children = _breed(genes, ranked, len(genes) - len(elite), space, rng)
        genes = np.vstack([genes[elite], children])
        history_mbps.append(np.append(history_mbps[-1][elite], space.fitness_mbps(children)))
    return space.result(genes[np.argmax(history_mbps[-1])], history_mbps)


def _breed(
    genes: Floats, ranked: Ints, count: int, space: Space, rng: np.random.RandomState
) -> Floats:
    """Tournaments, uniform crossover and mutation. The paper leaves these to its toolbox."""
    rivals = rng.randint(len(genes), size=(len(genes), min(_RIVALS, len(genes))))
    parents = genes[ranked[np.argsort(ranked)[rivals].min(axis=1)]]
    shape = (count, genes.shape[1])
    children = np.where(rng.randint(2, size=shape), parents[1 : count + 1], parents[:count])
    steps = rng.uniform(-_MUTATION_STEP, _MUTATION_STEP, shape) * (space.high - space.low)
    return space.clip(children + steps * (rng.random(shape) < _MUTATION_RATE))
