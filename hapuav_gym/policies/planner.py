"""Policies that choose positions and fly there."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple

import gymnasium as gym
import numpy as np

from ..arrays import Floats, Ints
from ..models.clusters import pair_up
from ..simulation import Problem, Worlds
from .base import Policy

Plan = Callable[[Problem, Floats | None, int], Floats]
"""Gives (M, 3) targets from a problem, where the UAVs are (None at the first plan) and a seed."""


class Course(NamedTuple):
    """Where one world's UAVs are to go."""

    step: int  # at which it was set
    flying: Ints  # the UAVs that it counts on
    targets: Floats  # (M, 3)


def steer(worlds: Worlds, targets: Floats, rows: slice = slice(None)) -> Floats:
    """The actions that fly to (B, M, 3) targets as fast as allowed, and stop there."""
    s, uavs = worlds.scenario, worlds.state.fleet.positions_m[rows]
    if not (offsets_m := worlds.ways_m(targets, rows) - uavs).any():
        return offsets_m
    actions = offsets_m / (s.speed_mps, s.speed_mps, s.climb_mps) / s.step_s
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
            if not worlds.started:
                raise gym.error.ResetNeeded("reset the policy's environment first")
            episode, last = self._courses.get(number, (0, None))
            course = self._chart(worlds, index, last if episode == worlds.episodes[index] else None)
            self._courses[number] = (int(worlds.episodes[index]), course)
            actions.append(steer(worlds, course.targets[None], slice(index, index + 1)))
        return np.array(actions)


class Planner(Navigator):
    """Plans at its first ``predict`` of an episode, and whenever a UAV drops out or comes back.

    Where users move or the objective is fair, it also plans every ``replan_steps`` steps. A plan
    depends only on the seed, the episode and the step. Each target goes to the UAV that makes the
    flights shortest in total.
    """

    def __init__(
        self, env: Any, plan: Plan, seed: int, settings: dict[str, Any] | None = None
    ) -> None:
        super().__init__(env, settings)
        self._plan, self._seed = plan, seed

    def _chart(self, worlds: Worlds, index: int, course: Course | None) -> Course:
        users, mobility, fleet, *_ = worlds.state
        step, flying = int(users.steps[index]), free_uavs(worlds, index)
        every = self.settings.get("replan_steps", self._scenario.replan_steps)
        lasts = every if mobility or worlds.objective.looks_back else np.inf
        if course and flying.tolist() == course.flying.tolist() and step - course.step < lasts:
            return course
        targets = fleet.positions_m[index].copy()
        if len(flying):
            problem = worlds.problem(index, every, n_uavs=len(flying), **self.settings)
            seed = np.random.SeedSequence([self._seed, problem.key, step]).generate_state(1)
            planned = self._plan(problem, None if course is None else targets[flying], int(seed[0]))
            uavs, places = pair_up(targets[flying], planned)
            targets[flying[uavs]] = planned[places]
        return Course(step, flying, targets)


def free_uavs(worlds: Worlds, index: int) -> Ints:
    """Those of one world that will follow their actions; none if there is nobody to serve."""
    users = worlds.state.users
    obeying = worlds.obeying()[index]
    free: Ints = (obeying & users.present[index].any() if users.tracked else obeying).nonzero()[0]
    return free
