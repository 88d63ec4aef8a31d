"""How users move. A model holds one episode's memory, and moves the users in place."""

import math
from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from ..errors import InputError
from ..kernels import noise, walking
from ..kernels.detours import follow_outdoors
from ..scenario import Scenario
from ..scenario.groups.base import Plugin
from ..scenario.groups.users import CLEARANCE_M
from ..userdata import Users
from ..utils.arrays import Floats, Ints, Keys
from .geometry import by_axis, polar
from .layouts import Layout
from .plugins import checked
from .state import Mobility, UserState


def _draw_velocities(keys: Keys, count: int, speeds_mps: tuple[float, float]) -> Floats:
    slowest, fastest = speeds_mps
    speed, heading = np.split(noise.uniforms(keys, noise.DRIFT, 2 * count), 2, axis=1)
    return by_axis(polar(slowest + (fastest - slowest) * speed, heading))


def _draw_jitter(s: Scenario, keys: Keys) -> Floats:
    normals = noise.normals(keys, noise.WALK, 2 * s.n_users)
    return s.walk_sigma_mps * normals.reshape(len(keys), 2, s.n_users)


class _Walk(ABC):
    """A compiled model. It moves in ticks of up to a second, so that a longer step leaves the
    users' paths as they are."""

    memory: tuple[Any, ...]  # every array with a row for each world; a reset overwrites that row

    def __init__(self, s: Scenario, layout: Layout, keys: Keys) -> None:
        self._area_m, self._keys = layout.area_m, keys
        self._ticks_per_step = math.ceil(s.step_s)
        self._tick_s = s.step_s / self._ticks_per_step
        # Of the Gauss-Markov process: the share of a velocity that lasts a tick, and its spread.
        self._persistence = math.exp(-self._tick_s / s.walk_memory_s)
        self._sigma_mps = s.walk_sigma_mps

    def advance(self, users: UserState) -> None:
        if self._ticks_per_step == 1:  # The usual case needs no arithmetic on arrays.
            self._tick(users.positions_m, users.steps)
            return
        ticks_before = (users.steps - 1) * self._ticks_per_step
        for tick in range(1, self._ticks_per_step + 1):
            self._tick(users.positions_m, ticks_before + tick)

    @abstractmethod
    def _tick(self, positions_m: Floats, ticks: Ints) -> None:
        """Move (B, 3, U) users for one tick. The (B,) ``ticks`` count each episode's from 1."""


class _Crowds(_Walk):
    """Each cluster drifts at a steady speed while its members walk about within it."""

    def __init__(self, s: Scenario, layout: Layout, keys: Keys) -> None:
        super().__init__(s, layout, keys)
        own_centres_m = np.take_along_axis(layout.centres_m, layout.labels[..., None], axis=1)
        self._labels = layout.labels
        self._centres_m = by_axis(layout.centres_m)
        self._drift_mps = _draw_velocities(keys, layout.centres_m.shape[1], s.crowd_speed_mps)
        self._offsets_m = by_axis(layout.users[..., :2] - own_centres_m)
        self._velocity_mps = _draw_jitter(s, keys)
        from_centre_m = np.sqrt((self._offsets_m**2).sum(axis=1))
        self._radius_m = from_centre_m.max(axis=1, initial=s.cluster_radius_m)
        self.memory = (
            self._labels,
            self._centres_m,
            self._drift_mps,
            self._offsets_m,
            self._velocity_mps,
            self._radius_m,
            self._area_m,
            self._keys,
        )

    def _tick(self, positions_m: Floats, ticks: Ints) -> None:
        walking.walk_crowds(
            positions_m,
            self._labels,
            self._centres_m,
            self._drift_mps,
            self._offsets_m,
            self._velocity_mps,
            self._radius_m,
            self._area_m,
            self._keys,
            ticks,
            self._tick_s,
            self._persistence,
            self._sigma_mps,
        )


class _GaussMarkov(_Walk):
    """Each user's velocity wanders about a mean of its own."""

    def __init__(self, s: Scenario, layout: Layout, keys: Keys) -> None:
        super().__init__(s, layout, keys)
        self._mean_mps = _draw_velocities(keys, s.n_users, s.walk_speed_mps)
        self._velocity_mps = self._mean_mps + _draw_jitter(s, keys)
        self.memory = (self._velocity_mps, self._mean_mps, self._area_m, self._keys)

    def _tick(self, positions_m: Floats, ticks: Ints) -> None:
        walking.walk_gauss_markov(
            positions_m,
            self._velocity_mps,
            self._mean_mps,
            self._area_m,
            self._keys,
            ticks,
            self._tick_s,
            self._persistence,
            self._sigma_mps,
        )


class _Waypoint(_Walk):
    """Each user walks straight to one random point after another."""

    def __init__(self, s: Scenario, layout: Layout, keys: Keys) -> None:
        super().__init__(s, layout, keys)
        self._speeds_mps = s.walk_speed_mps
        self._legs = np.zeros((len(keys), 3, s.n_users))
        self.memory = (self._legs, self._area_m, self._keys)

    def _tick(self, positions_m: Floats, ticks: Ints) -> None:
        walking.walk_waypoints(
            positions_m, self._legs, self._area_m, self._keys, ticks, self._tick_s, self._speeds_mps
        )


class _Custom:
    """A user's ``function(users_m, time_s, rng, memory)`` gives the new positions."""

    def __init__(self, function: Plugin, s: Scenario, layout: Layout, keys: Keys) -> None:
        self._function, self._step_s = function, s.step_s
        self._highest_m = s.altitude_min_m - CLEARANCE_M
        self._area_m = layout.area_m
        self._rngs = np.array([np.random.default_rng(int(key)) for key in keys])
        self._own_memories = np.array([{} for _ in keys])
        self.memory = (self._area_m, self._rngs, self._own_memories)

    def advance(self, users: UserState) -> None:
        for world, area_m in enumerate(self._area_m):
            users_m = users.positions_m[world].T  # (U, 3), a view
            time_s = int(users.steps[world]) * self._step_s
            result = self._function(
                users_m.copy(), time_s, self._rngs[world], self._own_memories[world]
            )
            after_m = checked(result, users_m.shape, "the mobility function's result")
            if after_m[:, 2].max() > self._highest_m:
                raise InputError(f"the mobility function put a user above {self._highest_m:g} m")
            users_m[:, :2] = np.clip(after_m[:, :2], -area_m, area_m)
            users_m[:, 2] = after_m[:, 2]


_MODELS: dict[str, type[_Walk]] = {
    "crowds": _Crowds,
    "gauss-markov": _GaussMarkov,
    "waypoint": _Waypoint,
}


class Outdoors:
    """Another model, whose users walk round the buildings and then catch up with their paths."""

    def __init__(self, free: Mobility, s: Scenario, layout: Layout) -> None:
        self._free, self._step_s, self._area_m = free, s.step_s, layout.area_m
        self._free_m = by_axis(layout.users)  # where the users would be without buildings
        self._sides = np.zeros(layout.labels.shape, np.int64)
        self.memory = (*free.memory, self._free_m, self._sides, self._area_m)

    def advance(self, users: UserState) -> None:
        assert users.city is not None
        outdoors_m, before_m = users.positions_m.copy(), self._free_m.copy()
        users.positions_m[:] = before_m
        self._free.advance(users)
        self._free_m[:] = users.positions_m
        town = (users.city.index, users.heights_m, self._area_m)
        follow_outdoors(*town, before_m, self._free_m, self._step_s, self._sides, outdoors_m)
        users.positions_m[:] = outdoors_m


def users_move(s: Scenario, given: Users | None) -> bool:
    """Whether they walk or follow a trace."""
    return s.mobility != "static" or (given is not None and given.is_trace)


def start_mobility(s: Scenario, layout: Layout, keys: Keys) -> Mobility | None:
    """The scenario's model for one episode, or None if nobody moves."""
    if callable(s.mobility):
        return _Custom(s.mobility, s, layout, keys)
    return _MODELS[s.mobility](s, layout, keys) if s.mobility in _MODELS else None
