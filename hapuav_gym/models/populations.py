"""Where each episode's users come from: generated, given, or a stretch of a given trace."""

import numpy as np

from ..errors import InputError
from ..kernels import noise
from ..scenario import Scenario
from ..userdata import Users
from ..utils.arrays import Floats, Keys
from .channels.standard import has_buildings
from .clusters import find_clusters
from .layouts import Layout, area_for, check_users, count_crowds, draw_layout
from .mobility import Outdoors, start_mobility
from .state import Mobility, UserState, rows

_SITES_A_UAV = 4
_LONGEST_EPISODE_STEPS = 200


class Population:
    """Generated users, in crowds."""

    is_generated = True

    def __init__(self, s: Scenario) -> None:
        self.s = s
        self.move = s.mobility != "static"
        self.n_sites = count_crowds(s)
        self.in_crowds = s.mobility in ("static", "crowds")  # whether the crowds are the sites

    def layout(self, keys: Keys) -> Layout:
        """The users of these episodes, as they start."""
        return draw_layout(self.s, keys)

    def mobility(self, layout: Layout, keys: Keys) -> Mobility | None:
        """How they move, if they do."""
        model = start_mobility(self.s, layout, keys)
        keeps_to_the_streets = self.is_generated and not callable(self.s.mobility)
        if model is not None and keeps_to_the_streets and has_buildings(self.s):
            return Outdoors(model, self.s, layout)
        return model


class Given(Population):
    """The same users in every episode, grouped by K-means."""

    is_generated = False

    def __init__(self, s: Scenario, users: Users) -> None:
        super().__init__(s)
        check_users(s, users)
        self.n_sites = s.n_clusters or _SITES_A_UAV * s.n_uavs
        self.in_crowds = False
        self._users = users
        self._layout: Layout | None = None

    def layout(self, keys: Keys) -> Layout:
        if self._layout is None:
            self._layout = self._layout_at(self._fixed_start_s(), tries=10)
        return rows(self._layout, np.zeros(len(keys), np.int64))

    def _fixed_start_s(self) -> float:
        return 0.0

    def _layout_at(self, time_s: float, tries: int) -> Layout:
        """One world. Only ``mobility="crowds"`` reads its labels, and no trace uses that."""
        s, users = self.s, self._users
        points, area_m = users.at(time_s)[None], np.array([area_for(s, users)])
        present = users.present(time_s)[None] if users.tracked else None
        no_labels = np.zeros(points.shape[:2], np.int64)
        layout = Layout(
            users=points, labels=no_labels, centres_m=points, area_m=area_m, present=present
        )
        found = find_clusters(layout.at_first(0), s.n_clusters or s.n_uavs, tries=tries)
        labels = layout.labels if users.tracked else found.labels[None]
        return layout._replace(labels=labels, centres_m=found.centres_m[None])


class Traced(Given):
    """Users who follow a recording, from ``trace_start_s`` on."""

    def __init__(self, s: Scenario, users: Users) -> None:
        super().__init__(s, users)
        self.move = True
        self._earliest_s, self._latest_s = trace_starts_s(s, users)

    def layout(self, keys: Keys) -> Layout:
        if self._earliest_s == self._latest_s:
            return super().layout(keys)
        count = self.s.n_clusters or self.s.n_uavs
        found = [self._layout_at(time_s, tries=1) for time_s in self._draw_starts_s(keys)]
        present = [one.present for one in found if one.present is not None]
        return Layout(
            users=np.concatenate([one.users for one in found]),
            labels=np.concatenate([one.labels for one in found]),
            # K-means may find fewer clusters at some moments; their centres then repeat.
            centres_m=np.stack([np.resize(one.centres_m, (count, 2)) for one in found]),
            area_m=np.concatenate([one.area_m for one in found]),
            present=np.concatenate(present) if present else None,
        )

    def mobility(self, layout: Layout, keys: Keys) -> Mobility:
        return _Replay(self._users, self._draw_starts_s(keys), self.s.step_s)

    def _fixed_start_s(self) -> float:
        return self._earliest_s

    def _draw_starts_s(self, keys: Keys) -> Floats:
        draws = noise.uniforms(keys, noise.TRACE_START, 1)[:, 0]
        return self._earliest_s + (self._latest_s - self._earliest_s) * draws


def trace_starts_s(s: Scenario, users: Users) -> tuple[float, float]:
    """The earliest and the latest start of an episode.

    An environment does not know its time limit, so ``"random"`` leaves room for the longest id's.
    """
    chosen, duration_s = s.trace_start_s or 0.0, users.duration_s
    if chosen == "random":
        return 0.0, max(duration_s - _LONGEST_EPISODE_STEPS * s.step_s, duration_s / 2)
    if isinstance(chosen, tuple):
        earliest_s, latest_s = chosen
    else:
        earliest_s = latest_s = float(chosen)
    if latest_s > duration_s:
        raise InputError(
            f"trace_start_s={chosen} is beyond the trace, which lasts {duration_s:g} s"
        )
    return earliest_s, latest_s


class _Replay:
    """Moves the users as a recording has them, from each world's own start."""

    def __init__(self, recording: Users, starts_s: Floats, step_s: float) -> None:
        self._recording, self._starts_s, self._step_s = recording, starts_s, step_s
        self.memory = (starts_s,)

    def advance(self, users: UserState) -> None:
        times_s = self._starts_s + users.steps * self._step_s
        if (times_s == times_s[0]).all():
            times_s = times_s[:1]  # One look-up serves every world.
        users.positions_m[:] = self._recording.at(times_s).swapaxes(1, 2)
        if users.tracked:
            users.present[:] = self._recording.present(times_s)


def make_population(s: Scenario, given: Users | None) -> Population:
    """That of these users, if they fit the settings. A trace comes before ``mobility``."""
    if given is None:
        return Population(s)
    return Traced(s, given) if given.is_trace else Given(s, given)
