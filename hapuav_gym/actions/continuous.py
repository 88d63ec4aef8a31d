"""``action="continuous"``."""

from typing import Any

import numpy as np
from gymnasium import spaces

from ..scenario import Scenario
from ..utils.arrays import Floats
from .base import BuiltInAction


class Continuous(BuiltInAction):
    """A velocity (x, y, z) for each UAV, as shares of full speed. Flight clips larger values."""

    def space(self, scenario: Scenario) -> spaces.Space[Any]:
        return spaces.Box(-1.0, 1.0, (3 * scenario.n_uavs,), np.float32)

    def checked(self, rows: Floats) -> Floats:
        return rows

    def velocities(self, actions: Floats) -> Floats:
        return actions
