"""Policies that choose positions and fly there."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple

import gymnasium as gym
import numpy as np

from ..arrays import Floats, Ints
from ..models.clusters import pair_up
from ..scenario import Scenario
from ..simulation import Problem, Worlds
from .base import Policy

Plan = Callable[[Problem, Floats | None, int], Floats]
"""Gives (M, 3) targets from a problem, where the UAVs are (None at the first plan) and a seed."""


class Course(NamedTuple):
    """Where one world's UAVs are to go."""

    step: int  # at which it was set
    flying: Ints  # the UAVs that it counts on
    targets: Floats  # (M, 3)


def steer(uavs: Floats, targets: Floats, s: Scenario) -> Floats:
    """The actions that fly straight to the targets as fast as allowed, and stop there."""
    actions = (targets - uavs) / (s.speed_mps, s.speed_mps, s.climb_mps)
    actions[..., :2] /= np.maximum(np.linalg.norm(actions[..., :2], axis=-1, keepdims=True), 1)
    return np.clip(actions, -1, 1)


class Navigator(Policy):
    """Keeps a course for each world through an episode, and flies it."""

    def __init__(self, env: Any, settings: dict[str, Any] | None = None) -> None:
        super().__init__(env, settings)
        self._members = [(worlds, i) for worlds in self._batches for i in range(worlds.n_worlds)]
        self._courses: dict[int, tuple[int, Course | None]] = {}

    @abstractmethod
    def _chart(self, worlds: Worlds, index: int, course: Course | None) -> Course:
        """One world's course now, given its last one in this episode."""

    def _act(self, observation: Any) -> Floats:
        actions = []
        for number, (worlds, index) in enumerate(self._members):
            if not worlds.episode:
                raise gym.error.ResetNeeded("reset the policy's environment first")
            episode, last = self._courses.get(number, (0, None))
            course = self._chart(worlds, index, last if episode == worlds.episode else None)
            self._courses[number] = (worlds.episode, course)
            uavs = worlds.state.fleet.positions_m[index]
            actions.append(steer(uavs, course.targets, self._scenario))
        return np.array(actions)


class Planner(Navigator):
    """Plans at its first ``predict`` of an episode, and again whenever a battery runs out.

    Where users move it also plans every ``replan_steps`` steps. A plan depends only on the seed,
    the episode and the step. Each target goes to the UAV that makes the flights shortest in total.
    """

    def __init__(
        self, env: Any, plan: Plan, seed: int, settings: dict[str, Any] | None = None
    ) -> None:
        super().__init__(env, settings)
        self._plan, self._seed = plan, seed

    def _chart(self, worlds: Worlds, index: int, course: Course | None) -> Course:
        users, mobility, fleet, *_ = worlds.state
        flying = np.flatnonzero(fleet.in_service[index])
        if course is not None and len(flying) == len(course.flying):
            every = self.settings.get("replan_steps", self._scenario.replan_steps)
            if users.step - course.step < every or mobility is None:
                return course
        targets = fleet.positions_m[index].copy()
        if len(flying):
            problem = worlds.problem(index, n_uavs=len(flying), **self.settings)
            seed = np.random.SeedSequence([self._seed, problem.key, users.step]).generate_state(1)
            planned = self._plan(problem, None if course is None else targets[flying], int(seed[0]))
            uavs, places = pair_up(targets[flying], planned)
            targets[flying[uavs]] = planned[places]
        return Course(users.step, flying, targets)
