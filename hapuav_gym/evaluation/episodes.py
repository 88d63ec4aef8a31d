"""The pieces of work that a worker does: a few episodes of one policy, or a few bounds."""

import inspect
import time
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from ..envs.access import worlds_behind
from ..envs.task import Task
from ..errors import InputError
from ..seeds import EVALUATION_SEED
from .contenders import Factory, blaming
from .models import check_spaces
from .records import BOUNDS, MEASURES

BOUND_TIME_LIMIT_S = 30.0

Values = dict[str, list[float]]
"""A value for each layout, by measure."""

_warm: set[str] = set()


def make_quietly(task: Task) -> Any:
    """The task's environment, without the warnings that its settings have given once already."""
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return task.make()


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
        with blaming(self.label), make_quietly(self.task) as env:
            model = make_model(self.factory, env, self.seed)
            check_spaces(model, env)
            action = _actor(model)(env.reset(seed=0)[0])
            env.step(action)
        _warm.add(self.token)
        return [float(value) for value in action]

    def play(self, layouts: range) -> Values:
        """An episode on each of these layouts, on one thread so that machines agree."""
        if self.token not in _warm:
            self.try_out()
        with blaming(self.label), make_quietly(self.task) as env, threadpool_limits(1):
            episodes = [self._episode(env, layout) for layout in layouts]
        return _by_name(MEASURES, episodes)

    def _episode(self, env: Any, layout: int) -> tuple[float, ...]:
        act = _actor(make_model(self.factory, env, (self.seed + layout) % 2**32))
        observation, info = env.reset(seed=EVALUATION_SEED + layout)
        throughputs_mbps, deciding_s = [], 0.0
        for _ in range(self.task.max_episode_steps):
            started_s = time.perf_counter()
            action = act(observation)
            deciding_s += time.perf_counter() - started_s
            observation, _, _, _, info = env.step(action)
            throughputs_mbps.append(info["throughput_mbps"])
        last = (float(info[name]) for name in ("hap_only_mbps", "uav_users", "fairness"))
        decision_ms = 1e3 * deciding_s / len(throughputs_mbps)
        return throughputs_mbps[-1], fmean(throughputs_mbps), *last, decision_ms


def prove_bounds(task: Task, layouts: range) -> Values:
    """The optimum for the users as they stand at the end of each layout's episode."""
    from ..optimum import solve_optimum

    proofs = []
    with make_quietly(task) as env, threadpool_limits(1):
        (worlds,) = worlds_behind(env)
        for layout in layouts:
            env.reset(seed=EVALUATION_SEED + layout)
            for _ in range(task.max_episode_steps if task.users_move else 0):
                env.step(np.zeros(3 * task.scenario.n_uavs))
            best = solve_optimum(worlds.problem(0), time_limit_s=BOUND_TIME_LIMIT_S)
            assert best.upper_bound_mbps is not None, "only cases with a bound come here"
            proofs.append((best.upper_bound_mbps, best.throughput_mbps))
    return _by_name(BOUNDS, proofs)


def _by_name(names: tuple[str, ...], layouts: Sequence[tuple[float, ...]]) -> Values:
    columns = zip(names, zip(*layouts, strict=True), strict=True)
    return {name: [float(value) for value in column] for name, column in columns}
