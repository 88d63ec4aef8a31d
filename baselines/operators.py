"""The genetic algorithm's operators: our defaults, and the options of PyGAD that replace them."""

from typing import Any

import numpy as np

from hapuav_gym.common import (
    MAX_COORDINATE_M,
    Floats,
    InputError,
    check_count,
    check_number,
    did_you_mean,
)

from .population import Space

MUTATION_RATE = 0.1
MUTATION_STEP = 0.03  # at most, as a share of the gene's range
_TOURNAMENT_SIZE = 3
_ONE_ELITE_IN = 20  # The best twentieth passes into the next generation unchanged.

DEFAULT_TYPES = {
    "parent_selection_type": "tournament",
    "crossover_type": "uniform",
    "mutation_type": "default",  # which is mutate(), below
}
MUTATION_AMOUNTS = ("mutation_probability", "mutation_num_genes", "mutation_percent_genes")
_STEP_LIMITS = ("random_mutation_min_val", "random_mutation_max_val")

_SELECTIONS = ("tournament", "sss", "rws", "sus", "rank", "random")
_CROSSOVERS = ("uniform", "single_point", "two_points", "scattered", "sbx")
_MUTATIONS = ("random", "adaptive", "polynomial", "swap", "inversion", "scramble")
_CHOICES = {
    "parent_selection_type": _SELECTIONS,  # PyGAD's others need several objectives.
    "crossover_type": (*_CROSSOVERS, None),
    "mutation_type": ("default", *_MUTATIONS, None),
}

# Each option that tunes an operator, with that operator and those of its types that read it.
_READ_BY = {
    "K_tournament": ("parent_selection_type", ("tournament",)),
    "crossover_probability": ("crossover_type", _CROSSOVERS),
    "sbx_crossover_eta": ("crossover_type", ("sbx",)),
    "mutation_probability": ("mutation_type", ("default", *_MUTATIONS)),
    "mutation_num_genes": ("mutation_type", _MUTATIONS),
    "mutation_percent_genes": ("mutation_type", _MUTATIONS),
    "random_mutation_min_val": ("mutation_type", ("random", "adaptive")),
    "random_mutation_max_val": ("mutation_type", ("random", "adaptive")),
    "polynomial_mutation_eta": ("mutation_type", ("polynomial",)),
}

PYGAD_OPTIONS = (*DEFAULT_TYPES, "num_parents_mating", "keep_elitism", *_READ_BY)
"""The arguments of ``pygad.GA`` that a user may set."""


def tournament_size(population: int) -> int:
    """How many placements compete to be each parent."""
    return min(_TOURNAMENT_SIZE, population)


def elite_size(population: int) -> int:
    """How many of the best placements pass into the next generation unchanged."""
    return max(population // _ONE_ELITE_IN, 1)


def mutate(genes: Floats, space: Space, rate: float, rng: np.random.RandomState) -> Floats:
    """Move each gene by a small uniform step, with probability ``rate``.

    This is PyGAD's ``random`` mutation on whole arrays. PyGAD's own draws gene by gene, so the
    two engines could not share its random numbers.
    """
    steps = rng.uniform(-MUTATION_STEP, MUTATION_STEP, genes.shape) * (space.high - space.low)
    mutates = rng.random(genes.shape) < rate
    return space.clip(np.where(mutates, genes + steps, genes))


def check_operators(options: dict[str, Any], population: int) -> None:
    """Refuse options that PyGAD would ignore, alter, or fail on only during the search."""
    types = {operator: options.get(operator, usual) for operator, usual in DEFAULT_TYPES.items()}
    for operator, chosen in types.items():
        _check_type(operator, chosen)
    for name, (operator, readers) in _READ_BY.items():
        is_read = callable(types[operator]) or types[operator] in readers
        if name in options and not is_read:
            raise InputError(
                f"{name} has no effect with {operator}={types[operator]!r}; "
                f"it needs {operator} {' or '.join(readers)}"
            )
    if types["crossover_type"] is None:
        for name in ("parent_selection_type", "K_tournament", "num_parents_mating"):
            if name in options:
                raise InputError(f"{name} has no effect with crossover_type=None: nobody mates")

    amounts = [name for name in MUTATION_AMOUNTS if name in options]
    if len(amounts) > 1:
        raise InputError(f"{' and '.join(amounts)} each say how many genes mutate; give one")
    if amounts and options[amounts[0]] is None:
        raise InputError(f"{amounts[0]}=None should be a number; leave it out for the default")
    if types["mutation_type"] == "adaptive" and not amounts:
        raise InputError("mutation_type='adaptive' needs a pair, as mutation_probability=[0.3,0.1]")

    limits = [name for name in _STEP_LIMITS if name in options]
    if len(limits) == 1:
        raise InputError(f"give both {' and '.join(_STEP_LIMITS)}, or neither")
    for name in limits:
        check_number(name, options[name], -MAX_COORDINATE_M, MAX_COORDINATE_M)

    _check_size(options, "K_tournament", 1, population)
    _check_size(options, "num_parents_mating", 1, population)
    _check_size(options, "keep_elitism", 0, population - 1)  # One place must be left for a child.


def _check_type(operator: str, chosen: Any) -> None:
    is_choice = isinstance(chosen, str | None) and chosen in _CHOICES[operator]
    if not is_choice and not callable(chosen):
        hint = did_you_mean(str(chosen), [str(name).lower() for name in _CHOICES[operator]])
        raise InputError(f"{operator}={chosen!r} is not an operator that ga can use; {hint}")


def _check_size(options: dict[str, Any], name: str, least: int, most: int) -> None:
    if name in options and check_count(name, options[name], least) > most:
        raise InputError(f"{name}={options[name]} should be at most {most} with this population")
