"""A batch of worlds with its action, observation and reward: the inside of every environment."""

import copy
from typing import Any

import numpy as np
from gymnasium import spaces

from ..actions import make_action
from ..observations import OBSERVATIONS, BuiltInObservation, OwnObservation, new_buffer
from ..rewards import RewardRunner, Scaled
from ..scenario import PART_SETTINGS, Scenario
from ..simulation.worlds import Worlds
from ..userdata import Users
from ..utils.arrays import Floats, Ints, Keys


class Core:
    """The single environment has one of these, and a vector environment one for each thread."""

    def __init__(
        self, worlds: Worlds, each_uav: bool, own_space: spaces.Space[Any] | None = None
    ) -> None:
        s, self.worlds = worlds.scenario, worlds
        self.action = make_action(worlds, each_uav)
        self.observation: BuiltInObservation | OwnObservation
        if isinstance(s.observation, str):
            self.observation = OBSERVATIONS[s.observation](worlds)
            if self.action.in_turn:
                self.observation = self.observation.in_turn()
        else:
            self.observation = OwnObservation(s.observation, worlds, own_space)
        self.reward = None if s.reward_fn is None else RewardRunner(s.reward_fn, worlds)
        part = None if self.reward is None else self.reward.part
        self.scaling = part.scaling if type(part) is Scaled else None  # It needs no ``Batch``.
        shape = getattr(self.observation.single_space, "shape", None)
        self._shape = None if shape is None else (worlds.n_worlds, *shape)

    def reset(self, keys: Keys, options: dict[str, Any] | None, only: Ints | None = None) -> None:
        """Start the episodes of these keys, in all worlds or ``only`` in some."""
        self.worlds.reset(keys, options, only)
        self.action.restart(only)
        self.observation.restart(only)
        if self.reward is not None:
            self.reward.reset(only)

    def step(self, actions: Any) -> Floats:
        """Fly by actions that ``action.checked`` has passed, and give the (B,) rewards."""
        task_reward = self.worlds.step(self.action.velocities(actions))
        if self.scaling is not None:
            return self.scaling.apply(task_reward)
        return task_reward if self.reward is None else self.reward.totals()

    def step_one(self, action: Any) -> float:
        """The same for a single world and an unchecked action. Floats are quicker than arrays."""
        velocities = self.action.velocities(self.action.checked_one(action))
        task_reward: float = self.worlds.step(velocities).item()
        if self.scaling is not None:
            return self.scaling.apply(task_reward)
        return task_reward if self.reward is None else self.reward.totals().item()

    def observe(self) -> Any:
        """A new observation of each world."""
        if self._shape is None:
            out = new_buffer(self.observation.single_space, self.worlds.n_worlds)
        else:  # The same, and quicker.
            out = np.empty(self._shape, self.observation.single_space.dtype)
        self.observation.write(out)
        return out


def make_cores(
    s: Scenario, users: Users | None, sizes: list[int], each_uav: bool = False
) -> list[Core]:
    """One for each of these numbers of worlds. With ``each_uav``, every UAV has an agent."""
    has_own_parts = any(callable(getattr(s, name)) for name in PART_SETTINGS)
    own_space = _try_out(s, users) if has_own_parts else None
    return [Core(Worlds(s, size, users), each_uav, own_space) for size in sizes]


def _try_out(s: Scenario, users: Users | None) -> spaces.Space[Any]:
    """Play one step in a few spare worlds, so that a faulty part shows at ``make``.

    Their number is like no other axis, which shows up a part that forgets the axis of the worlds.
    Returns the observation's space.
    """
    n_worlds = min({4, 6, 7} - {s.n_uavs, s.n_users})
    core = Core(Worlds(s, n_worlds, users), each_uav=False)
    core.reset(np.arange(n_worlds, dtype=np.uint64), None)
    space = copy.deepcopy(core.action.single_space)
    space.seed(0)
    rows = np.array([np.ravel(space.sample()) for _ in range(n_worlds)], np.float64)
    core.step(core.action.checked(rows))
    core.observe()
    return core.observation.single_space
