"""A batch of worlds that share a scenario and step together."""

import math
from typing import Any

import numpy as np

from ..arrays import Bools, Floats, Floats32, Keys
from ..errors import InputError, did_you_mean
from ..limits import check_memory
from ..scenario import Scenario
from ..userdata import Users, as_users
from .ground import Ground
from .kernels import flight, view
from .kernels.service import HAP_ONLY, THROUGHPUT
from .layouts import checked_uavs, draw_layout, given_layout, start_positions
from .mobility import start_mobility, users_move
from .placement import Placement
from .problem import Problem
from .radio import Radio, new_service

_OPTIONS = ("users", "uavs")


def check_batch_size(s: Scenario, n_worlds: int) -> None:
    """Refuse a batch that would not fit in memory, counting a reset's temporary arrays."""
    a_world = 300 * s.n_users + 12 * view.BLOCK * s.n_uavs + 50 * (s.n_clusters or 0) + 1000
    check_memory(
        n_worlds * a_world + 32 * s.n_users * s.n_uavs,
        f"{n_worlds:,} worlds of {s.n_users:,} users and {s.n_uavs} UAVs",
        "lower num_envs",
    )


class Worlds:
    """The state of B worlds. It exists from the first ``reset`` on."""

    def __init__(self, s: Scenario, n_worlds: int, users: Users | None = None) -> None:
        self.scenario = s
        self.n_worlds = n_worlds
        self.episode = 0  # counts resets, so that a policy can notice one
        self.users_move = users_move(s, users)
        self._given = users
        self._given_layout = None if users is None else given_layout(s, users, n_worlds)
        self._radio = Radio(s)
        self._envelope = flight.Envelope(
            s.speed_mps, s.climb_mps, s.altitude_min_m, s.altitude_max_m
        )
        self._battery_j = math.inf if s.battery_wh is None else s.battery_wh * 3600
        self._scales = view.Scales(
            s.altitude_min_m,
            s.altitude_max_m,
            float(s.uav_capacity),
            self._radio.band_mhz,
            self._battery_j,
            *s.hap_position_m[:2],
        )

    def reset(self, keys: Keys, options: dict[str, Any] | None = None) -> None:
        """Start the episodes of these keys. ``options`` may hold ``users`` and ``uavs``."""
        s, options = self.scenario, options or {}
        for name in options:
            if name not in _OPTIONS:
                raise InputError(f"unknown reset option {name!r}; {did_you_mean(name, _OPTIONS)}")
        if options.get("users") is None:
            given, layout = self._given, self._given_layout or draw_layout(s, keys)
        else:
            given = as_users(options["users"])
            layout = given_layout(s, given, self.n_worlds)
        if options.get("uavs") is None:
            uavs = start_positions(s, layout, keys)
        else:
            uavs = np.tile(checked_uavs(s, options["uavs"], layout.area_m), (self.n_worlds, 1, 1))

        self.episode += 1
        self.ground = Ground(layout.users, keys, s.shadowing)
        self.mobility = start_mobility(s, layout, keys, given)
        self.area_m = layout.area_m  # (B,)
        self.uavs = np.ascontiguousarray(uavs)  # (B, M, 3)
        self.energy_j = np.full(uavs.shape[:2], self._battery_j)  # (B, M)
        self.active = np.ones(uavs.shape[:2], bool)  # (B, M)
        self.power_w = np.zeros(uavs.shape[:2])  # (B, M) during the last step
        self.total_power_w = np.zeros(self.n_worlds)
        self.service = new_service(self.n_worlds, s.n_users)
        self._radio.update_direct(self.ground)
        self._radio.serve(self.ground, self.uavs, self.active, self.service)

    def step(self, actions: Floats) -> None:
        """One second: users and UAVs move by finite (B, 3·M) actions, then users associate."""
        ground = self.ground
        ground.step += 1
        if self.mobility is not None:
            self.mobility.advance(ground.users, ground.step)
        if self.mobility is not None or self.scenario.hap_fading != "none":
            self._radio.update_direct(ground)
        energy = (self.energy_j, self.active, self.power_w, self.total_power_w)
        flight.fly(actions, tuple(self._envelope), self.area_m, self.uavs, *energy)
        self._radio.serve(ground, self.uavs, self.active, self.service)

    def observe(self, out: Floats32) -> None:
        """Write the (B, M · BLOCK) local views."""
        ground, (serving, rates_mbps, _) = self.ground, self.service
        users, scales = (ground.users, ground.need, ground.direct_mbps), tuple(self._scales)
        view.observe(*users, self.uavs, self.energy_j, serving, rates_mbps, scales, out)

    def charge(self) -> Floats:
        """(B, M) the share of each battery that is left; 1 where there is none."""
        if self.scenario.battery_wh is None:
            return np.ones_like(self.energy_j)
        return np.asarray(self.energy_j / self._battery_j)

    def contributions(self) -> Floats:
        """(B, M) the reward that would be lost without each UAV, under the same fading."""
        lost_mbps = self.lost_mbps(self.uavs, np.zeros_like(self.active))
        return lost_mbps - self.scenario.energy_weight_mbps_per_w * self.power_w

    def lost_mbps(self, uavs: Floats, active: Bools) -> Floats:
        """(B, M) the throughput that would be lost now if one UAV alone were as these have it."""
        other = new_service(self.n_worlds, self.scenario.n_users)
        lost_mbps = np.empty(self.active.shape)
        for m in range(self.scenario.n_uavs):
            fleet, flying = self.uavs.copy(), self.active.copy()
            fleet[:, m], flying[:, m] = uavs[:, m], active[:, m]
            self._radio.serve(self.ground, fleet, flying, other)
            lost_mbps[:, m] = self.service.totals[:, THROUGHPUT] - other.totals[:, THROUGHPUT]
        return lost_mbps

    def snapshot(self, world: int) -> Placement:
        """A copy of one world's state."""
        serving, rates_mbps, totals = (values[world].copy() for values in self.service)
        users, uavs = self.ground.users[world].T.copy(), self.uavs[world].copy()
        return Placement(users, uavs, serving, rates_mbps, float(totals[HAP_ONLY]))

    def problem(self, world: int, **settings: Any) -> Problem:
        """What a planner may know of one world now, with some settings changed if it likes."""
        same = all(getattr(self.scenario, name) == value for name, value in settings.items())
        s = self.scenario if same else self.scenario.replace(**settings)
        ground = self.ground
        users, key = ground.users[world].T.copy(), int(ground.keys[world])
        area_m = float(self.area_m[world])
        return Problem(s, users, key, area_m, ground.first_users[world])
