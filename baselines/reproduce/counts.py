"""Section 3.3's counts of calculations, from its formulas and our algorithms' settings."""

from typing import NamedTuple

from hapuav_gym import Scenario

from ..population import GENERATIONS, POPULATION
from .experiments import PAPER_GRID


class Count(NamedTuple):
    """A figure of Section 3.3 as the paper rounds it, and as its formula gives it."""

    what: str
    paper: float
    formula: float


def operation_counts(s: Scenario) -> list[Count]:
    """The rates that each algorithm computes, if it prunes and caches nothing."""
    across = 2 * PAPER_GRID.range_m / PAPER_GRID.step_m
    up = (s.altitude_max_m - s.altitude_min_m) / PAPER_GRID.altitude_step_m
    search = round(s.n_uavs * across**2 * up * s.n_users)
    a_generation = (s.n_uavs + 1) * s.n_users * POPULATION * s.n_uavs
    return [
        Count("Exhaustive search", 10**9, search),
        Count(f"GA, {GENERATIONS} generations", 24 * 10**6, a_generation * GENERATIONS),
        Count(f"Search ÷ GA, {GENERATIONS} generations", 42, search / a_generation / GENERATIONS),
        Count("Search ÷ GA, 100 generations", 8, search / a_generation / 100),
    ]
