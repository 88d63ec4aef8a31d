"""Algorithm 4: the genetic algorithm, with two engines that give the same placements.

``pygad`` runs it through the PyGAD library, whose operators a user may choose. ``numpy`` works on
whole arrays, which is several times quicker.
"""

from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from hapuav_gym.common import Floats, InputError, Ints, among, check_seed, did_you_mean
from hapuav_gym.simulation import Problem, ScenarioLike

from .operators import MUTATION_RATE, PYGAD_OPTIONS, elite_size, mutate, tournament_size
from .population import GENERATIONS, POPULATION, RANGE_M, Budget, Evolved, Space

ENGINES = ("numpy", "pygad")


def ga(
    users: Any,
    scenario: ScenarioLike | None = None,
    *,
    seed: int = 0,
    population: int = POPULATION,
    generations: int = GENERATIONS,
    range_m: float = RANGE_M,
    engine: str = "numpy",
    **pygad_options: Any,
) -> Evolved:
    """Algorithm 4: evolve placements from the K-means one, under the scenario's association rule.

    Args:
        users: (U, 3) metres, a file of users, the result of ``read_users``, or an environment.
        scenario: A preset's name, a TOML path or a ``Scenario``. The default is ``paper``.
        seed: Fixes shadowing and every random choice.
        population: Placements in each generation.
        generations: Generations after the first.
        range_m: How far from its centroid a UAV may be, in x and in y.
        engine: ``numpy``, or ``pygad`` to search through ``pygad.GA``.
        **pygad_options: PyGAD's options for selection, crossover and mutation, such as
            ``crossover_type="sbx"``. They need ``engine="pygad"``.

    Returns:
        The best placement, with the best and the mean throughput of each generation.
    """
    budget = Budget(population, generations, range_m)
    problem = Problem.of(users, scenario, check_seed(seed))
    search = GeneticSearch(engine, pygad_options)
    search.check(budget, problem.scenario.n_uavs)
    return search.evolve(problem, None, seed, budget)


@dataclass(frozen=True)
class GeneticSearch:
    """An engine, and the options that it passes to PyGAD."""

    engine: str = "numpy"
    pygad_options: dict[str, Any] = field(default_factory=dict)

    def check(self, budget: Budget, n_uavs: int) -> None:
        """Refuse an engine or an option that cannot run with this budget and fleet."""
        if self.engine not in ENGINES:
            raise InputError(
                f"ga has no engine {self.engine!r}; {among(str(self.engine), ENGINES)}"
            )
        for name in self.pygad_options:
            if name not in PYGAD_OPTIONS:
                valid = [*(each.name for each in fields(Budget)), "engine", *PYGAD_OPTIONS]
                raise InputError(f"'ga' has no option {name!r}; {did_you_mean(name, valid)}")
            if self.engine != "pygad":
                raise InputError(f"{name} is an option of PyGAD, so it needs engine=pygad")
        budget.check_size(n_uavs)
        if self.engine == "pygad":
            from .pygad_engine import check_options

            check_options(self.pygad_options, budget.population, n_uavs)

    def evolve(
        self, problem: Problem, present: Floats | None, seed: int, budget: Budget
    ) -> Evolved:
        """Run the search. The ``present`` placement joins the first generation."""
        space = Space(problem, budget, present)
        if self.engine == "numpy":
            return _evolve_with_numpy(space, seed, budget)
        from .pygad_engine import evolve_with_pygad

        return evolve_with_pygad(space, seed, budget, self.pygad_options)


def _evolve_with_numpy(space: Space, seed: int, budget: Budget) -> Evolved:
    """It draws the random numbers that PyGAD does, in the same order."""
    genes = space.first_generation(np.random.default_rng(seed))
    fitness_mbps = space.fitness_mbps(genes)
    history_mbps = [fitness_mbps]
    rng = np.random.RandomState(seed)
    n_elite = elite_size(budget.population)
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
    tournaments = rng.randint(population, size=(population, tournament_size(population)))
    ranks = np.argsort(ranked)  # each placement's, with 0 for the best
    winners = ranked[ranks[tournaments].min(axis=1)]
    parents = genes[winners]

    shape = (count, n_genes)
    first_parents, second_parents = parents[:count], parents[1 : count + 1]
    from_second = rng.randint(2, size=shape)
    children = np.where(from_second, second_parents, first_parents)
    return mutate(children, space, MUTATION_RATE, rng)
