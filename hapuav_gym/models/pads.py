"""Pads on which UAVs swap their batteries, and the autopilot that gets them there in time."""

import math

import numpy as np

from ..errors import InputError
from ..kernels import noise
from ..kernels.clearance import CLEARANCE_M
from ..kernels.flight import WEIGHT_N, level_power_w
from ..kernels.pads import PAD_RADIUS_M, Rules, fly_and_swap, land, take_over
from ..scenario import Scenario
from ..userdata import Users
from ..userdata.frame import Frame
from ..utils.arrays import Floats, Ints, Keys
from ..utils.limits import MAX_COORDINATE_M
from .channels.standard import has_buildings
from .city import City
from .flight import Flight, first_energies_j, full_battery_j, least_power_w
from .geometry import distance_m
from .layouts import widest_area_m
from .state import FleetState, PadState, State

_SPREAD = 0.35
"""Drawn pads keep to this share of the area's width."""


def count_pads(s: Scenario) -> int:
    """Those that are listed, and any more that are drawn."""
    return max(s.n_pads, len(s.pads_m))


def swaps(s: Scenario) -> bool:
    """Whether UAVs swap their batteries."""
    return s.battery_wh is not None and count_pads(s) > 0


class Pads:
    """Where each episode's pads are. Listed ones are in the coordinates of any file's ``frame``."""

    def __init__(self, s: Scenario, frame: Frame | None) -> None:
        self.advice = _on_coordinates(frame)
        self._count, self._spread_m = count_pads(s), _SPREAD * s.area_half_width_m
        listed = np.reshape(s.pads_m, (-1, 2)).astype(np.float64)
        self.listed_m = frame.to_metres(listed) if frame and len(listed) else listed
        self.extent_m = float(np.abs(self.listed_m).max(initial=0))
        if not self.extent_m <= MAX_COORDINATE_M:
            raise InputError(
                f"pads_m={s.pads_m} is over {MAX_COORDINATE_M / 1000:,.0f} km from the HAP"
                + self.advice
            )

    def draw(self, keys: Keys) -> Floats:
        """(B, P, 2) metres."""
        draws = noise.uniforms(keys, noise.PADS, 2 * self._count).reshape(len(keys), -1, 2)
        pads_m = (2 * draws - 1) * self._spread_m
        pads_m[:, : len(self.listed_m)] = self.listed_m
        return pads_m

    def farthest_m(self, area_m: float) -> float:
        """No point of the area is further from its nearest pad."""
        corners_m = np.abs(self.listed_m) if len(self.listed_m) else [[self._spread_m] * 2]
        to_far_corner_m = np.add(corners_m, max(area_m, self.extent_m))
        return float(np.hypot(to_far_corner_m[:, 0], to_far_corner_m[:, 1]).min())


def _on_coordinates(frame: Frame | None) -> str:
    if frame is None:
        return ""
    axes = "(longitude, latitude)" if frame.geographic else "(x, y)"
    return f"; give pads as {axes}, in the coordinates of the file"


def _arrival_j(s: Scenario) -> float:
    """The most that a level step takes. Speeds between hovering and the fastest take less."""
    return max(level_power_w(s.speed_mps), level_power_w(0.0)) * s.step_s


def _homing_j(s: Scenario) -> float:
    """The most that the autopilot takes beyond the flight home at full speed: a level step on
    arrival, and among buildings the climb to the ceiling, in which it may get nowhere."""
    span_m = s.altitude_max_m - s.altitude_min_m if has_buildings(s) else 0.0
    return _arrival_j(s) * (1 + math.ceil(span_m / s.climb_mps / s.step_s)) + WEIGHT_N * span_m


def _most_lost_j(s: Scenario) -> float:
    """Call a UAV's energy beyond what the flight home takes its slack. This is how far that can
    fall below the reserve.

    The last free step loses at most its own energy plus that of flying it back.
    """
    climb_m = min(s.climb_mps * s.step_s, s.altitude_max_m - s.altitude_min_m)
    return _homing_j(s) + _arrival_j(s) + WEIGHT_N * climb_m + level_power_w(s.speed_mps) * s.step_s


def _rules(s: Scenario) -> Rules:
    battery_j = full_battery_j(s)
    return Rules(
        reach_m=s.speed_mps * s.step_s,
        joules_per_m=level_power_w(s.speed_mps) / s.speed_mps,
        reserve_j=max(battery_j / 10, 1.01 * _most_lost_j(s)),
        battery_j=battery_j,
        altitude_min_m=s.altitude_min_m,
        swap_s=s.swap_s,
        step_s=s.step_s,
        climb=1.0 if has_buildings(s) else 0.0,
    )


def most_steps_in_service(s: Scenario, steps: int) -> Ints:
    """(M,) no way of flying keeps a UAV in service for more of an episode's steps.

    Each flight lasts at most as long as the least power allows, and a swap follows it. The first
    may start under the autopilot, and so use the whole battery.
    """
    a_step_j = least_power_w(s) * s.step_s
    first = np.floor(np.minimum(first_energies_j(s) / a_step_j, steps))
    if not swaps(s):
        return first.astype(np.int64)
    rules = _rules(s)
    swap_steps = math.ceil(s.swap_s / s.step_s - 1e-6)
    later = (rules.battery_j - rules.reserve_j + _most_lost_j(s)) // a_step_j
    cycles, rest = np.divmod(steps - first, swap_steps + max(later, 1))
    return np.asarray(steps - cycles * swap_steps - np.minimum(rest, swap_steps), np.int64)


class SwappingFlight(Flight):
    """Flight with swaps. The reserve covers the worst step, so no actions can empty a battery."""

    def __init__(self, s: Scenario, pads: Pads, given: Users | None) -> None:
        super().__init__(s)
        self._rules = _rules(s)
        self._constants = tuple(self._rules)  # Numba takes a plain tuple faster than a named one.
        self._homing_j = _homing_j(s)
        self._ceiling_m = s.altitude_max_m
        self._check(s, pads, given)

    def start(self, uavs_m: Floats, pads_m: Floats) -> tuple[FleetState, PadState]:
        fleet, pads = super().start(uavs_m, pads_m)
        from_home_m = distance_m(uavs_m[:, :, None, :2], pads_m[:, None]).min(axis=2)
        self._check_return(from_home_m.max(axis=0), "start it nearer")
        self._land(fleet, pads, moved=False)
        return fleet, pads

    def advance(self, state: State, actions: Floats) -> None:
        users, fleet, pads = state.users, state.fleet, state.pads
        if users.city is None:
            fly_and_swap(
                actions,
                self._constants,
                self._envelope,
                state.area_m,
                fleet.positions_m,
                fleet.velocity_mps,
                fleet.energy_j,
                fleet.in_service,
                fleet.power_w,
                fleet.total_power_w,
                pads.positions_m,
                pads.swap_left_s,
                pads.homing,
            )
            return
        uavs = fleet.positions_m
        take_over(
            actions,
            self._constants,
            uavs,
            fleet.in_service,
            pads.positions_m,
            pads.swap_left_s,
            pads.homing,
        )
        super().advance(state, actions)
        self._land(fleet, pads, moved=True)
        # A pad may be on a roof.
        uavs[:] = users.city.legal(users.heights_m, uavs, self._ceiling_m, state.area_m)

    def spare_s(self, energy_j: Floats, from_home_m: Floats) -> Floats:
        spare_j = energy_j - from_home_m * self._rules.joules_per_m - self._rules.reserve_j
        return spare_j / level_power_w(0.0)

    def _land(self, fleet: FleetState, pads: PadState, moved: bool) -> None:
        land(
            self._constants,
            fleet.positions_m,
            fleet.energy_j,
            pads.positions_m,
            pads.swap_left_s,
            pads.homing,
            moved,
        )

    def _check(self, s: Scenario, pads: Pads, given: Users | None) -> None:
        range_m = (self.battery_j - self._rules.reserve_j) / self._rules.joules_per_m
        if range_m <= 2 * PAD_RADIUS_M:
            raise InputError(
                f"with battery_wh={s.battery_wh:g} a UAV never gets away from its pad: a step of "
                f"{s.step_s:g} s needs a reserve of {self._rules.reserve_j / 3600:.3g} Wh; raise "
                "battery_wh, or lower step_s"
            )
        if given is not None and len(pads.listed_m) == count_pads(s):
            outside_m = np.maximum(np.abs(pads.listed_m) - given.extent_m, 0)
            apart_m = np.hypot(outside_m[:, 0], outside_m[:, 1]).min()
            if apart_m > range_m / 2:
                raise InputError(
                    f"pads_m={s.pads_m} is {apart_m / 1000:.3g} km or more from every user, and a "
                    f"UAV must turn back after {range_m / 2000:.3g} km" + pads.advice
                )
        anywhere_m = pads.farthest_m(widest_area_m(s, given))
        start_m = np.full(s.n_uavs, 0.0 if s.start == "pads" else anywhere_m)
        self._check_return(start_m, "choose start='pads'")

    def _check_return(self, from_home_m: Floats, remedy: str) -> None:
        needed_j = from_home_m * self._rules.joules_per_m + 1.01 * self._homing_j
        stranded = np.flatnonzero(self._first_j <= needed_j)
        if stranded.size:
            m = stranded[0]
            advice = "raise battery_wh or start_charge"
            if from_home_m[m] > 0:
                advice += f", or {remedy}"
            raise InputError(
                f"UAV {m} could not get home: it starts with {self._first_j[m] / 3600:.3g} Wh, up "
                f"to {from_home_m[m]:,.0f} m from a pad, and needs {needed_j[m] / 3600:.3g} Wh; "
                f"{advice}"
            )


def make_flight(s: Scenario, pads: Pads, given: Users | None, city: City | None) -> Flight:
    """The flight that the settings choose. Refuses those under which a battery could run out."""
    if swaps(s) and city is not None and city.tallest_m + CLEARANCE_M >= s.altitude_max_m:
        raise InputError(
            f"a UAV could not get home: buildings reach {city.tallest_m:g} m, and the autopilot "
            f"flies over them; raise altitude_max_m above {city.tallest_m + CLEARANCE_M:g}"
        )
    return SwappingFlight(s, pads, given) if swaps(s) else Flight(s)
