"""The pieces of work that a worker does: a few episodes of one policy."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import gymnasium as gym
import numpy as np
from threadpoolctl import threadpool_limits

from ..envs.access import worlds_behind
from ..envs.interface import INFO_KEYS
from ..envs.task import Task
from ..errors import InputError
from ..scoring.measures import Episodes, measure
from ..seeds import EVALUATION_SEED
from .contenders import Factory, Wrapper, blaming
from .models import accepted, check_spaces, fitted

TIMELINE = "timeline"

Values = dict[str, list[float]]
"""A value for each layout, by measure."""

_warm: set[str] = set()


def make_env(task: Task, wrapper: Wrapper | None) -> Any:
    """A policy's wrapper changes what it sees and does, but not what is measured."""
    env = task.make() if wrapper is None else wrapper(_Witness(task.make()))
    if not isinstance(env, gym.Env):
        raise InputError(f"its wrapper should return an environment, not {env!r}")
    return env


class _Witness(gym.Wrapper[Any, Any, Any, Any]):
    """Keeps the true reward and info of each step, whatever wrappers make of them."""

    def reset(self, **arguments: Any) -> Any:
        self.witnessed: list[tuple[Any, dict[str, Any]]] = []
        return self.env.reset(**arguments)

    def step(self, action: Any) -> Any:
        result = self.env.step(action)
        self.witnessed.append((result[1], dict(result[4])))
        return result


def make_model(factory: Factory, env: Any, seed: int) -> Any:
    """The factory's policy, if it is one."""
    model = factory(env, seed)
    if not callable(getattr(model, "predict", None)):
        raise InputError(f"its function should return an object with predict, not {model!r}")
    return model


def _actor(model: Any) -> Callable[[Any], Any]:
    """One episode's map from observation to action. It passes what ``predict`` takes of SB3's
    arguments."""
    arguments = {"state": None, "episode_start": np.ones(1, bool), "deterministic": True}
    names, later = list(accepted(model.predict, arguments)), np.zeros(1, bool)

    def act(observation: Any) -> Any:
        answer = model.predict(observation, **{name: arguments[name] for name in names})
        if not isinstance(answer, tuple) or len(answer) != 2:
            raise InputError("its predict should return (action, state), as SB3's does")
        arguments.update(state=answer[1], episode_start=later)
        return answer[0]

    return act


def play(env: Any, model: Any, seed: int, steps: int) -> Episodes:
    """An episode in a single environment, or one in each world of a vector one."""
    act, observation = _actor(model), env.reset(seed=seed)[0]
    played: list[tuple[Any, dict[str, Any]]] = []
    deciding_s = 0.0
    witness = (
        env.get_wrapper_attr("witnessed")
        if isinstance(env, gym.Wrapper) and env.has_wrapper_attr("witnessed")
        else None
    )
    while len(witness or played) < steps:  # A wrapper may repeat an action.
        started_s = time.perf_counter()
        action = act(observation)
        deciding_s += time.perf_counter() - started_s
        observation, reward, _, _, info = env.step(action)
        played.append((reward, info))
    rewards, infos = zip(*(witness or played)[:steps], strict=True)
    ends = [worlds.snapshot(i) for worlds in worlds_behind(env) for i in range(worlds.n_worlds)]
    info = {key: np.reshape([each[key] for each in infos], (steps, -1)) for key in INFO_KEYS}
    decision_ms = np.full(len(ends), 1e3 * deciding_s / steps / len(ends))
    return Episodes(info, np.reshape(rewards, (steps, -1)), ends, decision_ms)


@dataclass(frozen=True)
class Player:
    """One seed of a policy, in the task that it runs under."""

    label: str
    factory: Factory
    task: Task
    seed: int
    token: str  # unique, so that a process knows whether it has warmed this player up
    wrapper: Wrapper | None = None

    def _make(self, env: Any, seed: int) -> Any:
        return fitted(make_model(self.factory, env, seed), env)

    def try_out(self) -> list[float]:
        """Take one step, which does the imports and the compiling, and return its action."""
        with blaming(self.label), make_env(self.task, self.wrapper) as env:
            model = self._make(env, self.seed)
            check_spaces(model, env)
            action = _actor(model)(env.reset(seed=0)[0])
            env.step(action)
        _warm.add(self.token)
        return [float(value) for value in np.ravel(action)]

    def play(self, layouts: range) -> Values:
        """An episode on each of these layouts, on one thread so that machines agree."""
        if self.token not in _warm:
            self.try_out()
        found, steps = [], self.task.max_episode_steps
        with blaming(self.label), make_env(self.task, self.wrapper) as env, threadpool_limits(1):
            for layout in layouts:
                model = self._make(env, (self.seed + layout) % 2**32)
                found.append(measure(play(env, model, EVALUATION_SEED + layout, steps)))
        return {key: [float(values[key][0]) for values in found] for key in found[0]}

    def timeline(self, layouts: range) -> Values:
        """Each UAV's duty at each step of one layout's episode, in a row."""
        duties = []
        with blaming(self.label), make_env(self.task, self.wrapper) as env, threadpool_limits(1):
            act, (worlds,) = _actor(self._make(env, self.seed)), worlds_behind(env)
            observation, _ = env.reset(seed=EVALUATION_SEED + layouts.start)
            for _ in range(self.task.max_episode_steps):
                observation = env.step(act(observation))[0]
                duties += worlds.duties()[0].tolist()
        return {TIMELINE: duties}
