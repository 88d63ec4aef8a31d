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
_TOURNAMENT_SIZE = 3
_ONE_ELITE_IN = 20  # The best twentieth passes into the next generation unchanged.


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
        users: (U, 3) metres, a file of users, the result of ``read_users``, or an environment.
        scenario: A preset's name, a TOML path or a ``Scenario``. The default is ``paper``.
        seed: Fixes shadowing and every random choice.
        population: Placements in each generation.
        generations: Generations after the first.
        range_m: How far from its centroid a UAV may be, in x and in y.

    Returns:
        The best placement, with the best and the mean throughput of each generation.
    """
    budget = Budget(population, generations, range_m)
    return evolve(Problem.of(users, scenario, check_seed(seed)), None, seed, budget)


def evolve(problem: Problem, present: Floats | None, seed: int, budget: Budget) -> Evolved:
    """Run the genetic algorithm. The ``present`` placement joins the first generation."""
    space = Space(problem, budget, present)
    genes = space.first_generation(np.random.default_rng(seed))
    fitness_mbps = space.fitness_mbps(genes)
    history_mbps = [fitness_mbps]
    rng = np.random.RandomState(seed)
    n_elite = max(budget.population // _ONE_ELITE_IN, 1)
    for _ in range(budget.generations):
        ranked = np.argsort(fitness_mbps, kind="stable")[::-1]  # the best first
        elite = ranked[:n_elite]
        children = _breed(genes, ranked, len(genes) - n_elite, space, rng)
        genes = np.vstack([genes[elite], children])
        fitness_mbps = np.append(fitness_mbps[elite], space.fitness_mbps(children))
        history_mbps.append(fitness_mbps)
    return space.result(genes[np.argmax(fitness_mbps)], history_mbps)


def _breed(
    genes: Floats, ranked: Ints, count: int, space: Space, rng: np.random.RandomState
) -> Floats:
    """Tournaments, uniform crossover and mutation. The paper leaves these to its toolbox."""
    population, n_genes = genes.shape
    tournaments = rng.randint(population, size=(population, min(_TOURNAMENT_SIZE, population)))
    ranks = np.argsort(ranked)  # each placement's, with 0 for the best
    winners = ranked[ranks[tournaments].min(axis=1)]
    parents = genes[winners]

    shape = (count, n_genes)
    first_parents, second_parents = parents[:count], parents[1 : count + 1]
    from_second = rng.randint(2, size=shape)
    children = np.where(from_second, second_parents, first_parents)

    mutations = rng.uniform(-_MUTATION_STEP, _MUTATION_STEP, shape) * (space.high - space.low)
    mutates = rng.random(shape) < _MUTATION_RATE
    return space.clip(np.where(mutates, children + mutations, children))
