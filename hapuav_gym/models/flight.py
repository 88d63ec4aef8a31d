"""The UAVs: where they may be, how they move, and their batteries."""

import math

import numpy as np

from ..kernels import flight
from ..kernels.clearance import keep_clear
from ..scenario import Scenario
from ..utils.arrays import Bools, Floats
from .state import FleetState, PadState, State


def flight_box(s: Scenario, area_m: Floats | float) -> tuple[Floats, Floats]:
    """(..., 3) the lowest and highest corner of the space in which UAVs may be."""
    high = np.multiply.outer(area_m, np.ones(3))
    low = -high
    low[..., 2], high[..., 2] = s.altitude_min_m, s.altitude_max_m
    return low, high


def least_power_w(s: Scenario) -> float:
    """No flight takes less. The margin covers the speeds between those that are tried."""
    speeds_mps = np.linspace(0, min(s.speed_mps, 30), 601)
    return 0.999 * min(map(flight.level_power_w, speeds_mps))


def full_battery_j(s: Scenario) -> float:
    """The energy in a full battery; infinite without one."""
    return math.inf if s.battery_wh is None else s.battery_wh * 3600


def first_energies_j(s: Scenario) -> Floats:
    """(M,) what each UAV starts with; infinite without a battery."""
    first_charge, last_charge = s.start_charge
    return full_battery_j(s) * np.linspace(first_charge, last_charge, s.n_uavs)


class Flight:
    """Moves fleets. It keeps no state."""

    def __init__(self, s: Scenario) -> None:
        self.battery_j = full_battery_j(s)
        self._first_j = first_energies_j(s)
        envelope = flight.Envelope(
            speed_mps=s.speed_mps,
            climb_mps=s.climb_mps,
            altitude_min_m=s.altitude_min_m,
            altitude_max_m=s.altitude_max_m,
            step_s=s.step_s,
        )
        self._envelope = tuple(envelope)  # Numba takes a plain tuple faster than a named one.

    def start(self, uavs_m: Floats, pads_m: Floats) -> tuple[FleetState, PadState]:
        """Fleets at (B, M, 3) points, with (B, P, 2) pads."""
        shape = uavs_m.shape[:2]
        fleet = FleetState(
            positions_m=np.ascontiguousarray(uavs_m),
            velocity_mps=np.zeros((*shape, 2)),
            energy_j=np.full(shape, self._first_j),
            in_service=np.ones(shape, bool),
            power_w=np.zeros(shape),
            total_power_w=np.zeros(shape[0]),
        )
        pads = PadState(
            positions_m=pads_m, swap_left_s=np.zeros(shape), homing=np.zeros(shape, bool)
        )
        return fleet, pads

    def advance(self, state: State, actions: Floats) -> None:
        """Fly for one step by finite (B, 3·M) actions, which it may overwrite."""
        users, fleet, area_m = state.users, state.fleet, state.area_m
        if users.city is not None:
            keep_clear(
                users.city.index,
                users.heights_m,
                self._envelope,
                area_m,
                fleet.positions_m,
                actions,
            )
        flight.fly(
            actions,
            self._envelope,
            area_m,
            fleet.positions_m,
            fleet.velocity_mps,
            fleet.energy_j,
            fleet.in_service,
            fleet.power_w,
            fleet.total_power_w,
        )

    def obeys(self, fleet: FleetState, pads: PadState) -> Bools:
        """(B, M) whether each UAV will follow its next action."""
        return np.asarray((fleet.energy_j > 0) & (pads.swap_left_s == 0) & ~pads.homing)

    def spare_s(self, energy_j: Floats, from_home_m: Floats) -> Floats:
        """For how long UAVs could hover before they must go home for a swap."""
        return np.full(np.broadcast(energy_j, from_home_m).shape, np.inf)

    def charge(self, fleet: FleetState) -> Floats:
        """(B, M) the share of each battery that is left; 1 where there is none."""
        if self.battery_j == math.inf:
            return np.ones_like(fleet.energy_j)
        return fleet.energy_j / self.battery_j
