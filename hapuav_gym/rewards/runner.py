"""The built-in rewards by name, and running any reward with checks."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..errors import InputError, among
from ..parts import Runner, as_numbers, check_shape
from ..simulation.worlds import Worlds
from ..utils.arrays import Floats
from .age import Age
from .coverage import coverage
from .energy_efficiency import energy_efficiency
from .scaled import Scaled
from .worst_user import worst_user

REWARDS: dict[str, Callable[..., Any]] = {
    "scaled": Scaled,
    "energy-efficiency": energy_efficiency,
    "worst-user": worst_user,
    "coverage": coverage,
    "age": Age(),
}


class RewardRunner(Runner):
    """A reward or a measure in one batch of worlds: a built-in's name, a function or an object."""

    def __init__(
        self, choice: str | Callable[..., Any], worlds: Worlds, role: str = "the reward_fn"
    ) -> None:
        if isinstance(choice, str) and choice not in REWARDS:
            raise InputError(f"{role} {choice!r} is unknown; {among(choice, REWARDS)}")
        part = REWARDS[choice] if isinstance(choice, str) else choice
        if isinstance(choice, str) and isinstance(part, type):  # It is made for its worlds.
            part = part(worlds)
        super().__init__(part, worlds, role)
        self.by_uav: Floats | None = None  # (B, M) in the last step, if it gave one for each UAV
        self._what = f"the result of {self.name}"
        self._shapes = (worlds.n_worlds,), (worlds.n_worlds, worlds.scenario.n_uavs)

    def totals(self) -> Floats:
        """(B,) for the step that was just taken. Call it once a step, as it may keep a memory."""
        values = as_numbers(self.call(self.part), self._what)
        check_shape(values, self._what, *self._shapes)
        if values.ndim == 1:
            self.by_uav = None
            return values
        self.by_uav = values.copy()
        return np.asarray(values.sum(axis=1))
