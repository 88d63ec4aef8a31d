"""A batch of worlds that share a scenario and step together."""

from typing import Any

import numpy as np

from ..arrays import Bools, Floats, Floats32, Keys
from ..errors import InputError, did_you_mean
from ..kernels import view
from ..kernels.service import HAP_ONLY
from ..limits import check_memory
from ..local_view import LOCAL_VIEW
from ..models.flight import Flight
from ..models.layouts import check_users, checked_uavs, draw_layout, given_layout, start_positions
from ..models.mobility import start_mobility, users_move
from ..models.objective import Objective
from ..models.state import Service, State, UserState
from ..scenario import Scenario
from ..userdata import Users, as_users
from .placement import Placement
from .problem import Problem
from .radio import Radio

_OPTIONS = ("users", "uavs")


def check_batch_size(s: Scenario, n_worlds: int) -> None:
    """Refuse a batch that would not fit in memory, counting a reset's temporary arrays."""
    a_world = 300 * s.n_users + 12 * LOCAL_VIEW.size * s.n_uavs + 50 * (s.n_clusters or 0) + 1000
    check_memory(
        n_worlds * a_world + 32 * s.n_users * s.n_uavs,
        f"{n_worlds:,} worlds of {s.n_users:,} users and {s.n_uavs} UAVs",
        "lower num_envs",
    )


class Worlds:
    """B worlds: the models of one scenario, and the state that they change."""

    state: State  # from the first ``reset`` on

    def __init__(self, s: Scenario, n_worlds: int, users: Users | None = None) -> None:
        self.scenario = s
        self.n_worlds = n_worlds
        self.episode = 0  # counts resets, so that a policy can notice one
        self.users_move = users_move(s, users)
        self._given = users
        self._given_layout = None if users is None else given_layout(s, users, n_worlds)
        self.radio, self.flight, self.objective = Radio(s), Flight(s), Objective(s)
        self._scales = (  # those of ``view.Scales``
            s.altitude_min_m,
            s.altitude_max_m,
            float(s.uav_capacity),
            self.radio.bands.relay_mhz,
            self.flight.battery_j,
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
            check_users(s, given)
            layout = given_layout(s, given, self.n_worlds)
        if options.get("uavs") is None:
            uavs = start_positions(s, layout, keys)
        else:
            uavs = np.tile(checked_uavs(s, options["uavs"], layout.area_m), (self.n_worlds, 1, 1))

        self.episode += 1
        self.state = users, _, fleet, service, _ = State(
            UserState.new(layout.users, keys, s.shadowing),
            start_mobility(s, layout, keys, given),
            self.flight.start(uavs),
            Service.new(self.n_worlds, s.n_users),
            layout.area_m,
        )
        self.radio.update_direct(users)
        self.radio.serve(users, fleet.positions_m, fleet.in_service, service)

    def step(self, actions: Floats) -> Floats:
        """Users move, UAVs fly by finite (B, 3·M) actions, and users associate. Gives rewards."""
        users, mobility, fleet, service, area_m = self.state
        users.step += 1
        if mobility is not None:
            mobility.advance(users.positions_m, users.step)
        if mobility is not None or self.scenario.hap_fading != "none":
            self.radio.update_direct(users)
        self.flight.advance(fleet, actions, area_m)
        self.radio.serve(users, fleet.positions_m, fleet.in_service, service)
        return self.objective.reward(self.objective.value_mbps(users, service), fleet.total_power_w)

    def observe(self, out: Floats32) -> None:
        """Write each world's local views in a row."""
        users, _, fleet, (serving, rates_mbps, _), _ = self.state
        crowd, uavs = (users.positions_m, users.need, users.direct_mbps), fleet.positions_m
        view.observe(*crowd, uavs, fleet.energy_j, serving, rates_mbps, self._scales, out)

    def contributions(self) -> Floats:
        """(B, M) the reward that would be lost without each UAV, under the same fading."""
        fleet = self.state.fleet
        lost_mbps = self.lost_mbps(fleet.positions_m, np.zeros_like(fleet.in_service))
        return self.objective.reward(lost_mbps, fleet.power_w)

    def lost_mbps(self, uavs: Floats, in_service: Bools) -> Floats:
        """(B, M) the value that would be lost now if one UAV alone were as these have it."""
        users, _, fleet, service, _ = self.state
        other, lost_mbps = Service.new(*service.serving.shape), np.empty(in_service.shape)
        value_mbps = self.objective.value_mbps(users, service)
        for m in range(self.scenario.n_uavs):
            positions_m, serves = fleet.positions_m.copy(), fleet.in_service.copy()
            positions_m[:, m], serves[:, m] = uavs[:, m], in_service[:, m]
            self.radio.serve(users, positions_m, serves, other)
            lost_mbps[:, m] = value_mbps - self.objective.value_mbps(users, other)
        return lost_mbps

    def snapshot(self, world: int) -> Placement:
        """A copy of one world's state."""
        users, _, fleet, service, _ = self.state
        serving, rates_mbps, totals = (values[world].copy() for values in service)
        points = (users.positions_m[world].T.copy(), fleet.positions_m[world].copy())
        return Placement(*points, serving, rates_mbps, float(totals[HAP_ONLY]))

    def problem(self, world: int, **settings: Any) -> Problem:
        """What a planner may know of one world now, with some settings changed if it likes."""
        same = all(getattr(self.scenario, name) == value for name, value in settings.items())
        s, users = self.scenario if same else self.scenario.replace(**settings), self.state.users
        key, area_m = int(users.keys[world]), float(self.state.area_m[world])
        return Problem(s, users.positions_m[world].T.copy(), key, area_m, users.first_m[world])
