"""The pieces of work that a worker does: a few episodes of one policy."""

import inspect
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from ..envs.access import worlds_behind
from ..envs.interface import INFO_KEYS
from ..envs.task import Task
from ..errors import InputError
from ..scoring.measures import Episodes, measure
from ..seeds import EVALUATION_SEED
from .contenders import Factory, blaming
from .models import check_spaces

TIMELINE = "timeline"

Values = dict[str, list[float]]
"""A value for each layout, by measure."""

_warm: set[str] = set()


def make_model(factory: Factory, env: Any, seed: int) -> Any:
    """The factory's policy, if it is one."""
    model = factory(env, seed)
    if not callable(getattr(model, "predict", None)):
        raise InputError(f"its function should return an object with predict, not {model!r}")
    return model


def _actor(model: Any) -> Callable[[Any], Any]:
    """One episode's map from observation to action. It passes what ``predict`` takes of SB3's
    arguments."""
    taken = inspect.signature(model.predict).parameters
    takes_all = any(p.kind is p.VAR_KEYWORD for p in taken.values())
    arguments = {"state": None, "episode_start": np.ones(1, bool), "deterministic": True}
    names, later = [name for name in arguments if takes_all or name in taken], np.zeros(1, bool)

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
    infos, rewards, deciding_s = [], [], 0.0
    for _ in range(steps):
        started_s = time.perf_counter()
        action = act(observation)
        deciding_s += time.perf_counter() - started_s
        observation, reward, _, _, info = env.step(action)
        infos.append(info)
        rewards.append(reward)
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

    def try_out(self) -> list[float]:
        """Take one step, which does the imports and the compiling, and return its action."""
        with blaming(self.label), self.task.make() as env:
            model = make_model(self.factory, env, self.seed)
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
        with blaming(self.label), self.task.make() as env, threadpool_limits(1):
            for layout in layouts:
                model = make_model(self.factory, env, (self.seed + layout) % 2**32)
                found.append(measure(play(env, model, EVALUATION_SEED + layout, steps)))
        return {key: [float(values[key][0]) for values in found] for key in found[0]}

    def timeline(self, layouts: range) -> Values:
        """Each UAV's duty at each step of one layout's episode, in a row."""
        duties = []
        with blaming(self.label), self.task.make() as env, threadpool_limits(1):
            act, (worlds,) = _actor(make_model(self.factory, env, self.seed)), worlds_behind(env)
            observation, _ = env.reset(seed=EVALUATION_SEED + layouts.start)
            for _ in range(self.task.max_episode_steps):
                observation = env.step(act(observation))[0]
                duties += worlds.duties()[0].tolist()
        return {TIMELINE: duties}
