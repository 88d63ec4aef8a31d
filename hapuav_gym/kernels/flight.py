"""Moving the UAVs for one step, and the energy that it takes."""

import math
from typing import NamedTuple

from ..compiling import inline, kernel
from ..utils.arrays import Bools, Floats


class Envelope(NamedTuple):
    """What a UAV can do."""

    speed_mps: float
    climb_mps: float
    altitude_min_m: float
    altitude_max_m: float
    step_s: float


# The 20 N rotorcraft of Zeng, Xu and Zhang 2019.
WEIGHT_N = 20.0
BLADE_POWER_W = 79.856
INDUCED_POWER_W = 88.628
TIP_SPEED_MPS = 120.0
INDUCED_SPEED_MPS = 4.03
DRAG_KG_PER_M = 0.5 * 0.6 * 1.225 * 0.05 * 0.503  # ½ · d0 · ρ · s · A


@inline
def clip(value: float, low: float, high: float) -> float:
    """The value, held within a range."""
    return min(max(value, low), high)


@inline
def propulsion_power_w(speed_mps: float, climb_mps: float) -> float:
    """Blade, induced and parasite power of level flight, plus the work of climbing."""
    blade = BLADE_POWER_W * (1 + 3 / TIP_SPEED_MPS**2 * speed_mps**2)
    ratio = speed_mps**2 * (0.5 / INDUCED_SPEED_MPS**2)
    induced = INDUCED_POWER_W * math.sqrt(math.sqrt(1 + ratio**2) - ratio)
    return blade + induced + DRAG_KG_PER_M * speed_mps**3 + WEIGHT_N * max(climb_mps, 0.0)


@inline
def goal(
    uav: Floats, action: Floats, area_m: float, limits: Envelope
) -> tuple[float, float, float]:
    """Where an action takes a UAV, within the limits."""
    vx, vy = clip(action[0], -1.0, 1.0), clip(action[1], -1.0, 1.0)
    scale = limits.speed_mps * limits.step_s / max(math.sqrt(vx * vx + vy * vy), 1.0)
    x = clip(uav[0] + vx * scale, -area_m, area_m)
    y = clip(uav[1] + vy * scale, -area_m, area_m)
    z = uav[2] + clip(action[2], -1.0, 1.0) * limits.climb_mps * limits.step_s
    return x, y, clip(z, limits.altitude_min_m, limits.altitude_max_m)


@inline
def _move(uav: Floats, velocity: Floats, action: Floats, area_m: float, limits: Envelope) -> float:
    """Move one UAV, and return the power that it takes."""
    x, y, z = goal(uav, action, area_m, limits)
    step_s = limits.step_s
    vx, vy, vz = (x - uav[0]) / step_s, (y - uav[1]) / step_s, (z - uav[2]) / step_s
    uav[0], uav[1], uav[2] = x, y, z
    velocity[0], velocity[1] = vx, vy
    return propulsion_power_w(math.sqrt(vx * vx + vy * vy), vz)


@kernel
def fly(
    actions: Floats,  # (B, 3·M)
    envelope: tuple[float, ...],  # an Envelope's values
    area_m: Floats,  # (B,)
    uavs: Floats,  # (B, M, 3), updated
    velocity_mps: Floats,  # (B, M, 2), written
    energy_j: Floats,  # (B, M), updated
    in_service: Bools,  # (B, M), updated
    power_w: Floats,  # (B, M), written
    total_power_w: Floats,  # (B,), written
) -> None:
    """One step of flight. A UAV that is out of service stays where it is and draws nothing."""
    limits = Envelope(*envelope)
    for world in range(uavs.shape[0]):
        total_power_w[world] = 0.0
        for m in range(uavs.shape[1]):
            used_j, velocity = 0.0, velocity_mps[world, m]
            velocity[0] = velocity[1] = 0.0
            if in_service[world, m]:
                action = actions[world, 3 * m : 3 * m + 3]
                needed_w = _move(uavs[world, m], velocity, action, area_m[world], limits)
                used_j = min(needed_w * limits.step_s, energy_j[world, m])
            energy_j[world, m] -= used_j
            in_service[world, m] &= energy_j[world, m] > 0
            power_w[world, m] = used_j / limits.step_s
            total_power_w[world] += power_w[world, m]


@kernel
def level_power_w(speed_mps: float) -> float:
    """The power of level flight, for Python to call."""
    return propulsion_power_w(speed_mps, 0.0)


@kernel
def all_finite(values: Floats) -> bool:
    """``np.isfinite(values).all()`` of a matrix, at a fraction of the call's cost."""
    finite = True
    for row in range(values.shape[0]):
        for column in range(values.shape[1]):
            finite &= abs(values[row, column]) < math.inf
    return finite
