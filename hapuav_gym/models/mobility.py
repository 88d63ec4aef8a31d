"""How users move. A model holds one episode's state and moves (B, 3, U) positions in place."""

import math
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ..arrays import Floats, Keys
from ..errors import InputError
from ..kernels import noise, walking
from ..userdata import Users
from .geometry import by_axis, polar
from .layouts import CLEARANCE_M, Layout, LayoutSettings
from .plugins import checked
from .settings import Number, Plugin, Positive, Speed, needs
from .state import Mobility

_READ_BY = {
    "crowd_speed_mps": ("crowds",),
    "walk_speed_mps": ("gauss-markov", "waypoint"),
    "walk_sigma_mps walk_memory_s": ("crowds", "gauss-markov"),
}


class MobilitySettings(LayoutSettings):
    """The model of movement, and its speeds."""

    mobility: Literal["static", "crowds", "gauss-markov", "waypoint"] | Plugin = "static"
    crowd_speed_mps: tuple[Speed, Speed] = (1.0, 3.0)
    walk_speed_mps: tuple[Speed, Speed] = (0.5, 1.5)
    walk_sigma_mps: Annotated[Number, Field(ge=0, le=1000)] = 0.7
    walk_memory_s: Positive = 10.0

    @model_validator(mode="after")
    def _check_speeds(self) -> Self:
        for name in ("crowd_speed_mps", "walk_speed_mps"):
            slowest, fastest = getattr(self, name)
            if slowest > fastest:
                raise ValueError(f"{name}={(slowest, fastest)} must be (slowest, fastest)")
        return self

    def _unread(self, given: Users | None) -> dict[str, str]:
        unread, traced = super()._unread(given), given is not None and given.is_trace
        if self.mobility == "crowds" and not traced:  # Given users mill within it too.
            unread.pop("cluster_radius_m", None)
        for names, models in _READ_BY.items():
            choices = " or ".join(f"mobility={model!r}" for model in models)
            unread |= needs(choices, names, self.mobility in models)
        return unread | needs(
            "users without a trace", " ".join(("mobility", *_READ_BY)), not traced
        )


def _draw_velocities(keys: Keys, count: int, speeds_mps: tuple[float, float]) -> Floats:
    speed, heading = np.split(noise.uniforms(keys, noise.DRIFT, 2 * count), 2, axis=1)
    return by_axis(polar(speeds_mps[0] + (speeds_mps[1] - speeds_mps[0]) * speed, heading))


def _draw_jitter(s: MobilitySettings, keys: Keys) -> Floats:
    return s.walk_sigma_mps * noise.normals(keys, noise.WALK, 2 * s.n_users).reshape(
        len(keys), 2, -1
    )


class Crowds:
    """Each cluster drifts at a steady speed while its members walk about within it."""

    def __init__(self, s: MobilitySettings, layout: Layout, keys: Keys) -> None:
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

    def __init__(self, s: MobilitySettings, layout: Layout, keys: Keys) -> None:
        mean = _draw_velocities(keys, s.n_users, s.walk_speed_mps)
        self._state = (mean + _draw_jitter(s, keys), mean, layout.area_m, keys)
        self._walk = (math.exp(-1 / s.walk_memory_s), s.walk_sigma_mps)

    def advance(self, users: Floats, step: int) -> None:
        walking.walk_gauss_markov(users, *self._state, step, *self._walk)


class Waypoint:
    """Each user walks straight to one random point after another."""

    def __init__(self, s: MobilitySettings, layout: Layout, keys: Keys) -> None:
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

    def __init__(self, function: Plugin, s: MobilitySettings, layout: Layout, keys: Keys) -> None:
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


_MODELS: dict[str, Any] = {"crowds": Crowds, "gauss-markov": GaussMarkov, "waypoint": Waypoint}


def users_move(s: MobilitySettings, given: Users | None) -> bool:
    """Whether they walk or follow a trace."""
    return s.mobility != "static" or (given is not None and given.is_trace)


def start_mobility(
    s: MobilitySettings, layout: Layout, keys: Keys, given: Users | None
) -> Mobility | None:
    """The episode's model, or None if nobody moves. A trace comes before the scenario's model."""
    if given is not None and given.is_trace:
        return Trace(given)
    if callable(s.mobility):
        return Custom(s.mobility, s, layout, keys)
    return _MODELS[s.mobility](s, layout, keys) if s.mobility in _MODELS else None
