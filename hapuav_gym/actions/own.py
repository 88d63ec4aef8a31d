"""Running a user's own action, with checks on what goes in and what comes out."""

from collections.abc import Callable
from typing import Any

import numpy as np
from gymnasium import spaces

from ..errors import InputError
from ..parts import ARRAY_SPACES, Runner, as_members, as_numbers, check_shape
from ..simulation.worlds import Worlds
from ..utils.arrays import Floats, Ints
from .base import Action, as_rows
from .continuous import Continuous

_ROUNDING = 1e-6


class OwnAction(Runner):
    """A function or an ``Action``, behind the methods of a ``BuiltInAction``."""

    in_turn = False

    def __init__(self, part: Callable[..., Any], worlds: Worlds) -> None:
        super().__init__(part, worlds, "the action")
        s = worlds.scenario
        if isinstance(part, Action):
            self.single_space = self.part.space(s)
            if not isinstance(self.single_space, ARRAY_SPACES):
                raise InputError(
                    f"the space of {self.name} is {self.single_space!r}; it should be a Box, "
                    "Discrete, MultiDiscrete or MultiBinary"
                )
            self._shape = self.single_space.shape or ()
        else:
            self.single_space = Continuous(worlds).single_space
            self._shape = (s.n_uavs, 3)

    def restart(self, only: Ints | None) -> None:
        self.reset(only)

    def checked(self, rows: Floats) -> Any:
        """As with velocities, values beyond a ``Box`` are clipped."""
        space = self.single_space
        actions = rows.reshape(len(rows), *space.shape)
        if isinstance(space, spaces.Box) and space.dtype.kind == "f":
            actions = actions.clip(space.low, space.high)
        else:
            actions = as_members(actions, space, f"what the agent gave {self.name}")
        return actions.reshape(len(rows), *self._shape)

    def checked_one(self, action: Any) -> Any:
        return self.checked(as_rows(action, self.single_space.shape or (), 1))

    def velocities(self, actions: Any) -> Floats:
        result = self.call(self.part, actions)
        return checked_velocities(result, self.worlds, f"the result of {self.name}")


def checked_velocities(result: Any, worlds: Worlds, what: str) -> Floats:
    """A new (B, 3·M) array, if the result holds a velocity from -1 to 1 for each UAV."""
    n_worlds, n_uavs = worlds.n_worlds, worlds.scenario.n_uavs
    velocities = as_numbers(result, what)
    if velocities.shape != (n_worlds, 3 * n_uavs):
        check_shape(velocities, what, (n_worlds, n_uavs, 3))
    largest = np.abs(velocities).max()
    if largest > 1 + _ROUNDING:
        raise InputError(
            f"{what} holds a velocity of {largest:g}; velocities are shares of full speed from -1 "
            "to 1, as batch.towards(points_m) gives them"
        )
    return np.array(velocities.reshape(n_worlds, -1), order="C")
