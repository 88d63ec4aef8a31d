"""Whole episodes on the validation layouts, which neither training nor evaluation draws."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from hapuav_gym import solve_optimum
from hapuav_gym.common import VALIDATION_SEED, run_tasks
from hapuav_gym.envs import Task, worlds_behind
from hapuav_gym.evaluation import MEASURES, measure, play, why_no_bound, with_percents
from hapuav_gym.policies import make_policy
from hapuav_gym.simulation import Problem, Worlds

from .runs import Measures, References

_BASELINES = ("ga", "kmeans", "hap-only")
_BOUND_TIME_LIMIT_S = 5.0
_BOUND_GAP_PERCENT = 0.05


def validate(
    task: Task, make: Callable[[Any], Any], layouts: int, bounds_mbps: list[float] | None = None
) -> tuple[Measures, Worlds]:
    """The mean measures of the policy that ``make`` gives, and the worlds as they end."""
    envs = task.make_vec(layouts)
    episodes = play(envs, make(envs), VALIDATION_SEED, task.max_episode_steps)
    values = with_percents(measure(episodes) | {"upper_bound_mbps": np.array(bounds_mbps or 0.0)})
    means = {"return": float(episodes.rewards.sum(axis=0).mean())}
    for key, value in values.items():
        if (curve := MEASURES[key].curve) is not None:
            means[curve or key] = float(value.mean())
    return means, worlds_behind(envs)[0]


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
