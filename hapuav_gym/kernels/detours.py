"""Walking round buildings. A model of mobility moves free points, and the users follow them."""

import math

from ..compiling import kernel, part
from ..utils.arrays import Floats, Ints
from .rays import Index, roof_m

_STRIDE_M = 2.0  # Shorter than a building is wide, so that nobody steps across one.
_HURRY = 1.5  # how much faster than its free point a user walks, to catch up
_LEAST_SPEED_MPS = 1.0
_NEAR_M = 15.0
_TURNS = 6  # the headings that are tried to either side, up to straight back


Town = tuple[Index, Floats, float]  # with the buildings' heights, and the area's half-width


@part
def _is_open(town: Town, x_m: float, y_m: float) -> bool:
    index, heights_m, area_m = town
    return max(abs(x_m), abs(y_m)) <= area_m and roof_m(index, heights_m, x_m, y_m) == 0


@part
def _try_to_walk(town: Town, user: Floats, heading: float, length_m: float) -> bool:
    x_m, y_m = user[0] + length_m * math.cos(heading), user[1] + length_m * math.sin(heading)
    if not _is_open(town, x_m, y_m):
        return False
    user[0], user[1] = x_m, y_m
    return True


@part
def _stride(town: Town, user: Floats, goal: Floats, length_m: float, side: int) -> int:
    """One stride towards the goal, or along the wall that is in the way.

    At a wall a user takes the smaller turn, and keeps to that ``side`` until its way is free: 1 is
    left, -1 right, and 0 neither. If the goal is near and indoors, it waits. Returns the side.
    """
    dx, dy = goal[0] - user[0], goal[1] - user[1]
    apart_m, heading = math.hypot(dx, dy), math.atan2(dy, dx)
    if apart_m <= length_m and _is_open(town, goal[0], goal[1]):
        user[0], user[1] = goal[0], goal[1]
        return 0
    if _try_to_walk(town, user, heading, min(length_m, apart_m)):
        return 0
    if apart_m < _NEAR_M and not _is_open(town, goal[0], goal[1]):
        return 0
    for turn in range(1, _TURNS + 1):
        for way in (1, -1):
            turned = heading + way * math.pi * turn / _TURNS
            if way != -side and _try_to_walk(town, user, turned, length_m):
                return way
    return 0


@kernel
def follow_outdoors(
    index: Index,
    heights_m: Floats,  # (B, buildings)
    area_m: Floats,  # (B,)
    free_before_m: Floats,  # (B, 3, U) the free points before this step
    free_m: Floats,  # (B, 3, U) and after it
    step_s: float,
    sides: Ints,  # (B, U) see ``_stride``; updated
    users_m: Floats,  # (B, 3, U) outdoors; updated
) -> None:
    """Move each user towards its free point, without ever entering a building."""
    for w in range(len(users_m)):
        town = (index, heights_m[w], area_m[w])
        for u in range(users_m.shape[2]):
            user, goal, before = users_m[w, :, u], free_m[w, :, u], free_before_m[w, :, u]
            moved_m = math.hypot(goal[0] - before[0], goal[1] - before[1])
            reach_m = _HURRY * moved_m + _LEAST_SPEED_MPS * step_s
            n_strides = math.ceil(reach_m / _STRIDE_M)
            for _ in range(n_strides):
                sides[w, u] = _stride(town, user, goal, reach_m / n_strides, sides[w, u])
                if user[0] == goal[0] and user[1] == goal[1]:
                    break
