"""A batch of worlds that share a scenario and step together."""

import copy
import weakref
from collections.abc import Callable
from typing import Any, Self

import numpy as np

from ..errors import InputError, did_you_mean
from ..kernels.clearance import find_ways
from ..kernels.data import next_step
from ..kernels.grouping import follow_groups
from ..kernels.service import HAP_ONLY
from ..kernels.steering import steer
from ..models.buildings import make_district
from ..models.layouts import Layout, checked_uavs, start_positions
from ..models.objectives import make_objective
from ..models.pads import Pads, make_flight
from ..models.populations import Population, make_population
from ..models.state import (
    NO_SITE,
    FleetState,
    Orders,
    Queues,
    Service,
    SiteState,
    State,
    TrafficState,
    UserState,
    put_rows,
    rows,
)
from ..models.traffic import make_traffic
from ..scenario import Scenario
from ..userdata import Users, as_users
from ..utils.arrays import Bools, Floats, Ints, Keys
from .batch import Batch
from .placement import Snapshot
from .problem import Moment, Problem
from .radio import Radio

IDLE, DOWN = -1, -2
"""The duties of a UAV that adds nothing, and of one that swaps or is empty."""

_OPTIONS = ("users", "uavs")


class Held:
    """Worlds as they were at one moment. ``Worlds.hold`` gives one."""

    def __init__(self, worlds: "Worlds") -> None:
        self.worlds = worlds


class Worlds:
    """B worlds: the models of one scenario, and the state that they change."""

    state: State  # from the first ``reset`` on

    def __init__(self, s: Scenario, n_worlds: int, users: Users | None = None) -> None:
        self.scenario, self.n_worlds = s, n_worlds
        self.started, self.given_users = False, users
        self.listeners: list[Callable[[Worlds], None]] = []  # called after each step
        self._held: weakref.ref[Held] | None = None
        self._with_settled_sites: State | None = None  # if they stay as they are until a reset
        self.episodes = np.zeros(n_worlds, np.int64)  # counts resets, so that a policy can notice
        self.population = self._in_play = make_population(s, users)
        self.radio, self.objective = Radio(s), make_objective(s)
        self.traffic = make_traffic(s)
        self.district = make_district(s, users)
        city, frame = (self.district.city, self.district.frame) if self.district else (None, None)
        self._pads = Pads(s, frame if users is None else users._frame)
        self.flight = make_flight(s, self._pads, users, city)

    def __getstate__(self) -> dict[str, Any]:
        """Nobody holds a copy, or listens to it."""
        return {**vars(self), "listeners": [], "_held": None, "_with_settled_sites": None}

    def hold(self) -> Held:
        """These worlds as they are now, however they go on.

        That costs nothing, unless the result is still in use when they change.
        """
        held = None if self._held is None else self._held()
        if held is None:
            held = Held(self)
            self._held = weakref.ref(held)
        return held

    def _leave_a_copy(self) -> None:
        """Before a change, for whoever still holds the present moment."""
        held = None if self._held is None else self._held()
        self._held = None
        if held is not None:
            held.worlds = self._showing(self._rows(np.arange(self.n_worlds)))

    def reset(
        self, keys: Keys, options: dict[str, Any] | None = None, only: Ints | None = None
    ) -> None:
        """Start the episodes of these keys, in all worlds or ``only`` in some.

        ``options`` may hold ``users`` and ``uavs``.
        """
        options, population = options or {}, self.population
        for name in options:
            if name not in _OPTIONS:
                raise InputError(f"unknown reset option {name!r}; {did_you_mean(name, _OPTIONS)}")
        if options.get("users") is not None:
            given = as_users(options["users"])
            given = self.district.place(given) if self.district else given
            population = make_population(self.scenario, given)
        if only is not None and not (population is self._in_play is self.population):
            raise InputError("worlds whose users come from reset's options must all reset together")
        state = self._begin(population, keys, options.get("uavs"))
        self._leave_a_copy()
        self._with_settled_sites = None
        if only is None:
            self.state, self._in_play, self.started = state, population, True
        else:
            put_rows(self.state, only, state)
        self.episodes[slice(None) if only is None else only] += 1

    def _begin(self, population: Population, keys: Keys, uavs: Any) -> State:
        s, layout, pads_m = self.scenario, population.layout(keys), self._pads.draw(keys)
        layout = layout._replace(area_m=np.maximum(layout.area_m, self._pads.extent_m))
        if district := self.district:
            heights_m = district.heights_m(keys)
            if population.is_generated:
                layout = district.in_the_streets(s, layout, heights_m, keys)
        users = UserState.new(layout.users, keys, s.shadowing)
        if district:
            users.put_among(district.city, heights_m)
        uavs = self._first_uavs(uavs, layout, pads_m, users)
        if layout.present is not None:
            users.tracked, users.present = True, layout.present
        fleet, pads = self.flight.start(uavs, pads_m)
        service = Service.new(len(keys), s.n_users)
        self.radio.update_direct(users)
        shape = (len(keys), self.population.n_sites)
        sites = SiteState(
            regroup=not population.in_crowds,
            seen=np.full(len(keys), -1),
            labels=layout.labels.copy(),
            centres_m=np.zeros((*shape, 2)),
            sizes=np.zeros(shape, np.int64),
        )
        state = State(
            users=users,
            mobility=population.mobility(layout, keys),
            fleet=fleet,
            pads=pads,
            orders=Orders(np.full(uavs.shape[:2], NO_SITE), np.zeros(uavs.shape[:2])),
            service=service,
            sites=sites,
            traffic=TrafficState.new(keys, shape[1] if s.has_traffic else 0),
            area_m=layout.area_m,
            task_reward=np.zeros(len(keys)),
        )
        if self.traffic is not None:
            users.queues = Queues.new(len(keys), s.n_users)
            self.radio.serve(users, fleet.positions_m, fleet.in_service, service)
            self._showing(state)._let_data_arrive()
            users.queues.waiting_mbit[:] = users.queues.backlog_mbit
        self.radio.serve(users, fleet.positions_m, fleet.in_service, service)
        return state

    def _showing(self, state: State) -> Self:
        """The same models with another state, which may hold another number of worlds."""
        other = copy.copy(self)
        other.state, other.n_worlds = state, len(state.area_m)
        return other

    def _let_data_arrive(self) -> None:
        assert self.traffic is not None
        self.sites()  # Surges come to a site's present members.
        self.traffic.after_service(self.state, self._batch_of)

    def _batch_of(self, world: int) -> Batch:
        return Batch([self._showing(self._rows(np.array([world])))])

    def _rows(self, worlds: Ints) -> State:
        """A copy of some worlds, to look at. It shares their mobility, and so must not step."""
        arrays = rows(self.state._replace(mobility=None), worlds)
        return arrays._replace(mobility=self.state.mobility)

    def _first_uavs(self, given: Any, layout: Layout, pads_m: Floats, users: UserState) -> Floats:
        s = self.scenario
        if given is None:
            uavs = start_positions(s, layout, pads_m, users.keys)
        else:
            uavs = np.tile(checked_uavs(s, given, layout.area_m), (len(users.keys), 1, 1))
        if users.city is None:
            return uavs
        legal = users.city.legal(users.heights_m, uavs, s.altitude_max_m, layout.area_m)
        moved = np.flatnonzero((np.abs(legal - uavs) > 1e-6).any(axis=(0, 2)))
        if given is not None and moved.size:
            m = moved[0]
            raise InputError(f"uavs[{m}] = {uavs[0, m].tolist()} is not 5 m clear of a roof")
        return legal

    def step(self, actions: Floats) -> Floats:
        """One step of every world, by finite (B, 3·M) shares of full speed. Gives (B,) rewards."""
        if self._held is not None:
            self._leave_a_copy()
        state, radio = self.state, self.radio
        users, fleet, service = state.users, state.fleet, state.service
        next_step(users.steps, users.earlier_mbit, service.rates_mbps, self.scenario.step_s)

        # Users move, which changes their direct links to the HAP.
        users_move = state.mobility is not None
        if state.mobility is not None:
            state.mobility.advance(users)
        if users.tracked:
            users.missed += ~users.present
        if users_move or radio.direct_fades:
            radio.update_direct(users)

        # UAVs fly, and users associate. If nothing has changed, the last association still holds.
        may_keep_service = radio.is_slow_and_steady and not users_move
        stations_before = _stations(fleet) if may_keep_service else b""
        self.flight.advance(state, actions)
        if self.traffic is not None:
            self.traffic.before_service(state)
        if not may_keep_service or _stations(fleet) != stations_before:
            radio.serve(users, fleet.positions_m, fleet.in_service, service)

        # The objective gives the reward. Then new data arrives, for the next step.
        value_mbps = self.objective.value_mbps(users, service)
        reward = self.objective.reward(value_mbps, fleet.total_power_w)
        state.task_reward[...] = reward
        if self.traffic is not None:
            self._let_data_arrive()
        for listener in self.listeners:
            listener(self)
        return reward

    def sites(self) -> SiteState:
        """The crowds or clusters as they are now."""
        state = self.state
        if state is not self._with_settled_sites:
            users, sites, users_move = state.users, state.sites, state.mobility is not None
            moments = users.steps if users_move else np.zeros_like(users.steps)
            groups = (sites.regroup, sites.seen, sites.labels, sites.centres_m, sites.sizes)
            follow_groups(users.positions_m, users.present, moments, *groups)
            self._with_settled_sites = None if users_move else state
        return state.sites

    def present_s(self, worlds: int | slice = slice(None)) -> Floats:
        """(B, U) for how long each user has been there."""
        users = self.state.users
        return np.asarray((users.steps[worlds, None] - users.missed[worlds]) * self.scenario.step_s)

    def relay_mbps(self) -> Floats:
        """(B, M, U) the rate of every relayed link in the last step."""
        users, fleet = self.state.users, self.state.fleet
        snr = self.radio.relay_snr(users, slice(None), fleet.positions_m, fleet.in_service)
        return np.asarray(
            users.relay_mhz[:, None, None] * np.log2(1 + snr) * users.present[:, None]
        )

    def link_mbps(self) -> Floats:
        """(B, U) what each user's link could carry, whether or not it had that much to send."""
        service = self.state.service
        if self.traffic is None:
            return service.rates_mbps
        direct_mbps = self.state.users.direct_mbps[:, None]
        links_mbps = np.concatenate([self.relay_mbps(), direct_mbps], axis=1)  # The HAP is -1.
        return np.take_along_axis(links_mbps, service.serving[:, None], axis=1)[:, 0]

    def queues(self) -> Queues:
        """The users' queues. Without traffic they are all zeros."""
        if self.traffic is None:
            return Queues.new(self.n_worlds, self.scenario.n_users)
        return self.state.users.queues

    def data_mbit(self, worlds: int | slice = slice(None)) -> Floats:
        """(B, U) what each user has had in this episode."""
        users, rates_mbps = self.state.users, self.state.service.rates_mbps[worlds]
        lasted_s = self.scenario.step_s * (users.steps[worlds, None] > 0)
        return np.asarray(users.earlier_mbit[worlds] + rates_mbps * lasted_s)

    def towards(self, targets_m: Floats, worlds: slice = slice(None)) -> Floats:
        """The (B, M, 3) actions that fly to these targets as fast as allowed, and stop there."""
        s, uavs_m = self.scenario, self.state.fleet.positions_m[worlds]
        ways_m = np.ascontiguousarray(self._ways_m(targets_m, worlds), np.float64)
        actions = np.empty((len(uavs_m), 3 * s.n_uavs))
        steer(uavs_m, ways_m, (s.speed_mps, s.climb_mps, s.step_s), actions)
        return actions.reshape(uavs_m.shape)

    def _ways_m(self, targets_m: Floats, worlds: slice) -> Floats:
        """(B, M, 3) the points to fly towards now, to get over or round any buildings to these."""
        users, ceiling_m = self.state.users, self.scenario.altitude_max_m
        if users.city is None:
            return targets_m
        heights_m, uavs = users.heights_m[worlds], self.state.fleet.positions_m[worlds]
        ways_m = users.city.legal(heights_m, targets_m, ceiling_m, self.state.area_m[worlds])
        find_ways(users.city.index, heights_m, ceiling_m, uavs, ways_m)
        return ways_m

    def obeying(self) -> Bools:
        """(B, M) whether each UAV will follow its next action."""
        return self.flight.obeys(self.state.fleet, self.state.pads)

    def duties(self) -> Ints:
        """(B, M) the site that gained most from each UAV in the last step, ``IDLE`` or ``DOWN``."""
        users, fleet, sites = self.state.users, self.state.fleet, self.sites()
        serving, rates_mbps = self.state.service.serving, self.state.service.rates_mbps
        added_mbps = np.zeros((*fleet.in_service.shape, sites.sizes.shape[1]))
        relayed = np.nonzero(serving >= 0)
        worlds, _ = relayed
        places = (worlds, serving[relayed], sites.labels[relayed])
        np.add.at(added_mbps, places, (rates_mbps - users.direct_mbps)[relayed])
        duties = np.where(added_mbps.max(axis=2) > 0, added_mbps.argmax(axis=2), IDLE)
        return np.where(fleet.in_service, duties, DOWN)

    def contributions(self) -> Floats:
        """(B, M) the reward that would be lost without each UAV, under the same fading."""
        fleet = self.state.fleet
        lost_mbps = self.lost_mbps(fleet.positions_m, np.zeros_like(fleet.in_service))
        return self.objective.reward(lost_mbps, fleet.power_w)

    def lost_mbps(self, uavs: Floats, in_service: Bools) -> Floats:
        """(B, M) the value that would be lost now if one UAV alone were as these have it."""
        users, fleet, service = self.state.users, self.state.fleet, self.state.service
        other, lost_mbps = Service.new(*service.serving.shape), np.empty(in_service.shape)
        value_mbps = self.objective.value_mbps(users, service)
        for m in range(self.scenario.n_uavs):
            positions_m, serves = fleet.positions_m.copy(), fleet.in_service.copy()
            positions_m[:, m], serves[:, m] = uavs[:, m], in_service[:, m]
            self.radio.serve(users, positions_m, serves, other)
            lost_mbps[:, m] = value_mbps - self.objective.value_mbps(users, other)
        return lost_mbps

    def snapshot(self, world: int) -> Snapshot:
        """A copy of one world's state."""
        state = self.state
        users, fleet, pads, service = state.users, state.fleet, state.pads, state.service
        queues = rows(users.queues, np.array([world]))
        if self.traffic is None:
            queues = Queues.new(1, self.scenario.n_users)
        return Snapshot(
            users=users.positions_m[world].T.copy(),
            uavs=fleet.positions_m[world].copy(),
            serving=service.serving[world].copy(),
            rates_mbps=service.rates_mbps[world].copy(),
            hap_only_mbps=float(service.totals[world, HAP_ONLY]),
            time_s=int(users.steps[world]) * self.scenario.step_s,
            present=users.present[world].copy(),
            present_s=self.present_s(world),
            data_mbit=self.data_mbit(world),
            in_service=fleet.in_service[world].copy(),
            charge=self.flight.charge(fleet)[world],
            swap_left_s=pads.swap_left_s[world].copy(),
            pads_m=pads.positions_m[world].copy(),
            buildings=users.skyline(world),
            backlog_mbit=queues.backlog_mbit[0],
            arrived_mbit=queues.arrived_mbit[0],
            offered_mbit=queues.offered_mbit[0],
            waited_mbit_s=queues.waited_mbit_s[0],
        )

    def problem(self, world: int, hold_steps: int = 1, **settings: Any) -> Problem:
        """What a planner may know of one world now, with some settings changed if it likes."""
        s, users = self.scenario, self.state.users
        if any(getattr(s, name) != value for name, value in settings.items()):
            s = s.replace(**settings)
        numbers = np.flatnonzero(users.present[world])
        moment = Moment(
            users=users.positions_m[world].T[numbers],
            key=int(users.keys[world]),
            area_m=float(self.state.area_m[world]),
            numbers=numbers,
            first_users=None if users.tracked else users.first_m[world].copy(),
            data_mbit=self.data_mbit(world)[numbers],
            buildings=users.skyline(world),
        )
        if self.traffic is not None:
            backlog_mbit = users.queues.backlog_mbit[world, numbers]
            moment = moment._replace(backlog_mbit=backlog_mbit, hold_steps=hold_steps)
        if self.objective.looks_back:
            sites = self.sites()
            sites_m = sites.centres_m[world, sites.sizes[world] > 0]
            moment = moment._replace(sites_m=sites_m, hold_steps=hold_steps)
        return Problem(s, moment)


def _stations(fleet: FleetState) -> bytes:
    """All of the fleet that an association depends on."""
    return fleet.positions_m.tobytes() + fleet.in_service.tobytes()
