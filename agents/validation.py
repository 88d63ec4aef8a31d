"""Whole episodes on the validation layouts, which neither training nor evaluation draws."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from hapuav_gym.common import VALIDATION_SEED, run_tasks
from hapuav_gym.envs import Task, worlds_behind
from hapuav_gym.evaluation import (
    MEASURES,
    bound_key,
    has_one_bound,
    measure,
    play,
    prove_bounds,
    why_unbounded,
    with_percents,
)
from hapuav_gym.policies import make_policy
from hapuav_gym.simulation import Worlds

from .runs import Measures, References

_BASELINES, _FOR_RELIEF = ("ga", "kmeans", "hap-only"), ("patrol", "kmeans", "hap-only")
_EFFORT: dict[str, Any] = {"first_seed": VALIDATION_SEED, "time_limit_s": 5.0, "gap_percent": 0.05}


def validate(
    task: Task, make: Callable[[Any], Any], layouts: int, bounds_mbps: list[float] | None = None
) -> tuple[Measures, Worlds]:
    """The mean measures of the policy that ``make`` gives, and the worlds as they end."""
    envs = task.make_vec(layouts)
    episodes = play(envs, make(envs), VALIDATION_SEED, task.max_episode_steps)
    values = with_percents(measure(episodes) | {bound_key(task): np.array(bounds_mbps or 0.0)})
    means = {"return": float(episodes.rewards.sum(axis=0).mean())}
    for key, value in values.items():
        if (curve := MEASURES[key].curve) is not None:
            means[curve or key] = float(value.mean())
    return means, worlds_behind(envs)[0]


def measure_references(task: Task, layouts: int, jobs: int, scheduler: str | None) -> References:
    """The bounds and the baselines that a run's curves are drawn against."""
    spread = partial(run_tasks, jobs=jobs, scheduler=scheduler)
    bounds = None
    if why_unbounded(task) is None:
        each = (
            range(layout, layout + 1) for layout in range(1 if has_one_bound(task) else layouts)
        )
        found = dict(spread(partial(prove_bounds, task, **_EFFORT), each))
        bounds = [found[layout % len(found)]["upper_bounds_mbps"][0] for layout in range(layouts)]
    names = _FOR_RELIEF if task.scenario.objective == "fair" else _BASELINES
    scores = dict(spread(partial(_baseline, task, layouts, bounds), names))
    baselines = {name: scores[index] for index, name in enumerate(names)}
    return References(baselines=baselines, upper_bounds_mbps=bounds)


def _baseline(task: Task, layouts: int, bounds_mbps: list[float] | None, name: str) -> Measures:
    ruled = task.replace(**make_policy(name, task.make()).settings)
    return validate(ruled, partial(make_policy, name), layouts, bounds_mbps)[0]
