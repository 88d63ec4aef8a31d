"""Whole episodes on the validation layouts, which neither training nor evaluation draws."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from hapuav_gym.envs.access import worlds_behind
from hapuav_gym.envs.task import Task
from hapuav_gym.optimum import solve_optimum, why_no_bound
from hapuav_gym.policies import make_policy
from hapuav_gym.seeds import VALIDATION_SEED
from hapuav_gym.simulation.problem import Problem
from hapuav_gym.simulation.worlds import Worlds
from hapuav_gym.workers import run_tasks

from .runs import Measures, References

_BASELINES = ("ga", "kmeans", "hap-only")
_BOUND_TIME_LIMIT_S = 5.0
_BOUND_GAP_PERCENT = 0.05


def validate(
    task: Task, make: Callable[[Any], Any], layouts: int, bounds_mbps: list[float] | None = None
) -> tuple[Measures, Worlds]:
    """The mean measures of the policy that ``make`` gives, and the worlds as they end."""
    envs = task.make_vec(layouts)
    policy, returns = make(envs), np.zeros(layouts)
    observation, info = envs.reset(seed=VALIDATION_SEED)
    for _ in range(task.max_episode_steps):
        observation, rewards, _, _, info = envs.step(policy.predict(observation)[0])
        returns += rewards
    final_mbps = info["throughput_mbps"]
    values = {
        "return": returns,
        "throughput_mbps": final_mbps,
        "gain_percent": 100 * (final_mbps / info["hap_only_mbps"] - 1),
        "uav_users": info["uav_users"],
        "fairness": info["fairness"],
    }
    if bounds_mbps is not None:
        values["percent_of_optimum"] = 100 * final_mbps / bounds_mbps
    return {name: float(value.mean()) for name, value in values.items()}, worlds_behind(envs)[0]


def measure_references(task: Task, layouts: int, jobs: int, scheduler: str | None) -> References:
    """The bounds and the baselines that a run's curves are drawn against."""
    spread = partial(run_tasks, jobs=jobs, scheduler=scheduler)
    bounds = None
    if why_no_bound(task.scenario) is None:
        worlds = validate(task, partial(make_policy, "hover"), layouts)[1]
        alike = task.users is not None and not (task.users_move or task.scenario.shadowing)
        found = dict(spread(_bound, map(worlds.problem, range(1 if alike else layouts))))
        bounds = [found[layout % len(found)] for layout in range(layouts)]
    scores = dict(spread(partial(_baseline, task, layouts, bounds), _BASELINES))
    baselines = {name: scores[index] for index, name in enumerate(_BASELINES)}
    return References(baselines=baselines, upper_bounds_mbps=bounds)


def _bound(problem: Problem) -> float:
    best = solve_optimum(problem, time_limit_s=_BOUND_TIME_LIMIT_S, gap_percent=_BOUND_GAP_PERCENT)
    assert best.upper_bound_mbps is not None
    return best.upper_bound_mbps


def _baseline(task: Task, layouts: int, bounds_mbps: list[float] | None, name: str) -> Measures:
    ruled = task.replace(**make_policy(name, task.make()).settings)
    return validate(ruled, partial(make_policy, name), layouts, bounds_mbps)[0]
