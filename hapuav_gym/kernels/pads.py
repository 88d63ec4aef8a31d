"""The autopilot that takes a UAV home, and the swap of its battery."""

import math
from typing import NamedTuple

from ..compiling import inline, kernel
from ..utils.arrays import Bools, Floats
from .flight import fly

PAD_RADIUS_M = 50.0
LANDING_CHARGE = 0.5
_ROUNDING_S = 1e-9


class Rules(NamedTuple):
    """The constants of a scenario."""

    reach_m: float  # in one step
    joules_per_m: float  # at full speed
    reserve_j: float
    battery_j: float
    altitude_min_m: float
    swap_s: float
    step_s: float
    climb: float  # the autopilot's action: 1 among buildings, or else 0


@inline
def _to_nearest(uav: Floats, pads_m: Floats) -> tuple[float, float, float]:
    """The level offset to the nearest pad, and its length."""
    dx, dy, least_m = 0.0, 0.0, math.inf
    for pad in range(len(pads_m)):
        east, north = pads_m[pad, 0] - uav[0], pads_m[pad, 1] - uav[1]
        distance_m = math.sqrt(east * east + north * north)
        if distance_m < least_m:
            dx, dy, least_m = east, north, distance_m
    return dx, dy, least_m


@kernel
def take_over(
    actions: Floats,  # (B, 3·M), updated
    constants: tuple[float, ...],  # the values of Rules
    uavs: Floats,  # (B, M, 3)
    in_service: Bools,  # (B, M), written
    pads_m: Floats,  # (B, P, 2)
    swap_left_s: Floats,  # (B, M)
    homing: Bools,  # (B, M)
) -> None:
    """Before a move: those who swap stay down, and the autopilot steers those who must go home."""
    rules = Rules(*constants)
    for world in range(len(uavs)):
        for m in range(uavs.shape[1]):
            in_service[world, m] = swap_left_s[world, m] == 0
            if homing[world, m]:
                dx, dy, distance_m = _to_nearest(uavs[world, m], pads_m[world])
                scale = 1 / max(distance_m, rules.reach_m)
                action = actions[world, 3 * m :]
                action[0], action[1], action[2] = dx * scale, dy * scale, rules.climb


@kernel
def land(
    constants: tuple[float, ...],
    uavs: Floats,  # (B, M, 3), updated
    energy_j: Floats,  # (B, M), updated
    pads_m: Floats,  # (B, P, 2)
    swap_left_s: Floats,  # (B, M), updated
    homing: Bools,  # (B, M), written
    moved: bool,  # False at a reset, where nobody lands
) -> None:
    """After a move: swaps go on, end and begin, and the autopilot looks at each battery."""
    rules = Rules(*constants)
    for world in range(len(uavs)):
        left_s, energy = swap_left_s[world], energy_j[world]
        for m in range(uavs.shape[1]):
            _, _, distance_m = _to_nearest(uavs[world, m], pads_m[world])
            if left_s[m] > 0:
                left_s[m] -= rules.step_s
                uavs[world, m, 2] = rules.altitude_min_m
                if left_s[m] < _ROUNDING_S:
                    left_s[m] = 0.0
                    energy[m] = rules.battery_j
            elif moved and distance_m <= PAD_RADIUS_M:
                is_low = energy[m] < LANDING_CHARGE * rules.battery_j
                left_s[m] = rules.swap_s if is_low else 0.0
            needed_j = distance_m * rules.joules_per_m + rules.reserve_j
            homing[world, m] = left_s[m] == 0 and energy[m] < needed_j


@kernel
def fly_and_swap(
    actions: Floats,
    constants: tuple[float, ...],
    envelope: tuple[float, ...],
    area_m: Floats,
    uavs: Floats,
    velocity_mps: Floats,
    energy_j: Floats,
    in_service: Bools,
    power_w: Floats,
    total_power_w: Floats,
    pads_m: Floats,
    swap_left_s: Floats,
    homing: Bools,
) -> None:
    """A whole step without buildings. For one world, three calls would cost more than the work."""
    take_over(actions, constants, uavs, in_service, pads_m, swap_left_s, homing)
    fly(actions, envelope, area_m, uavs, velocity_mps, energy_j, in_service, power_w, total_power_w)
    land(constants, uavs, energy_j, pads_m, swap_left_s, homing, True)
