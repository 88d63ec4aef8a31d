"""Moving the users for one tick, which lasts up to a second. ``ticks`` count each world's from 1.

Positions are (B, 3, N) or (B, 2, N), and velocities (B, 2, N).
"""

import math

import numpy as np

from ..compiling import inline, kernel, part
from ..utils.arrays import Floats, Ints, Keys
from . import noise
from .flight import clip
from .simd import cos_turns

TURN_SIGMA_TURNS = 0.01
"""How far a crowd's heading wanders in a second: 3.6°."""


@part
def _gauss_markov(
    velocity: Floats, mean: Floats, key: np.uint64, persistence: float, sigma_mps: float
) -> None:
    """``v ← a·v + (1 − a)·mean + σ·√(1 − a²)·w`` on each axis, where a is the persistence."""
    kick = sigma_mps * math.sqrt(1 - persistence**2)
    for u in range(velocity.shape[1]):
        wx, wy = noise.normal_pair(key, u)
        velocity[0, u] = persistence * velocity[0, u] + (1 - persistence) * mean[0, u] + kick * wx
        velocity[1, u] = persistence * velocity[1, u] + (1 - persistence) * mean[1, u] + kick * wy


@inline
def _bounce(position: float, wall_m: float) -> tuple[float, float]:
    """The position reflected into ±wall, and the sign that a velocity takes on."""
    inside = clip(position, -wall_m, wall_m)
    return clip(2 * inside - position, -wall_m, wall_m), 1.0 if inside == position else -1.0


@kernel
def walk_gauss_markov(
    users: Floats,
    velocity: Floats,
    mean: Floats,
    area_m: Floats,
    keys: Keys,
    ticks: Ints,
    tick_s: float,
    persistence: float,
    sigma_mps: float,
) -> None:
    """A wall reflects the mean velocity too; otherwise everyone would end up along it."""
    for world in range(len(users)):
        key = noise.stream(keys[world], noise.WALK, ticks[world])
        _gauss_markov(velocity[world], mean[world], key, persistence, sigma_mps)
        for axis in range(2):
            for u in range(users.shape[2]):
                moved = users[world, axis, u] + velocity[world, axis, u] * tick_s
                users[world, axis, u], sign = _bounce(moved, area_m[world])
                velocity[world, axis, u] *= sign
                mean[world, axis, u] *= sign


@kernel
def walk_waypoints(
    users: Floats,
    legs: Floats,  # (B, 3, U): the goal's x and y, and the speed; a speed of 0 asks for a new leg
    area_m: Floats,
    keys: Keys,
    ticks: Ints,
    tick_s: float,
    speeds_mps: tuple[float, float],
) -> None:
    """Random waypoint, without pauses."""
    slowest, fastest = speeds_mps
    for world in range(len(users)):
        key = noise.stream(keys[world], noise.WALK, ticks[world])
        x, y = users[world, 0], users[world, 1]
        goal_x, goal_y, speed_mps = legs[world, 0], legs[world, 1], legs[world, 2]
        for u in range(users.shape[2]):
            if speed_mps[u] == 0:
                goal_x[u] = area_m[world] * (2 * noise.uniform(key, 3 * u) - 1)
                goal_y[u] = area_m[world] * (2 * noise.uniform(key, 3 * u + 1) - 1)
                speed_mps[u] = slowest + (fastest - slowest) * noise.uniform(key, 3 * u + 2)
            dx, dy = goal_x[u] - x[u], goal_y[u] - y[u]
            remaining_m = math.sqrt(dx * dx + dy * dy)
            stride_m = speed_mps[u] * tick_s
            if remaining_m <= stride_m:
                x[u], y[u] = goal_x[u], goal_y[u]
                speed_mps[u] = 0.0
            else:
                x[u] += dx * stride_m / remaining_m
                y[u] += dy * stride_m / remaining_m


@part
def _drift(centres: Floats, velocity: Floats, key: np.uint64, wall_m: float, tick_s: float) -> None:
    """Turn each crowd a little and move it. It turns back where it heads out through a wall."""
    for k in range(centres.shape[1]):
        turn = TURN_SIGMA_TURNS * math.sqrt(tick_s) * noise.normal_pair(key, k)[0]
        cos, sin = cos_turns(turn), cos_turns(turn - 0.25)
        vx, vy = velocity[0, k], velocity[1, k]
        velocity[0, k], velocity[1, k] = cos * vx - sin * vy, sin * vx + cos * vy
        for axis in range(2):
            ahead = centres[axis, k] + velocity[axis, k] * tick_s
            if abs(ahead) > wall_m and ahead * velocity[axis, k] > 0:
                velocity[axis, k] *= -1
            centres[axis, k] += velocity[axis, k] * tick_s


@part
def _mill(offsets: Floats, velocity: Floats, radius_m: float, tick_s: float) -> None:
    """Move members within their crowd. One who would step out stays, and turns round."""
    for u in range(offsets.shape[1]):
        x, y = offsets[0, u] + velocity[0, u] * tick_s, offsets[1, u] + velocity[1, u] * tick_s
        inside = x * x + y * y <= radius_m**2
        offsets[0, u] = x if inside else offsets[0, u]
        offsets[1, u] = y if inside else offsets[1, u]
        velocity[0, u] *= 1.0 if inside else -1.0
        velocity[1, u] *= 1.0 if inside else -1.0


@kernel
def walk_crowds(
    users: Floats,
    crowd_of: Ints,  # (B, U)
    centres: Floats,  # (B, 2, K)
    drift: Floats,  # (B, 2, K)
    offsets: Floats,  # (B, 2, U)
    velocity: Floats,  # (B, 2, U)
    radius_m: Floats,  # (B,)
    area_m: Floats,  # (B,)
    keys: Keys,
    ticks: Ints,
    tick_s: float,
    persistence: float,
    sigma_mps: float,
) -> None:
    """Group mobility: a user is its crowd's centre plus an offset that moves smoothly."""
    no_mean = np.zeros(velocity.shape[1:])
    for world in range(len(users)):
        key, tick, area = keys[world], ticks[world], area_m[world]
        wall_m = max(area - radius_m[world], 0.0)
        _drift(centres[world], drift[world], noise.stream(key, noise.DRIFT, tick), wall_m, tick_s)
        walk_key = noise.stream(key, noise.WALK, tick)
        _gauss_markov(velocity[world], no_mean, walk_key, persistence, sigma_mps)
        _mill(offsets[world], velocity[world], radius_m[world], tick_s)
        for axis in range(2):
            for u in range(users.shape[2]):
                centre = centres[world, axis, np.uint64(crowd_of[world, u])]
                users[world, axis, u] = clip(centre + offsets[world, axis, u], -area, area)
