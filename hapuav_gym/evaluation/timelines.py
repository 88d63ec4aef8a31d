"""Each UAV's duties in one episode, and where the crowds are that these number."""

import math

import numpy as np

from ..scoring.records import CrowdMap
from ..simulation.worlds import Worlds

TIMELINE = "timeline"

_MOST_USERS, _POINTS_A_TRACK = 1000, 30


class TimelineRecorder:
    """Listens to one world for an episode of this many steps."""

    def __init__(self, worlds: Worlds, steps: int) -> None:
        self._worlds, self._steps = worlds, steps
        self._duties: list[list[int]] = []
        self._centres_m: dict[int, list[list[float]]] = {}  # by crowd and step
        self._first_seen_m = np.full((worlds.scenario.n_users, 2), np.nan)

    def __call__(self, worlds: Worlds) -> None:
        has_stepped = worlds.state.users.steps[0] > 0
        if worlds is not self._worlds or not has_stepped or len(self._duties) == self._steps:
            return
        self._duties.append(worlds.duties()[0].tolist())
        users, sites = worlds.state.users, worlds.sites()
        is_new = users.present[0] & np.isnan(self._first_seen_m[:, 0])
        self._first_seen_m[is_new] = users.positions_m[0].T[is_new, :2]
        for crowd in np.flatnonzero(sites.sizes[0]).tolist():
            self._centres_m.setdefault(crowd, []).append(sites.centres_m[0, crowd].tolist())

    def values(self) -> dict[str, list[float]]:
        """Flat lists, as a job gives them. ``crowd_map`` reads the positions back."""
        tracks = [
            [crowd, *point_m]
            for crowd, track_m in self._centres_m.items()
            for point_m in track_m[:: math.ceil(len(track_m) / _POINTS_A_TRACK)]
        ]
        users_m = self._first_seen_m[~np.isnan(self._first_seen_m[:, 0])]
        stride = max(math.ceil(len(users_m) / _MOST_USERS), 1)
        arrays = {
            TIMELINE: self._duties,
            "tracks": tracks,
            "users_m": users_m[::stride],
            "pads_m": self._worlds.state.pads.positions_m[0],
        }
        return {name: np.ravel(array).round(1).tolist() for name, array in arrays.items()}


def crowd_map(values: dict[str, list[float]]) -> CrowdMap | None:
    """The map in a timeline's values. A job that an earlier release finished has none."""
    if not values.get("tracks"):
        return None
    tracks_m: dict[int, list[tuple[float, float]]] = {}
    for crowd, x_m, y_m in np.reshape(values["tracks"], (-1, 3)).tolist():
        track_m = tracks_m.setdefault(int(crowd), [])
        if (x_m, y_m) not in track_m[-1:]:
            track_m.append((x_m, y_m))
    return CrowdMap(
        tracks_m=tracks_m,
        users_m=np.reshape(values["users_m"], (-1, 2)).tolist(),
        pads_m=np.reshape(values["pads_m"], (-1, 2)).tolist(),
    )
