"""The UAVs: where they may be, how they move, and their batteries."""

import math
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from ..arrays import Floats
from ..kernels import flight
from ..limits import MAX_UAVS
from .settings import Count, Length, Positive, Settings, Speed
from .state import FleetState


class FlightSettings(Settings):
    """The fleet, and what a UAV can do."""

    n_uavs: Annotated[Count, Field(le=MAX_UAVS)] = 5
    altitude_min_m: Length = 22.0
    altitude_max_m: Length = 50.0
    speed_mps: Speed = 20.0
    climb_mps: Speed = 5.0
    battery_wh: Positive | None = None

    @model_validator(mode="after")
    def _check_altitudes(self) -> Self:
        self._check_order("altitude_min_m", "altitude_max_m")
        return self


def flight_box(s: FlightSettings, area_m: Floats | float) -> tuple[Floats, Floats]:
    """(..., 3) the lowest and highest corner of the space in which UAVs may be."""
    wall = np.asarray(area_m, dtype=np.float64)
    low = np.stack([-wall, -wall, np.full_like(wall, s.altitude_min_m)], axis=-1)
    return low, np.stack([wall, wall, np.full_like(wall, s.altitude_max_m)], axis=-1)


class Flight:
    """Moves fleets. It keeps no state."""

    def __init__(self, s: FlightSettings) -> None:
        self.battery_j = math.inf if s.battery_wh is None else s.battery_wh * 3600
        self._envelope = (s.speed_mps, s.climb_mps, s.altitude_min_m, s.altitude_max_m)

    def start(self, uavs_m: Floats) -> FleetState:
        """Fleets at (B, M, 3) points, with full batteries."""
        shape = uavs_m.shape[:2]
        energy_j, power_w = np.full(shape, self.battery_j), np.zeros(shape)
        uavs_m = np.ascontiguousarray(uavs_m)
        return FleetState(uavs_m, energy_j, np.ones(shape, bool), power_w, np.zeros(shape[0]))

    def advance(self, fleet: FleetState, actions: Floats, area_m: Floats) -> None:
        """Fly for one step by finite (B, 3·M) actions."""
        flight.fly(actions, self._envelope, area_m, *fleet)

    def charge(self, fleet: FleetState) -> Floats:
        """(B, M) the share of each battery that is left; 1 where there is none."""
        if self.battery_j == math.inf:
            return np.ones_like(fleet.energy_j)
        return fleet.energy_j / self.battery_j
