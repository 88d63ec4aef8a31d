"""How users move. A model holds one episode's state and moves (B, 3, U) positions in place."""

import math
from typing import Any, Protocol

import numpy as np

from ..arrays import Floats, Keys
from ..errors import InputError
from ..scenario import Scenario
from ..scenario.settings import CLEARANCE_M, Plugin
from ..userdata import Users
from .kernels import noise, walking
from .layouts import Layout, polar
from .plugins import checked


class Mobility(Protocol):
    """A model of movement."""

    def advance(self, users: Floats, step: int) -> None:
        """Move the users to where they are after ``step`` seconds, from one second before."""


def by_axis(points: Floats) -> Floats:
    """(B, N, axes) as a new (B, axes, N) array, which the kernels want."""
    return points.swapaxes(1, 2).copy()


def _draw_velocities(keys: Keys, count: int, speeds_mps: tuple[float, float]) -> Floats:
    speed, heading = np.split(noise.uniforms(keys, noise.DRIFT, 2 * count), 2, axis=1)
    return by_axis(polar(speeds_mps[0] + (speeds_mps[1] - speeds_mps[0]) * speed, heading))


def _draw_jitter(s: Scenario, keys: Keys) -> Floats:
    return s.walk_sigma_mps * noise.normals(keys, noise.WALK, 2 * s.n_users).reshape(
        len(keys), 2, -1
    )


class Crowds:
    """Each cluster drifts at a steady speed while its members walk about within it."""

    def __init__(self, s: Scenario, layout: Layout, keys: Keys) -> None:
        offsets = by_axis(layout.users[..., :2] - layout.centres_m[:, layout.labels])
        self._state = (
            layout.labels,
            by_axis(layout.centres_m),
            _draw_velocities(keys, layout.centres_m.shape[1], s.crowd_speed_mps),
            offsets,
            _draw_jitter(s, keys),
            np.sqrt((offsets**2).sum(axis=1)).max(axis=1, initial=s.cluster_radius_m),
            layout.area_m,
            keys,
        )
        self._walk = (math.exp(-1 / s.walk_memory_s), s.walk_sigma_mps)

    def advance(self, users: Floats, step: int) -> None:
        walking.walk_crowds(users, *self._state, step, *self._walk)


class GaussMarkov:
    """Each user's velocity wanders about a mean of its own."""

    def __init__(self, s: Scenario, layout: Layout, keys: Keys) -> None:
        mean = _draw_velocities(keys, s.n_users, s.walk_speed_mps)
        self._state = (mean + _draw_jitter(s, keys), mean, layout.area_m, keys)
        self._walk = (math.exp(-1 / s.walk_memory_s), s.walk_sigma_mps)

    def advance(self, users: Floats, step: int) -> None:
        walking.walk_gauss_markov(users, *self._state, step, *self._walk)


class Waypoint:
    """Each user walks straight to one random point after another."""

    def __init__(self, s: Scenario, layout: Layout, keys: Keys) -> None:
        self._state = (np.zeros((len(keys), 3, s.n_users)), layout.area_m, keys)
        self._speeds_mps = s.walk_speed_mps

    def advance(self, users: Floats, step: int) -> None:
        walking.walk_waypoints(users, *self._state, step, self._speeds_mps)


class Trace:
    """Users follow a recording."""

    def __init__(self, recording: Users) -> None:
        self._recording = recording

    def advance(self, users: Floats, step: int) -> None:
        users[:] = self._recording.at(step).T


class Custom:
    """A user's ``function(users_m, time_s, rng, memory)`` gives the new positions."""

    def __init__(self, function: Plugin, s: Scenario, layout: Layout, keys: Keys) -> None:
        self._function = function
        self._area_m = layout.area_m
        self._highest_m = s.altitude_min_m - CLEARANCE_M
        self._rngs = [np.random.default_rng(int(key)) for key in keys]
        self._memories: list[dict[str, Any]] = [{} for _ in keys]

    def advance(self, users: Floats, step: int) -> None:
        for world, area_m in enumerate(self._area_m):
            before = users[world].T.copy()
            result = self._function(before, float(step), self._rngs[world], self._memories[world])
            after = checked(result, before.shape, "the mobility function's result")
            if after[:, 2].max() > self._highest_m:
                raise InputError(f"the mobility function put a user above {self._highest_m:g} m")
            users[world, :2] = np.clip(after[:, :2], -area_m, area_m).T
            users[world, 2] = after[:, 2]


def users_move(s: Scenario, given: Users | None) -> bool:
    """Whether they walk or follow a trace."""
    return s.mobility != "static" or (given is not None and given.is_trace)


def start_mobility(s: Scenario, layout: Layout, keys: Keys, given: Users | None) -> Mobility | None:
    """The episode's model, or None if nobody moves. A trace comes before the scenario's model."""
    if given is not None and given.is_trace:
        return Trace(given)
    if callable(s.mobility):
        return Custom(s.mobility, s, layout, keys)
    if s.mobility == "crowds":
        return Crowds(s, layout, keys)
    if s.mobility == "gauss-markov":
        return GaussMarkov(s, layout, keys)
    if s.mobility == "waypoint":
        return Waypoint(s, layout, keys)
    return None
