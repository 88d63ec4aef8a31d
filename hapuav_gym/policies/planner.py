"""Policies that choose positions and fly there."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import gymnasium as gym
import numpy as np

from ..arrays import Floats, Ints
from ..scenario import Scenario
from ..simulation.clusters import pair_up
from ..simulation.problem import Problem
from ..simulation.worlds import Worlds
from .base import Policy

Plan = Callable[[Problem, Floats | None, int], Floats]
"""Gives (M, 3) targets from a problem, where the UAVs are (None at the first plan) and a seed."""


@dataclass
class _Course:
    episode: int
    planned_at: int
    flying: Ints
    targets: Floats  # (M, 3)


def steer(uavs: Floats, targets: Floats, s: Scenario) -> Floats:
    """The actions that fly straight to the targets as fast as allowed, and stop there."""
    actions = (targets - uavs) / (s.speed_mps, s.speed_mps, s.climb_mps)
    actions[..., :2] /= np.maximum(np.linalg.norm(actions[..., :2], axis=-1, keepdims=True), 1)
    return np.clip(actions, -1, 1)


class Planner(Policy):
    """Plans at its first ``predict`` of an episode, and again whenever a battery runs out.

    Where users move it also plans every ``replan_steps`` steps. A plan depends only on the seed,
    the episode and the step. Each target goes to the UAV that makes the flights shortest in total.
    """

    def __init__(
        self, env: Any, plan: Plan, seed: int, settings: dict[str, Any] | None = None
    ) -> None:
        super().__init__(env, settings)
        self._plan, self._seed = plan, seed
        self._members = [(worlds, i) for worlds in self._batches for i in range(worlds.n_worlds)]
        self._courses: dict[int, _Course] = {}

    def _act(self, observation: Any) -> Floats:
        actions = []
        for number, (worlds, index) in enumerate(self._members):
            if not worlds.episode:
                raise gym.error.ResetNeeded("reset the policy's environment first")
            course = self._courses.get(number)
            if course is None or course.episode != worlds.episode:
                course = self._chart(worlds, index, first=True)
            elif self._is_stale(course, worlds, index):
                course = self._chart(worlds, index, first=False)
            self._courses[number] = course
            actions.append(steer(worlds.uavs[index], course.targets, self._scenario))
        return np.array(actions)

    def _is_stale(self, course: _Course, worlds: Worlds, index: int) -> bool:
        due = worlds.ground.step - course.planned_at >= self._scenario.replan_steps
        lost_one = worlds.active[index].sum() < len(course.flying)
        return bool(lost_one or (due and worlds.mobility is not None))

    def _chart(self, worlds: Worlds, index: int, *, first: bool) -> _Course:
        step, targets = worlds.ground.step, worlds.uavs[index].copy()
        flying = np.flatnonzero(worlds.active[index])
        if len(flying):
            problem = worlds.problem(index, n_uavs=len(flying), **self.settings)
            seed = np.random.SeedSequence([self._seed, problem.key, step]).generate_state(1)[0]
            planned = self._plan(problem, None if first else targets[flying], int(seed))
            uavs, places = pair_up(targets[flying], planned)
            targets[flying[uavs]] = planned[places]
        return _Course(worlds.episode, step, flying, targets)
