"""The public base class of actions, and that of the built-in ones."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from gymnasium import spaces

from ..errors import InputError
from ..kernels.flight import all_finite
from ..parts import Part
from ..scenario import Scenario
from ..simulation.batch import Batch
from ..simulation.worlds import Worlds
from ..utils.arrays import Floats, Ints


class Action(Part, ABC):
    """An action with a space or a memory of its own. Pass an object as ``action=``.

    A plain function ``(batch, actions)`` will do if the agent gives three numbers from -1 to 1 for
    each UAV. It gets them as (B, M, 3).
    """

    def space(self, scenario: Scenario) -> spaces.Space[Any]:
        """What the agent chooses from in one world. By default, three numbers for each UAV.

        Args:
            scenario: The environment's settings.

        Returns:
            A ``Box``, ``Discrete``, ``MultiDiscrete`` or ``MultiBinary``. PettingZoo shares its
            first axis out among the UAVs.
        """
        return spaces.Box(-1.0, 1.0, (scenario.n_uavs, 3), np.float32)

    @abstractmethod
    def __call__(self, batch: Batch, actions: Any) -> Any:
        """Turn the agent's actions into velocities.

        Args:
            batch: The B worlds before the move.
            actions: (B, ...) a member of the space for each world.

        Returns:
            (B, M, 3) velocities along x, y and z, as shares of full speed from -1 to 1.
        """


class BuiltInAction(Action):
    """An action that is made for one batch of worlds and reads them directly, which is faster."""

    in_turn = False  # whether an action is that of one UAV: number ``step % M``

    def __init__(self, worlds: Worlds, each_uav: bool = False) -> None:
        """With ``each_uav``, there is an agent on each UAV, and all act at every step."""
        self.worlds = worlds
        self.single_space = self.space(worlds.scenario)
        self._shape = self.single_space.shape or ()

    def __call__(self, batch: Batch, actions: Any) -> Floats:
        rows = np.reshape(actions, (batch.n_worlds, -1))
        return self.velocities(self.checked(rows)).reshape(batch.n_worlds, -1, 3).copy()

    def restart(self, only: Ints | None) -> None:
        """Episodes have just started, in all worlds or ``only`` in some."""

    @abstractmethod
    def checked(self, rows: Floats) -> Any:
        """Finite (B, N) numbers as members of the space. Refuses those that are none."""

    def checked_one(self, action: Any) -> Any:
        """The same for what an agent gives a single environment."""
        return self.checked(as_rows(action, self._shape, 1))

    @abstractmethod
    def velocities(self, actions: Any) -> Floats:
        """(B, 3·M) shares of full speed, for checked actions. The next call may overwrite them."""


def as_rows(actions: Any, shape: tuple[int, ...], n_worlds: int) -> Floats:
    """An agent's actions, which must be finite and have this shape, as a new row for each world."""
    try:
        values = np.array(actions, np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"the action should be numbers of shape {shape}: {error}") from None
    if values.shape != shape:
        raise InputError(f"the action has shape {values.shape}, not {shape}")
    is_one_row = n_worlds == 1 and len(shape) == 1
    rows = values[None] if is_one_row else values.reshape(n_worlds, -1)  # The first is quicker.
    if not all_finite(rows):
        raise InputError("the action holds NaN or infinity")
    return rows
