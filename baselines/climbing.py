"""Local search: every UAV in turn makes the best of the moves that it can fly in one step."""

from typing import Any

import numpy as np

from hapuav_gym.arrays import Floats
from hapuav_gym.errors import check_count
from hapuav_gym.policies.planner import steer
from hapuav_gym.scenario import ScenarioLike
from hapuav_gym.seeds import check_seed
from hapuav_gym.simulation.layouts import polar
from hapuav_gym.simulation.placement import Placement
from hapuav_gym.simulation.problem import Problem

from .centroids import over_centroids

# Moves, as shares of one step's reach. Staying comes first, so it wins a tie.
_LENGTHS = np.array([1, 0.6, 0.3, 0.1, 0.025])
_DIRECTIONS = 8
_CLIMBS = np.array([0, -1, 1, -0.3, 0.3, -0.05, 0.05])

_MOST_DESTINATIONS = 200
_ROUNDING = 1e-12


def local_search(
    users: Any, scenario: ScenarioLike | None = None, *, seed: int = 0, steps: int = 100
) -> Placement:
    """Climb from the K-means placement by small moves, under the scenario's association rule.

    Args:
        users: (U, 3) metres, a file of users, or the result of ``read_users``.
        scenario: A preset's name, a TOML path or a ``Scenario``. The default is ``paper``.
        seed: Fixes shadowing and the directions that are tried.
        steps: How many moves each UAV may make.
    """
    check_count("steps", steps)
    problem = Problem.of(users, scenario, check_seed(seed))
    uavs = over_centroids(problem)
    for step in range(steps):
        uavs = improve(problem, uavs, seed, step)
    return problem.place(uavs)


def improve(problem: Problem, present: Floats, seed: int, step: int) -> Floats:
    """(M, 3) where the UAVs should be one step on."""
    s, uavs = problem.scenario, present.copy()
    # Each length has its own directions, new at each step, so that no ridge stops the search.
    offsets = np.random.default_rng([seed, problem.key, step]).random((len(_LENGTHS), 1))
    turns = (offsets + np.arange(_DIRECTIONS)) / _DIRECTIONS
    level_m = np.zeros((1 + turns.size, 3))
    level_m[1:, :2] = polar(s.speed_mps * _LENGTHS[:, None], turns).reshape(-1, 2)
    upright_m = np.outer(_CLIMBS, (0, 0, s.climb_mps))
    for m in range(len(uavs)):
        for moves_m in (level_m, upright_m):
            uavs[m], reached_mbps = _best_of(problem, uavs, m, uavs[m] + moves_m)
        if reached_mbps <= _without_mbps(problem, uavs, m) * (1 + _ROUNDING):
            # It adds nothing here, so small moves show it no way: head for where it would.
            goal_m, there_mbps = _best_of(problem, uavs, m, _destinations_m(problem))
            if there_mbps > reached_mbps * (1 + _ROUNDING):
                action = steer(present[m], goal_m, s)
                uavs[m] = present[m] + action * (s.speed_mps, s.speed_mps, s.climb_mps)
    return uavs


def _best_of(problem: Problem, uavs: Floats, m: int, points_m: Floats) -> tuple[Floats, float]:
    """The best of these points for UAV m while the others stay, and the throughput there."""
    fleets = np.repeat(uavs[None], len(points_m), axis=0)
    fleets[:, m] = np.clip(points_m, problem.low_m, problem.high_m)
    throughputs_mbps = problem.throughputs_mbps(fleets)
    best = np.argmax(throughputs_mbps)
    return fleets[best, m], float(throughputs_mbps[best])


def _without_mbps(problem: Problem, uavs: Floats, m: int) -> float:
    if len(uavs) == 1:
        return float(problem.direct_mbps.sum())
    return float(problem.throughputs_mbps(np.delete(uavs, m, axis=0)[None])[0])


def _destinations_m(problem: Problem) -> Floats:
    """The lowest points over an even sample of the users."""
    points_m = problem.users[:: -(-len(problem.users) // _MOST_DESTINATIONS)].copy()
    points_m[:, 2] = problem.low_m[2]
    return points_m
