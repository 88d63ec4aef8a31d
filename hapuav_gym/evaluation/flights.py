"""Recording the UAVs' paths, and the ground under them, while an episode is played."""

import math

import numpy as np

from ..models.city import Skyline
from ..scoring.flights import Building, Flight, Ground
from ..simulation.worlds import Worlds
from ..utils.arrays import Floats

# These bound what is stored.
_MOST_LEGS_A_PATH, _MOST_LEGS_A_FLEET = 250, 5000
_MOST_USERS = 1000
_MOST_CORNERS = 8000  # of all buildings


class FlightRecorder:
    """Listens to one world, from its reset to the end of an episode of this many steps."""

    def __init__(self, worlds: Worlds, steps: int) -> None:
        self._worlds, self._steps = worlds, steps
        most_legs = min(_MOST_LEGS_A_PATH, _MOST_LEGS_A_FLEET / worlds.scenario.n_uavs)
        self._stride = math.ceil(steps / most_legs)
        self._positions_m: dict[int, Floats] = {}  # (M, 3) by step
        self._last_seen_m = np.full((worlds.scenario.n_users, 2), np.nan)

    def __call__(self, worlds: Worlds) -> None:
        users = worlds.state.users
        step = int(users.steps[0])
        # A policy may step copies, and a wrapper that repeats an action may run past the end.
        if worlds is not self._worlds or step > self._steps:
            return
        if step % self._stride == 0 or step == self._steps:
            self._positions_m[step] = worlds.state.fleet.positions_m[0].copy()
        present = users.present[0]
        self._last_seen_m[present] = users.positions_m[0].T[present, :2]

    def flight(self) -> Flight:
        """The paths, to a tenth of a metre."""
        steps = sorted(self._positions_m)
        by_uav_m = np.stack([self._positions_m[step] for step in steps], axis=1)
        return Flight(
            times_s=[step * self._worlds.scenario.step_s for step in steps],
            paths_m=[_flat(path_m) for path_m in by_uav_m],
        )

    def ground(self) -> Ground:
        """The episode's users, pads and buildings. Call it before the next reset."""
        state = self._worlds.state
        users_m = self._last_seen_m[~np.isnan(self._last_seen_m[:, 0])]
        stride = max(math.ceil(len(users_m) / _MOST_USERS), 1)
        ground = Ground(users_m=_flat(users_m[::stride]), pads_m=_flat(state.pads.positions_m[0]))
        if (skyline := state.users.skyline(0)) is not None:
            ground.buildings, ground.n_buildings = _tallest(skyline, float(state.area_m[0]))
        return ground


def _tallest(skyline: Skyline, half_width_m: float) -> tuple[list[Building], int]:
    """The tallest buildings in the area, as many as may be stored; and the number of all in it."""
    footprints = skyline.city.footprints
    in_area = np.flatnonzero(np.abs(footprints.first_points()).max(axis=1) <= half_width_m)
    tallest_first = in_area[np.argsort(-skyline.heights_m[in_area], kind="stable")]
    corners = np.diff(footprints.ring_starts[footprints.building_starts])
    kept = tallest_first[corners[tallest_first].cumsum() <= _MOST_CORNERS]
    buildings = [
        Building(
            height_m=round(float(skyline.heights_m[number]), 1),
            rings_m=[_flat(ring_m) for ring_m in footprints.rings(number)],
        )
        for number in kept.tolist()
    ]
    return buildings, len(in_area)


def _flat(points_m: Floats) -> list[float]:
    return list(points_m.ravel().round(1).tolist())
