"""A user's own function as the demand."""

from typing import Any

import numpy as np

from ...errors import InputError
from ...utils.arrays import Floats
from ..plugins import checked
from ..state import State
from .base import BatchOf, Demand

_MOST_MBIT = 1e15


class OwnDemand(Demand):
    """``function(batch, rng)`` gives the (B, U) Mbit that arrive.

    It is called for one world at a time, with a generator of that world and step. So a world's
    arrivals depend neither on its batch nor on its thread.
    """

    def write_arrivals(self, state: State, batch_of: BatchOf, arrived_mbit: Floats) -> None:
        function: Any = self.s.traffic
        name = getattr(function, "__name__", type(function).__name__)
        what = f"the result of the traffic function {name}"
        for world, key in enumerate(state.traffic.keys.tolist()):
            rng = np.random.default_rng([key, int(state.users.steps[world])])
            result = checked(function(batch_of(world), rng), (1, self.s.n_users), what, least=0)
            if result.max() > _MOST_MBIT:
                raise InputError(f"{what} holds {result.max():g} Mbit; the most is {_MOST_MBIT:g}")
            arrived_mbit[world] = result[0]
