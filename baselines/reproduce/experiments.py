"""One algorithm on one layout: the unit of work that figures and claims share."""

import math
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from hapuav_gym import Placement, Scenario
from hapuav_gym.common import EVALUATION_SEED, Floats, InputError, run_tasks
from hapuav_gym.simulation import Problem, Worlds, episode_keys, pair_up

from .. import grid
from ..centroids import kmeans
from ..genetic import ga
from ..swarm import pso

PAPER_GRID = grid.Grid(grid.RANGE_M, grid.STEP_M, grid.ALTITUDE_STEP_M)
_SAMPLE_GRID = grid.Grid(grid.RANGE_M, 14 * grid.STEP_M, grid.ALTITUDE_STEP_M)

_LINK_BUDGET = (
    "direct_loss_db",
    "relay_gain_db",
    "bandwidth_hz",
    "carrier_hz",
    "light_speed_mps",
    "hap_position_m",
    "power_dbm",
    "tx_gain_dbi",
    "rx_gain_dbi",
    "noise_dbm_per_hz",
    "h_los",
    "h_nlos",
    "beta0",
    "path_loss_exponent",
)


@dataclass(frozen=True)
class Case:
    """An algorithm, and the settings that the paper varies."""

    algorithm: str
    radius_m: float = 100
    capacity: int = 20
    share: float = 0.5


class Outcome(NamedTuple):
    """What an algorithm made of one layout."""

    placement: Placement
    cpu_s: float


Outcomes = dict[Case, list[Outcome]]
"""Each case's outcomes, in the order of the layouts."""


def check_scenario(s: Scenario) -> None:
    """Refuse a change to what the experiments fix: all but the link budget."""
    for name, value in Scenario():
        if name not in _LINK_BUDGET and getattr(s, name) != value:
            raise InputError(
                f"the paper's experiments fix {name}; only the link budget may change "
                f"({', '.join(_LINK_BUDGET)})"
            )
    _with_table_2_heights(s)


def measure(
    s: Scenario, layouts: dict[Case, int], jobs: int, report: Callable[[float, str], None]
) -> Outcomes:
    """Run each case on so many evaluation layouts."""
    # Layout by layout, so that a busy spell slows every case, and not just a few.
    tasks = [
        (case, layout)
        for layout in range(max(layouts.values()))
        for case, count in layouts.items()
        if layout < count
    ]
    done: dict[tuple[Case, int], Outcome] = {}
    for index, outcome in run_tasks(partial(run_case, s), tasks, jobs=jobs):
        case, layout = tasks[index]
        done[case, layout] = outcome
        report(len(done) / len(tasks), case.algorithm)
    return {case: [done[case, layout] for layout in range(n)] for case, n in layouts.items()}


def values(outcomes: Outcomes, cases: Iterable[Case], read: Callable[[Outcome], float]) -> Floats:
    """(cases, layouts) one number from each outcome."""
    return np.array([[read(outcome) for outcome in outcomes[case]] for case in cases], np.float64)


def throughput_mbps(outcome: Outcome) -> float:
    """The number that most figures show."""
    return outcome.placement.throughput_mbps


def run_case(s: Scenario, task: tuple[Case, int]) -> Outcome:
    """The outcome of a case on an evaluation layout. The layout's number seeds the searches."""
    case, layout = task
    s = s.replace(cluster_radius_m=case.radius_m, uav_capacity=case.capacity, uav_share=case.share)
    if case.algorithm in ("best-snr", "random", "hap-only"):
        world = _world(_with_table_2_heights(s).replace(association=case.algorithm), layout)
        return Outcome(world.snapshot(0), 0.0)
    _warm_up()
    world = _world(s, layout)
    problem = world.problem(0)
    began_s = time.process_time()
    placement = _SEARCHES[case.algorithm](problem, seed=layout)
    cpu_s = time.process_time() - began_s
    if case.algorithm == "exhaustive:unpruned":  # Every point costs the same.
        cpu_s *= math.prod(PAPER_GRID.shape(s)) / math.prod(_SAMPLE_GRID.shape(s))
    return Outcome(_numbered_as(world.snapshot(0).uavs, placement), cpu_s)


def _numbered_as(starts_m: Floats, placement: Placement) -> Placement:
    """The placement with each UAV numbered by the Table 2 position that it is near."""
    _, order = pair_up(starts_m, placement.uavs)
    numbers = np.append(np.argsort(order), -1)  # The HAP's -1 picks the last, and so stays.
    return replace(placement, uavs=placement.uavs[order], serving=numbers[placement.serving])


def _with_table_2_heights(s: Scenario) -> Scenario:
    """Section 4.2 leaves the UAVs at Table 2's positions, three of them above the limit."""
    return s.replace(altitude_max_m=max(s.start_altitudes_m))


def _world(s: Scenario, layout: int) -> Worlds:
    world = Worlds(s, 1)
    world.reset(episode_keys([np.random.default_rng(EVALUATION_SEED + layout)]))
    return world


def _scan_sample(problem: Problem, seed: int) -> Placement:
    problem = problem.replace(association="cluster-best-snr")
    return problem.place(grid.search_clusters(problem, _SAMPLE_GRID, prune=False))


_SEARCHES: dict[str, Callable[..., Placement]] = {
    "kmeans": kmeans,
    "exhaustive": grid.exhaustive,
    "exhaustive:rule=random": partial(grid.exhaustive, rule="random"),
    "exhaustive:unpruned": _scan_sample,
    "ga": partial(ga, engine="pygad"),
    "pso": pso,
}


@cache
def _warm_up() -> None:
    """Load the libraries and the compiled kernels before any clock runs."""
    problem = _world(Scenario(), 0).problem(0)
    ga(problem, population=2, generations=1, engine="pygad")
    grid.exhaustive(problem, range_m=0)
