"""Playing episodes, and recording in the simulator what happens in them."""

import inspect
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np

from ..envs.access import worlds_behind
from ..envs.interface import INFO_KEYS, as_info
from ..errors import InputError
from ..rewards import RewardRunner
from ..scoring.measures import OWN_REWARD, Episodes, OverSteps, read_each_step
from ..simulation.placement import Snapshot
from ..simulation.worlds import Worlds
from ..utils.arrays import Floats

Listener = Callable[[Worlds], None]

_MOST_ACTIONS_A_STEP = 1000  # A wrapper may gather several actions into one step.


def accepted_arguments(predict: Callable[..., Any], arguments: dict[str, Any]) -> dict[str, Any]:
    """Those of the arguments that a ``predict`` takes."""
    taken = inspect.signature(predict).parameters
    takes_all = any(each.kind is each.VAR_KEYWORD for each in taken.values())
    return {name: value for name, value in arguments.items() if takes_all or name in taken}


def actor_of(model: Any) -> Callable[[Any], Any]:
    """A function from observation to action, for one episode. It keeps the model's state."""
    arguments = {"state": None, "episode_start": np.ones(1, bool), "deterministic": True}
    names = list(accepted_arguments(model.predict, arguments))
    not_the_start = np.zeros(1, bool)

    def act(observation: Any) -> Any:
        answer = model.predict(observation, **{name: arguments[name] for name in names})
        if not isinstance(answer, tuple) or len(answer) != 2:
            raise InputError("its predict should return (action, state), as SB3's does")
        action, state = answer
        arguments.update(state=state, episode_start=not_the_start)
        return action

    return act


class _MeasureRecorder:
    """Takes the measures straight from a batch of worlds, where no wrapper can change them."""

    def __init__(self, worlds: Worlds, steps: int, measures: Mapping[str, OverSteps]) -> None:
        self._worlds, self._steps = worlds, steps
        self._measures = read_each_step(worlds.scenario) | dict(measures)
        self._runners = {
            key: [RewardRunner(read, worlds, _role(key)) for read in how.reads]
            for key, how in self._measures.items()
        }
        self._readings: dict[RewardRunner, list[Floats]] = {}
        self.rewards: list[Floats] = []
        self.infos: list[dict[str, Floats]] = []
        self.ends: list[Snapshot] = []  # empty until the last step
        self._has_started = False

    def start(self) -> None:
        """Reset the measures' memory, once. Steps within a wrapper's ``reset`` may have done so."""
        if self._has_started:
            return
        self._has_started = True
        for runners in self._runners.values():
            for runner in runners:
                runner.reset()
                self._readings[runner] = []

    def __call__(self, worlds: Worlds) -> None:
        if worlds is not self._worlds or self.ends:
            return
        self.start()
        state = worlds.state
        totals, power_w = state.service.totals.T.copy(), state.fleet.total_power_w.copy()
        self.infos.append(as_info(totals, power_w, np.asarray))
        self.rewards.append(state.task_reward.copy())
        for runner, readings in self._readings.items():
            readings.append(runner.totals().copy())
        if len(self.rewards) == self._steps:
            self.ends = [worlds.snapshot(world) for world in range(worlds.n_worlds)]

    def over_steps(self) -> dict[str, Floats]:
        """(B,) each measure that was read after each step."""
        return {
            key: how.combine(*(np.array(self._readings[runner]) for runner in self._runners[key]))
            for key, how in self._measures.items()
        }


def _role(key: str) -> str:
    """The words that come before the function's name in an error."""
    return "the reward_fn" if key == OWN_REWARD else f"the measure {key!r}, which is"


@contextmanager
def _listening(worlds: Worlds, listener: Listener) -> Iterator[None]:
    """Have the listener called after each step of the worlds."""
    worlds.listeners.append(listener)
    try:
        yield
    finally:
        worlds.listeners.remove(listener)


def play(
    env: Any,
    model: Any,
    seed: int,
    steps: int,
    measures: Mapping[str, OverSteps] | None = None,
    listeners: Sequence[Listener] = (),
) -> Episodes:
    """Play an episode in a single environment, or one in each world of a vector one.

    Args:
        env: The environment, with any wrappers.
        model: An object with SB3's ``predict``.
        seed: For the environment's ``reset``.
        steps: The episode's length in steps of the simulator. A wrapper that repeats each action
            takes fewer of its own.
        measures: The user's own, by name.
        listeners: Each is called with the worlds at the episode's start, and after each step.

    Returns:
        What happened, as the simulator has it.

    Raises:
        InputError: ``predict`` does not return a pair, or the wrappers never step the simulator.
    """
    batches = worlds_behind(env)
    recorders = [_MeasureRecorder(worlds, steps, measures or {}) for worlds in batches]
    act, deciding_s = actor_of(model), 0.0
    with ExitStack() as stack:
        for worlds, recorder in zip(batches, recorders, strict=True):
            stack.enter_context(_listening(worlds, recorder))
            for listener in listeners:
                stack.enter_context(_listening(worlds, listener))
        observation, _ = env.reset(seed=seed)
        for worlds, recorder in zip(batches, recorders, strict=True):
            recorder.start()
            is_at_the_start = not recorder.rewards  # A wrapper's reset may have taken steps.
            if is_at_the_start:
                for listener in listeners:
                    listener(worlds)
        for _ in range(steps * _MOST_ACTIONS_A_STEP):
            if all(recorder.ends for recorder in recorders):
                return _episodes(batches[0], recorders, deciding_s)
            started_s = time.perf_counter()
            action = act(observation)
            deciding_s += time.perf_counter() - started_s
            observation, *_ = env.step(action)
    raise InputError("the environment's step does not step the simulator; check its wrappers")


def _episodes(worlds: Worlds, recorders: list[_MeasureRecorder], deciding_s: float) -> Episodes:
    """What the recorders hold, with their worlds side by side."""
    info = {
        key: np.hstack([[info[key] for info in recorder.infos] for recorder in recorders])
        for key in INFO_KEYS
    }
    rewards = np.hstack([recorder.rewards for recorder in recorders])
    ends = [end for recorder in recorders for end in recorder.ends]
    decision_ms = np.full(len(ends), 1e3 * deciding_s / rewards.size)
    read = [recorder.over_steps() for recorder in recorders]
    over_steps = {key: np.concatenate([each[key] for each in read]) for key in read[0]}
    return Episodes(worlds.scenario, info, rewards, ends, decision_ms, over_steps)
