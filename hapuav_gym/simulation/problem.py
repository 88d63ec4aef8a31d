"""What a planner knows: the users where they stand now, and the mean channel."""

from collections.abc import Iterator
from typing import Any, NamedTuple, Self, cast

import numpy as np

from ..errors import InputError, warn
from ..kernels.service import HAP_ONLY, THROUGHPUT
from ..models.buildings import make_district
from ..models.city import Skyline
from ..models.flight import flight_box
from ..models.layouts import area_for, check_users
from ..models.objectives import make_objective
from ..models.populations import trace_starts_s
from ..models.state import Queues, Service, UserState
from ..scenario import Scenario, ScenarioLike, load_scenario
from ..userdata import among_buildings, as_users
from ..utils.arrays import Floats, Ints, Keys
from .cautions import cautions
from .placement import Placement
from .radio import Radio, rates_mbps

_USERS_AT_ONCE = 1_000_000
_ENDLESS_MBIT = 1e12  # the backlog of users who are in no episode


def episode_keys(rngs: list[np.random.Generator]) -> Keys:
    """One draw from each generator, which fixes a whole episode."""
    return np.array([rng.bit_generator.random_raw() for rng in rngs], dtype=np.uint64)


class Moment(NamedTuple):
    """The users who are present in one world, and what has happened to them."""

    users: Floats  # (U, 3)
    key: int
    area_m: float
    numbers: Ints  # (U,) among all the episode's users
    first_users: Floats | None = None  # (U, 3) when the episode started, if that was earlier
    data_mbit: Floats | None = None  # (U,) what each has had
    sites_m: Floats | None = None  # (K, 2)
    hold_steps: int = 1  # for which a placement is to last
    buildings: Skyline | None = None
    backlog_mbit: Floats | None = None  # (U,) with traffic, if it is known


class Problem:
    """Scores placements with the environment's own kernels. Shadowing counts; fading does not."""

    def __init__(self, s: Scenario, moment: Moment) -> None:
        if not len(moment.users):
            raise InputError("nobody is present at this moment, so there is nothing to place")
        self.scenario = s = s.model_copy(update={"n_users": len(moment.users)})
        self.moment, self.users, self.key, self.area_m = moment, *moment[:3]  # users are (U, 3)
        self.low_m, self.high_m = flight_box(s, self.area_m)  # (3,) each

        held = {"hap_fading": "none", "uav_fading": "none", "step_s": s.step_s * moment.hold_steps}
        steady = s.model_copy(update=held)
        self.radio, self.objective = Radio(steady), make_objective(steady)
        keys = np.array([self.key], np.uint64)
        self._state = state = UserState.new(self.users[None], keys, s.shadowing, moment.numbers)
        if moment.first_users is not None:
            state.first_m = moment.first_users[None]
        if moment.data_mbit is not None:
            state.earlier_mbit[0] = moment.data_mbit
        if s.has_traffic:
            state.queues = Queues.new(1, len(self.users))
            is_known = moment.backlog_mbit is not None
            state.queues.waiting_mbit[0] = moment.backlog_mbit if is_known else _ENDLESS_MBIT
        self.buildings = moment.buildings if s.buildings is not None else None
        if self.buildings is not None:
            state.put_among(self.buildings.city, self.buildings.heights_m[None])
        state.steps[0] = 1 + state.earlier_mbit.any()
        self.radio.update_direct(state)
        self.direct_mbps: Floats = state.direct_mbps[0]  # (U,)

    @classmethod
    def of(cls, users: Any, scenario: ScenarioLike | None = None, seed: int = 0) -> Self:
        """The problem of an environment as it is now, or of an array, a file or ``Users``.

        A ``Problem`` passes through. For users, ``seed`` fixes shadowing and the random rules as
        ``env.reset(seed=seed)`` does.
        """
        if isinstance(users, cls):
            return users
        if hasattr(users, "unwrapped"):
            if not hasattr(users.unwrapped, "_problem"):
                raise InputError(f"{users} is not a single environment of hapuav-gym")
            if scenario is not None:
                raise InputError("an environment brings its own scenario; leave out the other")
            return cast(Self, users.unwrapped._problem())
        given = as_users(users)
        s = load_scenario("paper" if scenario is None else scenario, n_users=len(given))
        given = among_buildings(given, s.buildings)
        check_users(s, given)
        warn(cautions(s, given, moment=True))
        key = int(episode_keys([np.random.default_rng(seed)])[0])
        start_s = trace_starts_s(s, given)[0] if given.is_trace else 0.0
        numbers = np.flatnonzero(given.present(start_s))
        moment = Moment(given.at(start_s)[numbers], key, area_for(s, given), numbers)
        if district := make_district(s, given):
            heights_m = district.heights_m(np.array([key], np.uint64))[0]
            moment = moment._replace(buildings=Skyline(district.city, heights_m))
        return cls(s, moment)

    def replace(self, **settings: Any) -> Self:
        """The same users under other settings, such as another rule or number of UAVs."""
        return type(self)(self.scenario.replace(**settings), self.moment)

    def weights(self) -> Floats:
        """(U,) what a little more rate for each user is worth, with a mean of 1."""
        return np.asarray(self.objective.weights(self._state)[0])

    def labels(self) -> Ints:
        """(U,) the clusters of the ``cluster-…`` rules."""
        return self._state.labels(0, self.scenario.n_uavs)

    def lottery(self) -> Floats:
        """(U,) the tickets of the random rules, which serve the highest first."""
        return self._state.lottery(0)

    def relay_mbps(self, uavs: Floats) -> Floats:
        """(N, U) every user's rate through UAVs at these (N, 3) points; 0 at illegal ones."""
        fleet = np.array(uavs[None], dtype=np.float64, order="C")
        snr = self.radio.relay_snr(self._state, slice(0, 1), fleet, np.ones((1, len(uavs)), bool))
        if self.buildings is not None:
            snr[(np.abs(self.legal(fleet) - fleet) > 1e-6).any(axis=2)] = 0
        return rates_mbps(snr[0], self.radio.bands.relay_mhz)

    def legal(self, fleets: Floats) -> Floats:
        """(P, M, 3) placements with every UAV clear of the roofs. Scoring does this by itself."""
        if self.buildings is None:
            return np.array(fleets, dtype=np.float64, order="C")
        heights_m, area_m = self._state.heights_m, np.array([self.area_m])
        return self.buildings.city.legal(heights_m, fleets, self.high_m[2], area_m)

    def throughputs_mbps(self, fleets: Floats) -> Floats:
        """(P,) the throughput of each of (P, M, 3) placements under the scenario's rule."""
        return np.concatenate([each.totals[:, THROUGHPUT] for each in self._in_groups(fleets)])

    def values_mbps(self, fleets: Floats) -> Floats:
        """(P,) what each of (P, M, 3) placements is worth by the scenario's objective."""
        services = self._in_groups(fleets)
        return np.concatenate([self.objective.value_mbps(self._state, s) for s in services])

    def idle_value_mbps(self) -> float:
        """What the HAP alone is worth by the objective."""
        return float(self.replace(association="hap-only").values_mbps(self.low_m[None, None])[0])

    def place(self, uavs: Floats) -> Placement:
        """The outcome of one (M, 3) placement under the scenario's rule."""
        uavs = self.legal(np.asarray(uavs)[None])[0]
        serving, rates, totals = self._serve(uavs[None])
        hap_only_mbps = float(totals[0, HAP_ONLY])
        return Placement(self.users.copy(), uavs, serving[0], rates[0], hap_only_mbps)

    def _in_groups(self, fleets: Floats) -> Iterator[Service]:
        size = max(_USERS_AT_ONCE // len(self.users), 1)
        return (self._serve(fleets[first : first + size]) for first in range(0, len(fleets), size))

    def _serve(self, fleets: Floats) -> Service:
        out = Service.new(len(fleets), len(self.users))
        fleets = self.legal(fleets)
        self.radio.serve(self._state, fleets, np.ones(fleets.shape[:2], bool), out)
        return out
