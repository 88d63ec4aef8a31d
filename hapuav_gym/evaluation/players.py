"""A player: one seed of a policy, in the task that it plays."""

import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import gymnasium as gym
import numpy as np
from threadpoolctl import threadpool_limits

from ..envs import Task, bare_observation, worlds_behind
from ..errors import InputError
from ..scoring.distributions import distributions_of
from ..scoring.measures import OverSteps, measure
from ..seeds import EVALUATION_SEED
from .backlogs import BacklogRecorder
from .binding import check_bound_to
from .episodes import Listener, actor_of, play
from .flights import FlightRecorder
from .outcomes import Outcome
from .spaces import check_spaces, fitted
from .timelines import TimelineRecorder

Factory = Callable[[Any, int], Any]
Wrapper = Callable[[Any], Any]

_tried_out: set[str] = set()  # the tokens of the players that have taken a step in this process


@contextmanager
def naming_in_errors(label: str) -> Iterator[None]:
    """Add the policy's label to any error that is raised within."""
    try:
        yield
    except InputError as error:
        raise InputError(f"policy {label!r}: {error}") from error
    except Exception as error:
        error.add_note(f"while evaluating the policy {label!r}")
        raise


class _ShowsBare(gym.ObservationWrapper[Any, Any, Any]):
    """Shows what the plain environment does, whatever a user's id makes of that."""

    def __init__(self, env: Any, space: gym.Space[Any]) -> None:
        super().__init__(env)
        self.observation_space = space

    def observation(self, observation: Any) -> Any:
        return bare_observation(self.env)


@dataclass(frozen=True)
class Player:
    """One seed of a policy. It holds all that a worker needs to play its episodes."""

    label: str
    factory: Factory  # makes its model from an environment and a seed
    task: Task
    source: str  # a name, a path, a reference or "<class>"
    address: str | None = None  # the text that finds it again from any folder, if any does
    index_at_address: int = 0  # A run's folder has several seeds.
    weights_sha256: str | None = None
    wrapper: Wrapper | None = None
    reward_fn: Any = None  # that of its training, if that is known
    seed: int = 0
    sees_bare: bool = False  # in a user's id, it reads the plain environment's observation
    # Unique, so that a process knows whether it has warmed this player up. Each copy gets its own.
    token: str = field(default_factory=lambda: uuid.uuid4().hex, init=False)

    def make_env(self) -> Any:
        """The task's environment, as this player sees it."""
        env = self.task.make()
        if self.sees_bare:
            with self.task.bare().make() as bare:
                env = _ShowsBare(env, bare.observation_space)
        if self.wrapper is not None:
            env = self.wrapper(env)
        if not isinstance(env, gym.Env):
            raise InputError(f"its wrapper should return an environment, not {env!r}")
        return env

    def make_model(self, env: Any, layout: int = 0) -> Any:
        """A fresh model for this layout, checked to be one that acts in this environment."""
        model = self.factory(env, (self.seed + layout) % 2**32)
        if not callable(getattr(model, "predict", None)):
            raise InputError(f"its function should return an object with predict, not {model!r}")
        check_bound_to(model, env)
        return model

    def try_out(self) -> list[float]:
        """Take one step, which does the imports and the compiling, and return its action."""
        with naming_in_errors(self.label), self.make_env() as env:
            model = fitted(self.make_model(env), env)
            check_spaces(model, env)
            observation, _ = env.reset(seed=0)
            action = actor_of(model)(observation)
            env.step(action)
        _tried_out.add(self.token)
        return _numbers_in(action)

    def play(self, layouts: range, measures: Mapping[str, OverSteps], keep_flight: bool) -> Outcome:
        """Play an episode on each layout, on one thread so that machines agree.

        With ``keep_flight``, the outcome also has the UAVs' paths on the first of the layouts.
        """
        if self.token not in _tried_out:
            self.try_out()
        outcome, ends = Outcome(values={}), []
        steps, has_traffic = self.task.max_episode_steps, self.task.scenario.has_traffic
        with naming_in_errors(self.label), self.make_env() as env, threadpool_limits(1):
            worlds = worlds_behind(env)[0]
            backlog, flight = BacklogRecorder(worlds, steps), FlightRecorder(worlds, steps)
            for layout in layouts:
                listeners: list[Listener] = [backlog] if has_traffic else []
                if keep_flight and layout == layouts.start:
                    listeners.append(flight)
                model = fitted(self.make_model(env, layout), env)
                episode = play(env, model, EVALUATION_SEED + layout, steps, measures, listeners)
                for key, value in measure(episode).items():
                    outcome.values.setdefault(key, []).append(float(value[0]))
                ends += episode.ends
                if flight in listeners:
                    outcome.flight, outcome.ground = flight.flight(), flight.ground()
        outcome.distributions = distributions_of(ends)
        if has_traffic:
            outcome.backlog_mbit = backlog.sums_mbit.tolist()
        return outcome

    def timeline(self) -> Outcome:
        """Each UAV's duty at each step on the first layout, and where the crowds are."""
        steps = self.task.max_episode_steps
        with naming_in_errors(self.label), self.make_env() as env, threadpool_limits(1):
            model = fitted(self.make_model(env), env)
            timeline = TimelineRecorder(worlds_behind(env)[0], steps)
            play(env, model, EVALUATION_SEED, steps, listeners=[timeline])
            return Outcome(values=timeline.values())


def _numbers_in(action: Any) -> list[float]:
    """The action as a flat list. Under a wrapper it may be a dict or a tuple of arrays."""
    if isinstance(action, Mapping):
        action = tuple(action.values())
    if isinstance(action, tuple):
        return [number for part in action for number in _numbers_in(part)]
    return [float(number) for number in np.ravel(action)]
