"""What the genetic algorithm and the particle swarm share: budget, bounds, start and record."""

from dataclasses import dataclass

import numpy as np

from hapuav_gym import Placement
from hapuav_gym.common import MAX_COORDINATE_M, Floats, check_count, check_memory, check_number
from hapuav_gym.simulation import Problem, pair_up

from .centroids import over_centroids

POPULATION, GENERATIONS, RANGE_M = 200, 20, 300.0
"""The paper's N_p, N_g and rng_g."""

_SCATTER = 0.05
"""The first generation's standard deviation around its start, as a share of each gene's range."""

_RANDOM_SHARE = 0.1
"""The share of its UAVs that start anywhere in the bounds: a centroid may be far from anyone."""


@dataclass(frozen=True)
class Budget:
    """How many placements a search may score, and how far from the centroids."""

    population: int
    generations: int
    range_m: float

    def __post_init__(self) -> None:
        check_count("population", self.population, least=2)
        check_count("generations", self.generations)
        check_number("range_m", self.range_m, 0, MAX_COORDINATE_M)

    def check_size(self, n_uavs: int) -> None:
        """Refuse a population that would not fit in memory, with its working copies."""
        what = f"a population of {self.population:,} placements of {n_uavs} UAVs"
        check_memory(600 * self.population * n_uavs, what, "lower population")


@dataclass(frozen=True, eq=False, repr=False)
class Evolved(Placement):
    """The best placement of a search, and how the search converged."""

    best_mbps: Floats
    """(generations + 1,) the best throughput so far, from the first population on."""
    mean_mbps: Floats
    """(generations + 1,) the population's mean throughput."""


class Space:
    """Lines 1 to 4 of Algorithm 4. A row of genes is the fleet's x, y, z, x, … in metres."""

    def __init__(self, problem: Problem, budget: Budget, present: Floats | None) -> None:
        budget.check_size(problem.scenario.n_uavs)
        self._problem, self._size = problem, budget.population
        centroids = over_centroids(problem, present)
        reach_m = np.array([budget.range_m, budget.range_m, np.inf])
        starts = [centroids]
        if present is not None:
            _, order = pair_up(centroids, present)
            starts.append(present[order])
        self._starts = np.reshape(starts, (len(starts), -1))
        # The bounds stretch to hold the present placement, so that staying is always a choice.
        low = np.maximum(centroids - reach_m, problem.low_m).ravel()
        high = np.minimum(centroids + reach_m, problem.high_m).ravel()
        self.low: Floats = np.minimum(low, self._starts[-1])
        self.high: Floats = np.maximum(high, self._starts[-1])

    def first_generation(self, rng: np.random.Generator) -> Floats:
        """The starting placements themselves, then random ones around them."""
        genes = np.resize(self._starts, (self._size, len(self.low)))
        others = genes[len(self._starts) :]
        others += rng.normal(0, _SCATTER, others.shape) * (self.high - self.low)
        n_uavs = len(self.low) // 3
        starts_anywhere = rng.random((len(others), n_uavs)) < _RANDOM_SHARE
        redrawn = np.repeat(starts_anywhere, 3, axis=1)  # a UAV's x, y and z together
        others[redrawn] = rng.uniform(self.low, self.high, others.shape)[redrawn]
        return self.clip(genes)

    def clip(self, genes: Floats) -> Floats:
        """The nearest genes within the bounds."""
        return np.clip(genes, self.low, self.high)

    def fitness_mbps(self, genes: Floats) -> Floats:
        """Lines 8 to 25 of Algorithm 4, for each row."""
        return self._problem.values_mbps(self.clip(genes).reshape(len(genes), -1, 3))

    def result(self, best: Floats, history_mbps: list[Floats]) -> Evolved:
        """The outcome of the best genes, given every generation's fitness."""
        placement = self._problem.place(self.clip(best).reshape(-1, 3))
        return Evolved(
            **vars(placement),
            best_mbps=np.maximum.accumulate(np.max(history_mbps, axis=1)),
            mean_mbps=np.mean(history_mbps, axis=1),
        )
