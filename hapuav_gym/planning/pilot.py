"""Whatever a user calls a policy, asked for its targets or flown for one episode."""

import os
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import gymnasium as gym
import numpy as np

from ..arrays import Floats, Ints
from ..envs.access import worlds_behind
from ..envs.task import Task
from ..errors import Caution, InputError
from ..evaluation import check_spaces, declared_settings, factory_of, fitted, measure, play
from ..policies import Planner, find_policy
from ..policies.registry import policy_cautions
from ..simulation.placement import Snapshot


class Needs(NamedTuple):
    """What a policy asks of a task."""

    settings: dict[str, Any]  # that it must run under, such as its association rule
    cautions: list[str]  # why it may do badly there


class Flight(NamedTuple):
    """One episode of T steps."""

    states: list[Snapshot]  # T + 1, from the start on
    duties: Ints  # (T, M)
    sites_m: Floats  # (K, 2) at the end; NaN where a site is empty
    measures: dict[str, float]  # by the keys of ``scoring.measures``


@dataclass(frozen=True)
class Pilot:
    """A policy's name, and the function ``(env, seed)`` that makes it."""

    name: str
    factory: Callable[[Any, int], Any]

    @classmethod
    def of(cls, policy: Any) -> Self:
        """The pilot of a name, a path, an object with ``predict`` or a function."""
        if isinstance(policy, str | os.PathLike):
            factories = find_policy(policy)
            if len(factories) > 1:
                raise InputError(
                    f"{policy} holds {len(factories)} seeds; name the folder of one of them"
                )
            return cls(str(policy), factories[0])
        name = getattr(policy, "__name__", type(policy).__name__)
        if hasattr(policy, "predict") and not isinstance(policy, type):
            return cls(name, factory_of(policy))
        if callable(policy):
            return cls(name, policy)
        raise InputError(
            f"the policy should be a name, a path, an object with predict or a function, not {name}"
        )

    def needs(self, task: Task, seed: int) -> Needs:
        """Make the policy once, to learn what it declares."""
        with task.make() as env:
            model = self._make(env, seed)
            settings = declared_settings(model, env)
        return Needs(settings, policy_cautions(self.name, model))

    def place(self, task: Task, seed: int) -> Floats:
        """(M, 3) a planner's targets, however far away, or where another policy's episode ends."""
        with task.make() as env:
            model = self._make(env, seed)
            if isinstance(model, Planner):
                env.reset(seed=seed)
                return np.asarray(model.targets_m()[0])
        return self.fly(task, seed).states[-1].uavs

    def fly(self, task: Task, seed: int) -> Flight:
        """One episode, under the task's settings as they are."""
        with _Recorder(task.make()) as env:
            model = fitted(self._make(env, seed), env)
            check_spaces(model, env)
            episode = play(env, model, seed, task.max_episode_steps)
            sites = env.worlds.sites()
        sites_m = np.where(sites.sizes[0, :, None] > 0, sites.centres_m[0], np.nan)
        measures = {key: float(values[0]) for key, values in measure(episode).items()}
        return Flight(env.states, np.array(env.duties), sites_m, measures)

    def _make(self, env: Any, seed: int) -> Any:
        with warnings.catch_warnings(action="ignore", category=Caution):
            model = self.factory(env, seed)
        if not callable(getattr(model, "predict", None)):
            raise InputError(
                f"the function {self.name} should return an object with predict, not {model!r}"
            )
        return model


class _Recorder(gym.Wrapper[Any, Any, Any, Any]):
    """Keeps the state at the start of an episode and after each step."""

    def __init__(self, env: gym.Env[Any, Any]) -> None:
        super().__init__(env)
        (self.worlds,) = worlds_behind(env)

    def reset(self, **arguments: Any) -> Any:
        result = self.env.reset(**arguments)
        self.states = [self.worlds.snapshot(0)]
        self.duties: list[Ints] = []
        return result

    def step(self, action: Any) -> Any:
        result = self.env.step(action)
        self.states.append(self.worlds.snapshot(0))
        self.duties.append(self.worlds.duties()[0])
        return result
