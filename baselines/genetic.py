"""Algorithm 4: the genetic algorithm, on PyGAD."""

import logging
from typing import Any

import numpy as np

from hapuav_gym.common import Floats, check_seed
from hapuav_gym.simulation import Problem, ScenarioLike

from .population import GENERATIONS, POPULATION, RANGE_M, Budget, Evolved, Space

_MUTATION_RATE = 0.1
_MUTATION_STEP = 0.03  # at most, as a share of the gene's range

# PyGAD logs an error's traceback before it raises the error.
_QUIET = logging.Logger(__name__, level=logging.CRITICAL)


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
    from pygad import GA

    space = Space(problem, budget, present)
    history_mbps: list[Floats] = []
    search = GA(
        num_generations=budget.generations,
        initial_population=space.first_generation(np.random.default_rng(seed)),
        fitness_func=lambda _ga, genes, _indices: space.fitness_mbps(genes),
        fitness_batch_size=budget.population,
        on_fitness=lambda _ga, fitness: history_mbps.append(fitness.copy()),
        random_seed=seed,
        logger=_QUIET,
        **_operators(budget.population, space),
    )
    search.run()
    last_mbps = search.last_generation_fitness
    return space.result(search.population[np.argmax(last_mbps)], [*history_mbps, last_mbps])


def _operators(population: int, space: Space) -> dict[str, Any]:
    """The paper leaves these to its toolbox's defaults. docs/baselines.md lists ours."""
    return {
        "parent_selection_type": "tournament",
        "K_tournament": min(3, population),
        "num_parents_mating": population,
        "keep_elitism": max(population // 20, 1),
        "crossover_type": "uniform",
        "mutation_probability": _MUTATION_RATE,
        "mutation_type": lambda genes, search: _mutate(genes, space, search),
    }


def _mutate(genes: Floats, space: Space, search: Any) -> Floats:
    """PyGAD's ``random`` mutation on whole arrays: its own loop would double the search's time."""
    rng = search.numpy_random_generator
    steps = rng.uniform(-_MUTATION_STEP, _MUTATION_STEP, genes.shape) * (space.high - space.low)
    return space.clip(genes + steps * (rng.random(genes.shape) < search.mutation_probability))
