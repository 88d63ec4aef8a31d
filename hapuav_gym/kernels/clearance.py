"""Keeping UAVs clear of roofs: legal moves, legal points, and ways over and round buildings."""

import math

from ..compiling import inline, kernel
from ..utils.arrays import Floats
from .flight import Envelope, goal
from .rays import Index, roof_m, survey_path

CLEARANCE_M = 5.0
_SHORT_M = 0.1  # how far before a wall a move stops
_ROUNDING_M = 1e-7
_LOOK_M = 120.0  # how far ahead a way round buildings is looked for
_TURN = math.pi / 18  # between two bearings that are tried
_GOLDEN_ANGLE = 2.4  # in radians; it spreads a spiral's points evenly


@inline
def lowest_m(roof: float) -> float:
    """The lowest legal altitude over a roof, or over the ground."""
    return roof + CLEARANCE_M + _ROUNDING_M if roof else 0.0


@inline
def _survey(
    index: Index, heights_m: Floats, uav: Floats, z: float, x: float, y: float
) -> tuple[float, float]:
    """For a level flight at altitude z to (x, y): the share of the way at which a roof is first
    too high for it, or infinity; and the highest roof on the way."""
    return survey_path(index, heights_m, (uav[0], uav[1], z - CLEARANCE_M), x, y)


@kernel
def keep_clear(
    index: Index,
    heights_m: Floats,  # (B, buildings)
    envelope: tuple[float, ...],
    area_m: Floats,  # (B,)
    uavs: Floats,  # (B, M, 3)
    actions: Floats,  # (B, 3·M), updated
) -> None:
    """Stop each move short of any roof that it is too low for, and its descent above the others."""
    limits = Envelope(*envelope)
    reach_m, climb_m = limits.speed_mps * limits.step_s, limits.climb_mps * limits.step_s
    for world in range(len(uavs)):
        for m in range(uavs.shape[1]):
            uav, action, heights = uavs[world, m], actions[world, 3 * m :], heights_m[world]
            x, y, z = goal(uav, action, area_m[world], limits)
            share, highest_m = _survey(index, heights, uav, uav[2], x, y)
            if share <= 1:
                share = max(share - _SHORT_M / math.hypot(x - uav[0], y - uav[1]), 0.0)
                x, y = uav[0] + share * (x - uav[0]), uav[1] + share * (y - uav[1])
                _, highest_m = _survey(index, heights, uav, uav[2], x, y)
            highest_m = max(highest_m, roof_m(index, heights, uav[0], uav[1]))
            action[0], action[1] = (x - uav[0]) / reach_m, (y - uav[1]) / reach_m
            action[2] = (max(z, lowest_m(highest_m)) - uav[2]) / climb_m


@kernel
def make_legal(
    index: Index, heights_m: Floats, ceiling_m: float, area_m: Floats, points: Floats
) -> None:
    """Raise (B, M, 3) points above their roofs. From one too high for that, move along a spiral."""
    for world in range(len(points)):
        heights, wall_m = heights_m[world % len(heights_m)], area_m[world % len(area_m)]
        for m in range(points.shape[1]):
            point = points[world, m]
            for turn in range(1_000_000):
                away_m = 2 * math.sqrt(turn)
                x = point[0] + away_m * math.cos(_GOLDEN_ANGLE * turn)
                y = point[1] + away_m * math.sin(_GOLDEN_ANGLE * turn)
                z = lowest_m(roof_m(index, heights, x, y))
                in_area = max(abs(x), abs(y)) <= wall_m
                if z <= ceiling_m and (in_area or turn == 0):
                    point[0], point[1], point[2] = x, y, max(point[2], z)
                    break


@kernel
def find_ways(
    index: Index, heights_m: Floats, ceiling_m: float, uavs: Floats, targets: Floats
) -> None:
    """Change (B, M, 3) targets into the points to fly towards now: high enough for every roof on
    the way, and turned aside by as little as clears those above the ceiling."""
    for world in range(len(uavs)):
        for m in range(uavs.shape[1]):
            uav, target, heights = uavs[world, m], targets[world, m], heights_m[world]
            x, y = target[0], target[1]
            distance_m = math.hypot(x - uav[0], y - uav[1])
            bearing = math.atan2(y - uav[1], x - uav[0])
            for trial in range(36):
                share, highest_m = _survey(index, heights, uav, ceiling_m, x, y)
                is_clear = share > 1
                can_go_straight_for_now = trial == 0 and share * distance_m > _LOOK_M
                if is_clear or can_go_straight_for_now:
                    break
                side = 1 if trial % 2 == 0 else -1  # left and right in turn, ever wider
                angle = bearing + _TURN * (trial // 2 + 1) * side
                look_m = min(distance_m, _LOOK_M)
                x, y = uav[0] + look_m * math.cos(angle), uav[1] + look_m * math.sin(angle)
            target[0], target[1] = x, y
            margin_m = 1e-3 if highest_m > 0 else 0.0
            target[2] = min(max(target[2], lowest_m(highest_m) + margin_m), ceiling_m)
