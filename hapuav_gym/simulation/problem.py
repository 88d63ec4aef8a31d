"""What a planner knows: the users where they stand now, and the mean channel."""

from collections.abc import Iterator
from typing import Any, Self, cast

import numpy as np

from ..arrays import Floats, Ints, Keys
from ..errors import InputError, warn
from ..kernels.service import HAP_ONLY, THROUGHPUT
from ..models.flight import flight_box
from ..models.layouts import area_for, check_users
from ..models.objective import Objective
from ..models.state import Service, UserState
from ..scenario import Scenario, ScenarioLike, cautions, load_scenario
from ..userdata import as_users
from .placement import Placement
from .radio import Radio

_USERS_AT_ONCE = 1_000_000


def episode_keys(rngs: list[np.random.Generator]) -> Keys:
    """One draw from each generator, which fixes a whole episode."""
    return np.array([rng.bit_generator.random_raw() for rng in rngs], dtype=np.uint64)


class Problem:
    """Scores placements with the environment's own kernels. Shadowing counts; fading does not."""

    def __init__(
        self,
        scenario: Scenario,
        users: Floats,
        key: int,
        area_m: float,
        first_users: Floats | None = None,
    ) -> None:
        self.scenario = scenario
        self.users = users  # (U, 3)
        self.key = key
        self.area_m = area_m
        self.low_m, self.high_m = flight_box(scenario, area_m)  # (3,) each

        self.radio = Radio(scenario.model_copy(update={"hap_fading": "none", "uav_fading": "none"}))
        self._objective = Objective(scenario)
        self._state = UserState.new(users[None], np.array([key], np.uint64), scenario.shadowing)
        if first_users is not None:
            self._state.first_m = first_users[None]
        self.radio.update_direct(self._state)
        self.direct_mbps: Floats = self._state.direct_mbps[0]  # (U,)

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
        check_users(s, given)
        warn(cautions(s, None, moment=True))
        key = int(episode_keys([np.random.default_rng(seed)])[0])
        return cls(s, np.array(given, dtype=np.float64), key, area_for(s, given))

    def replace(self, **settings: Any) -> Self:
        """The same users under other settings, such as another rule or number of UAVs."""
        scenario, first_users = self.scenario.replace(**settings), self._state.first_m[0]
        return type(self)(scenario, self.users, self.key, self.area_m, first_users)

    def labels(self) -> Ints:
        """(U,) the clusters of the ``cluster-…`` rules."""
        return self._state.labels(0, self.scenario.n_uavs)

    def lottery(self) -> Floats:
        """(U,) the tickets of the random rules, which serve the highest first."""
        return self._state.lottery(0)

    def relay_mbps(self, uavs: Floats) -> Floats:
        """(N, U) every user's rate through UAVs at these (N, 3) points."""
        fleet = np.array(uavs[None], dtype=np.float64, order="C")
        snr = self.radio.relay_snr(self._state, slice(0, 1), fleet, np.ones((1, len(uavs)), bool))
        return self.radio.relay_mbps(snr[0])

    def throughputs_mbps(self, fleets: Floats) -> Floats:
        """(P,) the throughput of each of (P, M, 3) placements under the scenario's rule."""
        return np.concatenate([each.totals[:, THROUGHPUT] for each in self._in_groups(fleets)])

    def values_mbps(self, fleets: Floats) -> Floats:
        """(P,) what each of (P, M, 3) placements is worth by the scenario's objective."""
        services = self._in_groups(fleets)
        return np.concatenate([self._objective.value_mbps(self._state, s) for s in services])

    def place(self, uavs: Floats) -> Placement:
        """The outcome of one (M, 3) placement under the scenario's rule."""
        uavs = np.array(uavs, dtype=np.float64)
        serving, rates_mbps, totals = self._serve(uavs[None])
        hap_only_mbps = float(totals[0, HAP_ONLY])
        return Placement(self.users.copy(), uavs, serving[0], rates_mbps[0], hap_only_mbps)

    def _in_groups(self, fleets: Floats) -> Iterator[Service]:
        size = max(_USERS_AT_ONCE // len(self.users), 1)
        return (self._serve(fleets[first : first + size]) for first in range(0, len(fleets), size))

    def _serve(self, fleets: Floats) -> Service:
        out = Service.new(len(fleets), len(self.users))
        fleets = np.array(fleets, dtype=np.float64, order="C")
        self.radio.serve(self._state, fleets, np.ones(fleets.shape[:2], bool), out)
        return out
