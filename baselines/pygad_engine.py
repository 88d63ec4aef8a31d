"""Algorithm 4 through ``pygad.GA``. Only a search with ``engine="pygad"`` imports this."""

import logging
from functools import partial
from typing import Any

import numpy as np
import pygad

from hapuav_gym.common import Floats, InputError

from .operators import (
    DEFAULT_TYPES,
    MUTATION_AMOUNTS,
    MUTATION_RATE,
    MUTATION_STEP,
    check_operators,
    elite_size,
    mutate,
    tournament_size,
)
from .population import Budget, Evolved, Space

# PyGAD logs an error's traceback before it raises the error. This logger has no parent to tell.
_QUIET = logging.Logger(__name__, level=logging.CRITICAL)


def check_options(options: dict[str, Any], population: int, n_uavs: int) -> None:
    """Refuse wrong options before any search. PyGAD checks values when a ``GA`` is made."""
    check_operators(options, population)
    try:
        pygad.GA(
            num_generations=1,
            initial_population=np.zeros((population, 3 * n_uavs)),
            fitness_func=lambda search, genes, indices: 0.0,
            logger=_QUIET,
            suppress_warnings=True,
            **_operators(options, population, default_mutation=lambda genes, search: genes),
        )
    except (TypeError, ValueError) as error:
        raise InputError(f"PyGAD refuses an option of ga: {error}") from None


def evolve_with_pygad(space: Space, seed: int, budget: Budget, options: dict[str, Any]) -> Evolved:
    """Run ``pygad.GA`` with these checked options. It scores each generation in one batch."""
    step_m = MUTATION_STEP * (space.high - space.low)
    operators = {"random_mutation_min_val": -step_m, "random_mutation_max_val": step_m}
    operators |= _operators(options, budget.population, partial(_default_mutation, space))
    if "mutation_num_genes" in options:  # A plan has fewer genes while some UAVs are away.
        fewer = np.minimum(options["mutation_num_genes"], len(space.low))
        operators["mutation_num_genes"] = fewer.tolist()

    history = _History()
    search = pygad.GA(
        num_generations=budget.generations,
        initial_population=space.first_generation(np.random.default_rng(seed)),
        fitness_func=lambda search, genes, indices: space.fitness_mbps(genes),
        fitness_batch_size=budget.population,
        # The operators sbx and polynomial take these as the genes' bounds.
        init_range_low=space.low,
        init_range_high=space.high,
        on_mutation=partial(_keep_in_bounds, space),
        on_fitness=history.add,  # every generation but the last
        on_stop=history.add,  # the last
        random_seed=seed,  # PyGAD makes generators of its own from this.
        logger=_QUIET,
        suppress_warnings=True,
        **operators,
    )
    search.run()
    return space.result(history.best_genes, history.fitness_mbps)


def _operators(options: dict[str, Any], population: int, default_mutation: Any) -> dict[str, Any]:
    """The user's options over our defaults, as arguments of ``pygad.GA``."""
    operators: dict[str, Any] = {
        **DEFAULT_TYPES,
        "K_tournament": tournament_size(population),
        "num_parents_mating": population,
        "keep_elitism": elite_size(population),
        "keep_parents": 0,
    }
    if options.get("parent_selection_type") == "sss":
        # It takes the best so many, which selects nothing if that is all of them.
        operators["num_parents_mating"] = population // 2
    operators |= options

    reorders_genes = operators["mutation_type"] in ("swap", "inversion", "scramble")
    has_amount = any(name in options for name in MUTATION_AMOUNTS)
    if not has_amount and not reorders_genes:
        operators["mutation_probability"] = MUTATION_RATE
    if operators["mutation_type"] == "default":
        operators["mutation_type"] = default_mutation
    return operators


def _default_mutation(space: Space, children: Floats, search: Any) -> Floats:
    return mutate(children, space, search.mutation_probability, search.numpy_random_generator)


def _keep_in_bounds(space: Space, search: Any, children: Floats) -> Floats:
    """PyGAD calls this on each generation's children, even where there is no mutation."""
    if np.isnan(children).any():
        raise InputError("a function given as an operator of ga returned a gene that is NaN")
    return space.clip(children)


class _History:
    """Each generation's fitness, and the best genes: without an elite, a search can lose them."""

    def __init__(self) -> None:
        self.fitness_mbps: list[Floats] = []
        self.best_genes: Floats = np.empty(0)
        self._best_mbps = -np.inf

    def add(self, search: Any, fitness_mbps: Floats) -> None:
        self.fitness_mbps.append(fitness_mbps.copy())
        best = np.argmax(fitness_mbps)
        if fitness_mbps[best] >= self._best_mbps:
            self._best_mbps = fitness_mbps[best]
            self.best_genes = search.population[best].copy()
