"""Local search on the environment's own score, for the channels that have no bound."""

import time

import numpy as np

from ..simulation.placement import Placement
from ..simulation.problem import Problem
from ..utils.arrays import Floats
from .fleet import MOST_LINKS

_STEPS_M = (128.0, 64.0, 32.0, 16.0, 8.0, 4.0, 2.0, 1.0)
_JUMPS, _JUMPS_ABOVE_M = 6, 16.0  # how many jumps are tried, while steps are longer than this
_LEAST_GAIN = 1e-4
_AXES = np.vstack([np.eye(3), -np.eye(3)])


def search_locally(problem: Problem, start: Floats, seed: int, deadline: float) -> Placement:
    """Move one UAV at a time, along an axis or to above a user, in ever shorter steps."""
    if not problem.objective.looks_back:
        exact = len(start) * len(problem.users) <= MOST_LINKS
        problem = problem.replace(association="optimal" if exact else "greedy")
    rng, best, best_mbps = np.random.default_rng(seed), start, problem.values_mbps(start[None])[0]
    for step_m in _STEPS_M:
        before_mbps = 0.0
        while best_mbps > before_mbps * (1 + _LEAST_GAIN):
            before_mbps = best_mbps
            for m in range(len(start)):
                jumps = rng.choice(problem.users, _JUMPS if step_m > _JUMPS_ABOVE_M else 0)
                jumps[:, 2] = best[m, 2]
                for point_m in np.vstack([best[m] + step_m * _AXES, jumps]):
                    if time.monotonic() > deadline:
                        return problem.place(best)
                    uavs = best.copy()
                    uavs[m] = point_m.clip(problem.low_m, problem.high_m)
                    if (value_mbps := problem.values_mbps(uavs[None])[0]) > best_mbps:
                        best, best_mbps = uavs, value_mbps
    return problem.place(best)
