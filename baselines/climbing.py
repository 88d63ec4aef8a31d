"""Local search: at every step, each UAV in turn tries a few moves and keeps the best."""

from typing import Any

import numpy as np

from hapuav_gym import Placement
from hapuav_gym.common import Floats, check_count, check_seed
from hapuav_gym.simulation import Problem, ScenarioLike, polar

from .centroids import over_centroids

# Moves, in steps of flight. Staying comes first, so it wins a tie.
_LENGTHS = np.array([0.025, 0.1, 0.3, 0.6, 1, 1.5, 2.5, 4])
_DIRECTIONS = 8
_CLIMBS = np.array([0, -1, 1, -0.3, 0.3, -0.05, 0.05])

_RANDOM_USERS = 8
"""A UAV also tries the points over this many random users, and so finds a crowd that has none."""

_LEVEL_AXES, _ALTITUDE_AXIS = slice(0, 2), 2

_DISTANCE_PENALTY = 0.012
"""What a longer move must gain for each further step of flight, as a share of what its UAV adds."""


def local_search(
    users: Any, scenario: ScenarioLike | None = None, *, seed: int = 0, steps: int = 100
) -> Placement:
    """Climb from the K-means placement by small moves, under the scenario's association rule.

    Args:
        users: (U, 3) metres, a file of users, the result of ``read_users``, or an environment.
        scenario: A preset's name, a TOML path or a ``Scenario``. The default is ``paper``.
        seed: Fixes shadowing and every random choice.
        steps: How many moves each UAV may make.

    Returns:
        The placement after the last move.
    """
    check_count("steps", steps)
    problem = Problem.of(users, scenario, check_seed(seed))
    uavs = over_centroids(problem)
    for step in range(steps):
        uavs = improve(problem, uavs, seed, step)
    return problem.place(uavs)


def improve(problem: Problem, goals: Floats, seed: int, step: int) -> Floats:
    """(M, 3) goals that are at least as good as these."""
    s, goals = problem.scenario, goals.copy()
    reach_m = s.speed_mps * s.step_s
    rng = np.random.default_rng([seed, problem.key, step])
    # Each length has its own directions, new at each step, so that no ridge stops the search.
    turns = (rng.random((len(_LENGTHS), 1)) + np.arange(_DIRECTIONS)) / _DIRECTIONS
    moves_m = polar(reach_m * _LENGTHS[:, None], turns).reshape(-1, 2)
    moves_m = np.vstack([(0, 0), moves_m])
    climbs_m = s.climb_mps * s.step_s * _CLIMBS
    over_users_m = rng.choice(problem.users[:, :2], (len(goals), _RANDOM_USERS))
    for m in range(len(goals)):
        here_m = goals[m, _LEVEL_AXES]
        points_m = np.vstack([here_m + moves_m, over_users_m[m]])
        fleets, values_mbps = _try(problem, goals, m, _LEVEL_AXES, points_m)
        staying_mbps = values_mbps[0]
        added_mbps = max(staying_mbps - _without_mbps(problem, goals, m), 0)
        further_steps = np.maximum(np.linalg.norm(points_m - here_m, axis=1) / reach_m - 1, 0)
        penalties_mbps = _DISTANCE_PENALTY * added_mbps * further_steps
        goals[m] = fleets[np.argmax(values_mbps - penalties_mbps), m]

        altitudes_m = goals[m, _ALTITUDE_AXIS] + climbs_m
        fleets, values_mbps = _try(problem, goals, m, _ALTITUDE_AXIS, altitudes_m)
        goals[m] = fleets[np.argmax(values_mbps), m]
    return goals


def _try(
    problem: Problem, uavs: Floats, m: int, axes: slice | int, values_m: Floats
) -> tuple[Floats, Floats]:
    """The placements in which UAV m has these coordinates, and their throughputs."""
    fleets = np.repeat(uavs[None], len(values_m), axis=0)
    fleets[:, m, axes] = np.clip(values_m, problem.low_m[axes], problem.high_m[axes])
    return fleets, problem.values_mbps(fleets)


def _without_mbps(problem: Problem, uavs: Floats, m: int) -> float:
    """The value of the placement without UAV m."""
    if len(uavs) == 1:
        return problem.idle_value_mbps()
    return float(problem.values_mbps(np.delete(uavs, m, axis=0)[None])[0])
