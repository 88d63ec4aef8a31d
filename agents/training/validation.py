"""Whole episodes on the validation layouts, which neither training nor evaluation draws."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from gymnasium.vector import VectorEnv, VectorWrapper

from hapuav_gym.common import VALIDATION_SEED, run_tasks
from hapuav_gym.envs import Task, worlds_behind
from hapuav_gym.evaluation import (
    MEASURES,
    bound_key,
    has_one_bound,
    ignores_capacity,
    measure,
    play,
    prove_bounds,
    why_unbounded,
    with_percents,
)
from hapuav_gym.policies import make_policy
from hapuav_gym.simulation import Worlds

from ..runs import Measures, References
from .scores import OWN_REWARD, criterion_for, curve_name

_EFFORT: dict[str, Any] = {"first_seed": VALIDATION_SEED, "time_limit_s": 5.0, "gap_percent": 0.05}


class _SumRewards(VectorWrapper):
    """Adds up the rewards that the agent is given, which need not be the task's."""

    def __init__(self, envs: VectorEnv[Any, Any, Any]) -> None:
        super().__init__(envs)
        self.returns = np.zeros(envs.num_envs)

    def step(self, actions: Any) -> Any:
        observation, rewards, terminated, truncated, info = self.env.step(actions)
        self.returns += rewards
        return observation, rewards, terminated, truncated, info


def validate(
    task: Task, make: Callable[[Any], Any], layouts: int, bounds_mbps: list[float] | None = None
) -> tuple[Measures, Worlds]:
    """The mean measures of the policy that ``make`` gives, and the first worlds as they end.

    ``return`` is the sum of the task's rewards. Any own reward has a measure beside it.
    """
    envs = task.make_vec(layouts)
    summed = _SumRewards(envs)
    episodes = play(summed, make(envs), VALIDATION_SEED, task.max_episode_steps)
    values = measure(episodes)
    if bounds_mbps:
        values[bound_key(task)] = np.array(bounds_mbps)
    means = {"return": float(episodes.rewards.sum(axis=0).mean())}
    for key, value in with_percents(values).items():
        if MEASURES[key].curve is not None:
            means[curve_name(key)] = float(value.mean())
    means.pop(OWN_REWARD, None)  # The table of measures takes any ``reward_fn`` for one.
    if criterion_for(task).has_own_reward:
        means[OWN_REWARD] = float(summed.returns.mean()) / task.max_episode_steps
    return means, worlds_behind(envs)[0]


def measure_references(task: Task, layouts: int, jobs: int, scheduler: str | None) -> References:
    """The bounds and the baselines that a run's curves are drawn against."""
    spread = partial(run_tasks, jobs=jobs, scheduler=scheduler)
    if task.is_custom:  # Its code may change the reward, so the baselines' would not compare.
        task = task.bare().replace(reward_fn=None)
    bounds = None
    if why_unbounded(task) is None and not ignores_capacity(task.scenario.association):
        n_bounds = 1 if has_one_bound(task) else layouts
        pieces = [range(layout, layout + 1) for layout in range(n_bounds)]
        found = dict(spread(partial(prove_bounds, task, **_EFFORT), pieces))
        bounds = [found[layout % n_bounds]["upper_bounds_mbps"][0] for layout in range(layouts)]
    to_beat = task.objective.baselines(task.conditions)[0]
    names = (to_beat, "kmeans", "hap-only")
    scores = dict(spread(partial(_baseline, task, layouts, bounds), names))
    baselines = {name: scores[index] for index, name in enumerate(names)}
    return References(baselines=baselines, upper_bounds_mbps=bounds)


def _baseline(task: Task, layouts: int, bounds_mbps: list[float] | None, name: str) -> Measures:
    """A baseline gives velocities, whatever the agent's action is. It may declare more."""
    task = task.replace(action="continuous")
    declared = make_policy(name, task.make()).settings
    return validate(task.replace(**declared), partial(make_policy, name), layouts, bounds_mbps)[0]
