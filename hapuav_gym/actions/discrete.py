"""``action="discrete"``."""

from typing import Any

import numpy as np
from gymnasium import spaces

from ..errors import InputError
from ..scenario import Scenario
from ..utils.arrays import Floats, Ints
from .base import BuiltInAction

_VELOCITY_OF = {
    "stay": (0, 0, 0),
    "east": (1, 0, 0),
    "west": (-1, 0, 0),
    "north": (0, 1, 0),
    "south": (0, -1, 0),
    "up": (0, 0, 1),
    "down": (0, 0, -1),
}
MOVES = np.array(list(_VELOCITY_OF.values()), np.float64)


class Discrete(BuiltInAction):
    """One of seven moves for each UAV, at full speed."""

    def space(self, scenario: Scenario) -> spaces.Space[Any]:
        return spaces.MultiDiscrete([len(MOVES)] * scenario.n_uavs)

    def checked(self, rows: Floats) -> Ints:
        moves = rows.clip(0, len(MOVES) - 1).astype(np.int64)
        wrong = rows[moves != rows]
        if wrong.size:
            raise InputError(f"the action holds {wrong[0]:g}; a discrete move is a whole 0 to 6")
        return moves

    def velocities(self, actions: Ints) -> Floats:
        return np.asarray(MOVES[actions].reshape(len(actions), -1))


def nearest_moves(velocities: Any) -> Ints:
    """(N,) the move that is nearest to each of (N, 3) velocities."""
    squared_gaps = ((velocities[:, None] - MOVES) ** 2).sum(axis=2)
    return np.asarray(squared_gaps.argmin(axis=1))
