"""The public base class of observations, and those of the built-in ones."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from gymnasium import spaces

from ..models.state import PerEpisode, State
from ..parts import Part
from ..scenario import Scenario
from ..simulation.batch import Batch
from ..simulation.worlds import Worlds
from ..utils.arrays import Ints


class Observation(Part, ABC):
    """An observation with a space or a memory of its own. Pass an object as ``observation=``.

    A plain function of a ``Batch`` will do if it has neither.
    """

    def space(self, scenario: Scenario) -> spaces.Space[Any] | None:
        """What the agent may see in one world.

        Args:
            scenario: The environment's settings.

        Returns:
            A ``Box``, ``Discrete``, ``MultiDiscrete`` or ``MultiBinary``, or a ``Dict`` of them.
            With None, ``make`` tries the observation out, and takes an unbounded ``Box``.
        """
        return None

    @abstractmethod
    def __call__(self, batch: Batch) -> Any:
        """What the agent sees. It is called once after each reset, and once after each step.

        Args:
            batch: The B worlds as they are now.

        Returns:
            A (B, ...) array, or a dict of them. Under PettingZoo, each UAV sees its own row of a
            (B, M, N) array, and the whole of any other.
        """


class BuiltInObservation(Observation):
    """An observation that is made for one batch of worlds, and reads them in compiled code."""

    columns: tuple[str, ...] | None = None  # the name of each value in a block, if it has them

    def __init__(self, worlds: Worlds) -> None:
        self.worlds = worlds
        self.single_space = self.space(worlds.scenario)

    @abstractmethod
    def space(self, scenario: Scenario) -> spaces.Space[Any]:
        """Of one world."""

    def __call__(self, batch: Batch) -> Any:
        out = new_buffer(self.single_space, batch.n_worlds)
        self.write(out)
        return out

    def restart(self, only: Ints | None) -> None:
        """Episodes have just started, in all worlds or ``only`` in some."""

    def in_turn(self) -> "BuiltInObservation":
        """What to show where one UAV acts at each step."""
        return self

    @abstractmethod
    def write(self, out: Any) -> None:
        """Fill a ``new_buffer`` for the worlds as they are now."""


class BlockObservation(BuiltInObservation):
    """A flat vector with a block of the same length for each UAV."""

    def __init__(self, worlds: Worlds) -> None:
        super().__init__(worlds)
        self._inputs = PerEpisode()

    @staticmethod
    @abstractmethod
    def block_size(worlds: Worlds) -> int:
        """The length of one UAV's block."""

    def space(self, scenario: Scenario) -> spaces.Space[Any]:
        return spaces.Box(-1.0, 1.0, (scenario.n_uavs * self.block_size(self.worlds),), np.float32)

    def in_turn(self) -> BuiltInObservation:
        return _BlockInTurn(self)

    @abstractmethod
    def _gather(self, state: State) -> tuple[Any, ...]:
        """The inputs of its kernel."""


class _BlockInTurn(BuiltInObservation):
    """Only the block of the UAV whose turn it is."""

    def __init__(self, whole: BlockObservation) -> None:
        self._whole = whole
        super().__init__(whole.worlds)

    def space(self, scenario: Scenario) -> spaces.Space[Any]:
        return spaces.Box(-1.0, 1.0, (self._whole.block_size(self.worlds),), np.float32)

    def write(self, out: Any) -> None:
        n_worlds, n_uavs = self.worlds.n_worlds, self.worlds.scenario.n_uavs
        blocks = new_buffer(self._whole.single_space, n_worlds)
        self._whole.write(blocks)
        turns = self.worlds.state.users.steps % n_uavs
        out[:] = blocks.reshape(n_worlds, n_uavs, -1)[np.arange(n_worlds), turns]


def new_buffer(space: Any, n_worlds: int) -> Any:
    """Room for an observation of each world: an array, or a dict of them."""
    if space.shape is None:
        return {name: new_buffer(part, n_worlds) for name, part in space.items()}
    return np.empty((n_worlds, *space.shape), space.dtype)


def take(buffer: Any, worlds: int | slice) -> Any:
    """One world of a buffer, or a view of some."""
    if isinstance(buffer, dict):
        return {name: take(part, worlds) for name, part in buffer.items()}
    return buffer[worlds]
