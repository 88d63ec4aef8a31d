"""How users move. A model holds one episode's memory, and moves the users in place."""

import math
from typing import Any

import numpy as np

from ..arrays import Floats, Keys
from ..errors import InputError
from ..kernels import noise, walking
from ..scenario import Scenario
from ..scenario.groups.base import Plugin
from ..scenario.groups.users import CLEARANCE_M
from ..userdata import Users
from .geometry import by_axis, polar
from .layouts import Layout
from .plugins import checked
from .state import Mobility, UserState


def _draw_velocities(keys: Keys, count: int, speeds_mps: tuple[float, float]) -> Floats:
    speed, heading = np.split(noise.uniforms(keys, noise.DRIFT, 2 * count), 2, axis=1)
    return by_axis(polar(speeds_mps[0] + (speeds_mps[1] - speeds_mps[0]) * speed, heading))


def _draw_jitter(s: Scenario, keys: Keys) -> Floats:
    return s.walk_sigma_mps * noise.normals(keys, noise.WALK, 2 * s.n_users).reshape(
        len(keys), 2, -1
    )


class _Walk:
    """A compiled model. It moves in ticks of up to a second, so that a longer step leaves the
    users' paths as they are."""

    def __init__(
        self, s: Scenario, kernel: Plugin, memory: tuple[Any, ...], *constants: Any
    ) -> None:
        self._ticks, self._kernel, self.memory = math.ceil(s.step_s), kernel, memory
        self._constants = (_tick_s(s), *constants)

    def advance(self, users: UserState) -> None:
        for tick in range(1 - self._ticks, 1):
            ticks = users.steps if self._ticks == 1 else users.steps * self._ticks + tick
            self._kernel(users.positions_m, *self.memory, ticks, *self._constants)


def _tick_s(s: Scenario) -> float:
    return s.step_s / math.ceil(s.step_s)


def _wandering(s: Scenario) -> tuple[float, float]:
    return math.exp(-_tick_s(s) / s.walk_memory_s), s.walk_sigma_mps


def _crowds(s: Scenario, layout: Layout, keys: Keys) -> Mobility:
    """Each cluster drifts at a steady speed while its members walk about within it."""
    centres_m = np.take_along_axis(layout.centres_m, layout.labels[..., None], axis=1)
    offsets = by_axis(layout.users[..., :2] - centres_m)
    memory = (
        layout.labels,
        by_axis(layout.centres_m),
        _draw_velocities(keys, layout.centres_m.shape[1], s.crowd_speed_mps),
        offsets,
        _draw_jitter(s, keys),
        np.sqrt((offsets**2).sum(axis=1)).max(axis=1, initial=s.cluster_radius_m),
        layout.area_m,
        keys,
    )
    return _Walk(s, walking.walk_crowds, memory, *_wandering(s))


def _gauss_markov(s: Scenario, layout: Layout, keys: Keys) -> Mobility:
    """Each user's velocity wanders about a mean of its own."""
    mean = _draw_velocities(keys, s.n_users, s.walk_speed_mps)
    memory = (mean + _draw_jitter(s, keys), mean, layout.area_m, keys)
    return _Walk(s, walking.walk_gauss_markov, memory, *_wandering(s))


def _waypoint(s: Scenario, layout: Layout, keys: Keys) -> Mobility:
    """Each user walks straight to one random point after another."""
    memory = (np.zeros((len(keys), 3, s.n_users)), layout.area_m, keys)
    return _Walk(s, walking.walk_waypoints, memory, s.walk_speed_mps)


class _Custom:
    """A user's ``function(users_m, time_s, rng, memory)`` gives the new positions."""

    def __init__(self, function: Plugin, s: Scenario, layout: Layout, keys: Keys) -> None:
        self._function, self._step_s = function, s.step_s
        self._highest_m = s.altitude_min_m - CLEARANCE_M
        rngs = np.array([np.random.default_rng(int(key)) for key in keys])
        self.memory = (layout.area_m, rngs, np.array([{} for _ in keys]))

    def advance(self, users: UserState) -> None:
        for at, step, area_m, *own in zip(
            users.positions_m, users.steps, *self.memory, strict=True
        ):
            result = self._function(at.T.copy(), int(step) * self._step_s, *own)
            after = checked(result, at.T.shape, "the mobility function's result")
            if after[:, 2].max() > self._highest_m:
                raise InputError(f"the mobility function put a user above {self._highest_m:g} m")
            at[:2], at[2] = np.clip(after[:, :2], -area_m, area_m).T, after[:, 2]


_MODELS = {"crowds": _crowds, "gauss-markov": _gauss_markov, "waypoint": _waypoint}


def users_move(s: Scenario, given: Users | None) -> bool:
    """Whether they walk or follow a trace."""
    return s.mobility != "static" or (given is not None and given.is_trace)


def start_mobility(s: Scenario, layout: Layout, keys: Keys) -> Mobility | None:
    """The scenario's model for one episode, or None if nobody moves."""
    if callable(s.mobility):
        return _Custom(s.mobility, s, layout, keys)
    return _MODELS[s.mobility](s, layout, keys) if s.mobility in _MODELS else None
