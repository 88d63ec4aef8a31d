"""``observation="raw"``."""

from typing import Any

import numpy as np
from gymnasium import spaces

from ..scenario import Scenario
from ..simulation.batch import Batch
from ..utils.limits import MAX_COORDINATE_M
from .base import BuiltInObservation

_FAR_M = 2 * MAX_COORDINATE_M  # a cluster's centre plus its radius


class RawObservation(BuiltInObservation):
    """All positions in metres, and the charges. The absent are zeros."""

    def space(self, scenario: Scenario) -> spaces.Space[Any]:
        return spaces.Dict(
            users=spaces.Box(-_FAR_M, _FAR_M, (3 * scenario.n_users,), np.float32),
            uavs=spaces.Box(-_FAR_M, _FAR_M, (3 * scenario.n_uavs,), np.float32),
            charge=spaces.Box(0.0, 1.0, (scenario.n_uavs,), np.float32),
        )

    def write(self, out: Any) -> None:
        batch = Batch([self.worlds])
        users_m = np.where(batch.present[..., None], batch.users, 0)
        out["users"][:] = users_m.reshape(batch.n_worlds, -1)
        out["uavs"][:] = batch.uavs.reshape(batch.n_worlds, -1)
        out["charge"][:] = batch.charge
