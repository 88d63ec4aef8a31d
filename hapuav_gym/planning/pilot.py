"""Whatever a user calls a policy, asked for its targets or flown for one episode."""

import os
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import gymnasium as gym
import numpy as np

from ..envs import Task, is_own_part, worlds_behind
from ..errors import Caution, InputError
from ..evaluation import (
    check_bound_to,
    check_spaces,
    declared_settings,
    factory_of,
    fitted,
    measure,
    play,
)
from ..policies import Planner, Policy, as_factory, find_policy
from ..policies.registry import needs_built_in_parts, policy_cautions
from ..rewards import is_own_reward
from ..simulation.placement import Snapshot
from ..simulation.worlds import Worlds
from ..utils.arrays import Floats, Ints

_USUAL_PARTS = {"observation": "local", "action": "continuous"}


class Settled(NamedTuple):
    """The task that a policy plays."""

    task: Task
    settings: dict[str, Any]  # that it declares, such as its association rule
    cautions: list[str]  # what it leaves unused, and why it may do badly
    gives_positions: bool  # so that a placement needs no flight


class Flight(NamedTuple):
    """One episode of T steps."""

    states: list[Snapshot]  # T + 1, from the start on
    duties: Ints  # (T, M)
    sites_m: Floats  # (T, K, 2) after each step; NaN where a site is empty
    measures: dict[str, float]  # by the keys of ``scoring.measures``

    def crowds_m(self) -> dict[int, Floats]:
        """By its number, where each crowd was when it was last served, or else when last seen."""
        places_m = {}
        for site, path_m in enumerate(self.sites_m.swapaxes(0, 1)):
            served, seen = (self.duties == site).any(axis=1), np.isfinite(path_m[:, 0])
            if seen.any():
                places_m[site] = path_m[served if served.any() else seen][-1]
        return places_m


@dataclass(frozen=True)
class Pilot:
    """A policy's name, and the function ``(env, seed)`` that makes it."""

    name: str
    factory: Callable[[Any, int], Any]
    source: Any = None  # the text or path by which it was found

    @classmethod
    def of(cls, policy: Any) -> Self:
        """The pilot of a name, a path, an object with ``predict`` or a function."""
        if isinstance(policy, str | os.PathLike):
            factories = find_policy(policy)
            if len(factories) > 1:
                raise InputError(
                    f"{policy} holds {len(factories)} seeds; name the folder of one of them"
                )
            return cls(str(policy), factories[0], policy)
        name = getattr(policy, "__name__", type(policy).__name__)
        if hasattr(policy, "predict") and not isinstance(policy, type):
            return cls(name, factory_of(policy))
        if callable(policy):
            return cls(name, as_factory(policy))
        raise InputError(
            f"the policy should be a name, a path, an object with predict or a function, not {name}"
        )

    def settle(self, task: Task, seed: int) -> Settled:
        """Make the policy once, to learn which of the task's parts and rules it plays under."""
        own = _plain(task) if needs_built_in_parts(self.source) else task
        with own.make() as env:
            model = self._make(env, seed)
            settings = declared_settings(model, env)
        if isinstance(model, Policy) and getattr(model, "action_space", None) is None:
            own = _plain(own)  # It gives velocities, from the state or a built-in observation.
        settings.pop("reward_fn", None)
        own = own.replace(**settings)
        cautions = policy_cautions(self.source, model) + _left_out(task, own, self.name)
        return Settled(own, settings, cautions, gives_positions=isinstance(model, Planner))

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
        measures = {key: float(values[0]) for key, values in measure(episode).items()}
        steps = task.max_episode_steps  # A wrapper that repeats an action may run past the end.
        duties, sites_m = np.array(env.duties[:steps]), np.array(env.sites_m[:steps])
        return Flight(env.states[: steps + 1], duties, sites_m, measures)

    def _make(self, env: Any, seed: int) -> Any:
        with warnings.catch_warnings(action="ignore", category=Caution):
            model = self.factory(env, seed)
        if not callable(getattr(model, "predict", None)):
            raise InputError(
                f"the function {self.name} should return an object with predict, not {model!r}"
            )
        check_bound_to(model, env)
        return model


def settle_solver(task: Task) -> Settled:
    """The solver places UAVs in the plain environment, under the optimal association."""
    settings = {"association": "optimal"}
    own = _plain(task).replace(**settings)
    return Settled(own, settings, _left_out(task, own, "optimum"), gives_positions=True)


def _plain(task: Task) -> Task:
    """The same world without a user's wrappers, subclass and parts."""
    s = task.scenario
    usual = {part: name for part, name in _USUAL_PARTS.items() if is_own_part(getattr(s, part))}
    return task.bare().replace(reward_fn=None, **usual)


def _left_out(asked: Task, played: Task, name: str) -> list[str]:
    """A caution for each thing of the user's own that has no bearing on the plan."""
    cautions = []
    for part in _USUAL_PARTS:
        given = getattr(asked.scenario, part)
        if is_own_part(given) and not is_own_part(getattr(played.scenario, part)):
            cautions.append(f"Your {part} has no part in this plan: {name} does not use it.")
    if is_own_reward(asked.scenario.reward_fn):
        cautions.append(
            "reward_fn has no part in this plan: it is for training, and a plan goes by the "
            "task's own objective."
        )
    if asked.is_custom and not played.is_custom:
        cautions.append(
            f"This plan has the settings of {asked.env_id}, but leaves out its own code: {name} "
            "plans in the plain environment."
        )
    return cautions


class _Recorder(gym.Wrapper[Any, Any, Any, Any]):
    """Keeps the state at the start of an episode and after each step of the simulator."""

    def __init__(self, env: gym.Env[Any, Any]) -> None:
        super().__init__(env)
        (self.worlds,) = worlds_behind(env)
        self.states: list[Snapshot] = []
        self.duties: list[Ints] = []
        self.sites_m: list[Floats] = []

    def reset(self, **arguments: Any) -> Any:
        result = self.env.reset(**arguments)
        self.states.append(self.worlds.snapshot(0))
        self.worlds.listeners.append(self._record_step)
        return result

    def _record_step(self, worlds: Worlds) -> None:
        if worlds is self.worlds:  # and not a copy in which a policy tries things out
            self.states.append(worlds.snapshot(0))
            self.duties.append(worlds.duties()[0])
            sites = worlds.sites()
            self.sites_m.append(np.where(sites.sizes[0, :, None] > 0, sites.centres_m[0], np.nan))
