"""Policies that choose positions and fly there."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple

import gymnasium as gym
import numpy as np

from ..models.clusters import pair_up
from ..models.flight import flight_box
from ..simulation import Problem, Worlds
from ..utils.arrays import Floats, Ints
from .base import Policy

PlanFunction = Callable[[Problem, Floats | None, int], Floats]
"""Gives (M, 3) targets from a problem, where the UAVs are (None at the first plan) and a seed."""


class Course(NamedTuple):
    """Where one world's UAVs are to go."""

    step: int  # at which it was set
    flying: Ints  # the UAVs that it counts on
    targets: Floats  # (M, 3)


class Navigator(Policy):
    """Keeps a course for each world through an episode, and flies it."""

    def __init__(self, env: Any, settings: dict[str, Any] | None = None) -> None:
        super().__init__(env, settings)
        self._worlds = [(batch, i) for batch in self._batches for i in range(batch.n_worlds)]
        # By a world's number among all: the episode that it was last seen in, and its course then.
        self._courses: dict[int, tuple[int, Course | None]] = {}

    @abstractmethod
    def _next_course(self, worlds: Worlds, index: int, course: Course | None) -> Course:
        """One world's course now, given its last one in this episode."""

    def targets_m(self) -> Floats:
        """Where the UAVs are bound now, however far that is. It plans if a plan is due.

        Returns:
            (B, M, 3) metres, within the space in which UAVs may be. B is 1 for a single
            environment. Asking changes nothing about what ``predict`` does next.

        Raises:
            gymnasium.error.ResetNeeded: The environment has not been reset.
        """
        targets = []
        for number, (worlds, index) in enumerate(self._worlds):
            course = self._course(number)
            low_m, high_m = flight_box(worlds.scenario, float(worlds.state.area_m[index]))
            targets.append(course.targets.clip(low_m, high_m))
        return np.array(targets)

    def _targets_by_batch_m(self) -> list[Floats]:
        ends = np.cumsum([worlds.n_worlds for worlds in self._batches])
        return np.split(self.targets_m(), ends[:-1])

    def _course(self, number: int) -> Course:
        """The present course of one of the worlds, by its number among all."""
        worlds, index = self._worlds[number]
        if not worlds.started:
            raise gym.error.ResetNeeded("reset the policy's environment first")
        episode = int(worlds.episodes[index])
        last_episode, last_course = self._courses.get(number, (0, None))
        course = self._next_course(worlds, index, last_course if last_episode == episode else None)
        self._courses[number] = (episode, course)
        return course

    def _act(self, observation: Any) -> Floats:
        actions = []
        for number, (worlds, index) in enumerate(self._worlds):
            targets_m = self._course(number).targets
            actions.append(worlds.towards(targets_m[None], slice(index, index + 1)))
        return np.array(actions)


class Planner(Navigator):
    """A policy that flies the UAVs to the targets that your function chooses.

    It plans at its first ``predict`` of an episode, and whenever a UAV drops out or comes back.
    Where users move, data queues or the objective looks back, it also plans every ``replan_steps``
    steps. A plan depends only on the seed, the episode and the step. Each target goes to the UAV
    that makes the flights shortest in total.

    Args:
        env: The environment that it acts in, single or vector.
        plan: A function ``(problem, uavs_m, seed)`` that returns (M, 3) targets in metres.
            ``uavs_m`` is where the UAVs are, or None at an episode's first plan.
        seed: Fixes the seeds that ``plan`` gets.
        settings: What it must be evaluated under, such as its ``association`` rule.
    """

    def __init__(
        self, env: Any, plan: PlanFunction, seed: int, settings: dict[str, Any] | None = None
    ) -> None:
        super().__init__(env, settings)
        self._plan, self._seed = plan, seed

    def _next_course(self, worlds: Worlds, index: int, course: Course | None) -> Course:
        state = worlds.state
        step, flying = int(state.users.steps[index]), free_uavs(worlds, index)
        replan_steps = self.settings.get("replan_steps", self._scenario.replan_steps)
        if course is not None:
            demand_moves = state.mobility is not None or worlds.traffic is not None
            plans_go_stale = demand_moves or worlds.objective.looks_back
            is_stale = plans_go_stale and step - course.step >= replan_steps
            same_uavs = flying.tolist() == course.flying.tolist()
            if same_uavs and not is_stale:
                return course
        targets = state.fleet.positions_m[index].copy()
        if len(flying):
            problem = worlds.problem(index, replan_steps, n_uavs=len(flying), **self.settings)
            seed = np.random.SeedSequence([self._seed, problem.key, step]).generate_state(1)
            uavs_m = None if course is None else targets[flying]
            planned = self._plan(problem, uavs_m, int(seed[0]))
            uavs, places = pair_up(targets[flying], planned)
            targets[flying[uavs]] = planned[places]
        return Course(step, flying, targets)


def free_uavs(worlds: Worlds, index: int) -> Ints:
    """The UAVs of one world that will follow their actions; none if there is nobody to serve."""
    users = worlds.state.users
    if users.tracked and not users.present[index].any():
        return np.empty(0, np.int64)
    return np.flatnonzero(worlds.obeying()[index])
