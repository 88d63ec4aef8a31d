"""Where users and UAVs are when an episode starts."""

from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..kernels import noise
from ..kernels.scatter import scatter_users
from ..scenario import Scenario
from ..scenario.groups.users import CLEARANCE_M
from ..userdata import Users
from ..utils.arrays import Bools, Floats, Ints, Keys
from .clusters import find_clusters
from .flight import flight_box
from .geometry import even_shares, polar

TABLE_2_CENTRES_M = ((2, 214), (-500, -151), (-9, -414), (478, 379), (158, -318))

_CENTRE_SPREAD = 0.7
"""Drawn cluster centres keep to this share of the area's width, about as Table 2's do."""
_LEAST_IN_A_CROWD = 4


class Layout(NamedTuple):
    """The users of a batch of worlds."""

    users: Floats  # (B, U, 3)
    labels: Ints  # (B, U)
    centres_m: Floats  # (B, K, 2)
    area_m: Floats  # (B,) the half-width
    present: Bools | None = None  # (B, U), if any may be absent

    def at_first(self, world: int) -> Floats:
        """The users that UAVs may start over: those who are present, or else all."""
        if self.present is not None and self.present[world].any():
            return np.asarray(self.users[world, self.present[world]])
        return np.asarray(self.users[world])


def count_crowds(s: Scenario) -> int:
    """How many the generated users form."""
    return s.n_clusters or len(s.cluster_centres_m or ()) or s.n_uavs


def draw_layout(s: Scenario, keys: Keys) -> Layout:
    """Users uniform by area in equal discs (Section 4.1). Centres that no one listed are drawn."""
    listed = TABLE_2_CENTRES_M if s.cluster_centres_m is None else s.cluster_centres_m
    count = count_crowds(s)
    centres = noise.uniforms(keys, noise.CENTRES, 2 * count).reshape(-1, count, 2)
    centres = (2 * centres - 1) * _CENTRE_SPREAD * s.area_half_width_m
    centres[:, : len(listed)] = np.reshape(listed, (-1, 2))[:count]

    if s.cluster_sizes == "equal":
        sizes = np.tile(even_shares(s.n_users, count), (len(keys), 1))
    else:
        sizes = _unequal_sizes(s.n_users, count, keys)
    labels = np.tile(np.arange(count), len(keys)).repeat(sizes.ravel()).reshape(len(keys), -1)
    users = np.empty((len(keys), 3, s.n_users))
    heights_m = (s.user_height_min_m, s.user_height_max_m)
    scatter_users(keys, centres, labels, s.cluster_radius_m, heights_m, users)
    area_m = np.abs(users[:, :2]).max(axis=(1, 2), initial=s.area_half_width_m)
    return Layout(users=users.swapaxes(1, 2), labels=labels, centres_m=centres, area_m=area_m)


def _unequal_sizes(n_users: int, count: int, keys: Keys) -> Ints:
    """(B, count) a few users each, and the rest drawn with Dirichlet(2, …, 2) shares."""
    least = min(_LEAST_IN_A_CROWD, n_users // count)
    draws = noise.uniforms(keys, noise.CROWD_SIZES, 2 * count + n_users - least * count)
    gammas = -np.log(draws[:, :count] * draws[:, count : 2 * count])  # two exponentials each
    edges = gammas.cumsum(axis=1) / gammas.sum(axis=1, keepdims=True)
    picks = map(np.searchsorted, edges[:, :-1], draws[:, 2 * count :])
    return least + np.array([np.bincount(each, minlength=count) for each in picks])


def widest_area_m(s: Scenario, given: Users | None) -> float:
    """No episode's users need a larger half-width."""
    if given is not None:
        return area_for(s, given)
    listed = TABLE_2_CENTRES_M if s.cluster_centres_m is None else s.cluster_centres_m
    centres_m = np.abs(listed).max(initial=_CENTRE_SPREAD * s.area_half_width_m)
    return max(s.area_half_width_m, float(centres_m) + s.cluster_radius_m)


def area_for(s: Scenario, users: Users) -> float:
    """The half-width of the area: the scenario's, or as much more as the users need."""
    return max(s.area_half_width_m, users.extent_m)


def check_users(s: Scenario, users: Users) -> None:
    """Refuse users who do not fit the scenario."""
    if len(users) != s.n_users:
        raise InputError(f"{len(users)} users were given, but n_users={s.n_users}")
    if users.max_height_m + CLEARANCE_M > s.altitude_min_m:
        raise InputError(
            f"a user is {users.max_height_m:g} m high, not {CLEARANCE_M:g} m below "
            f"altitude_min_m={s.altitude_min_m:g}; heights count from the ground, so raise the "
            "altitudes, or read the users with heights=False, or with count_column=NAME if that "
            "column counts people"
        )


def over_centres(s: Scenario, centres_m: Floats) -> Floats:
    """(..., M, 3) a UAV over each centre, at the lowest altitude. Spare ones form a ring there."""
    lap, centre = np.divmod(np.arange(s.n_uavs), centres_m.shape[-2])
    uavs = np.full((*centres_m.shape[:-2], s.n_uavs, 3), float(s.altitude_min_m))
    uavs[..., :2] = centres_m[..., centre, :]
    if lap.max() > 0:
        ring_radius_m = np.where(lap > 0, s.cluster_radius_m / 2, 0.0)
        uavs[..., :2] += polar(ring_radius_m, lap / lap.max())
    return uavs


def start_positions(s: Scenario, layout: Layout, pads_m: Floats, keys: Keys) -> Floats:
    """(B, M, 3) the UAVs as ``s.start`` has them."""
    low, high = flight_box(s, layout.area_m[:, None])
    if s.start == "random":
        draws = noise.uniforms(keys, noise.START, 3 * s.n_uavs).reshape(-1, s.n_uavs, 3)
        uavs = low + (high - low) * draws
    elif s.start == "kmeans":
        found = (find_clusters(layout.at_first(w), s.n_uavs) for w in range(len(keys)))
        uavs = np.stack([over_centres(s, clusters.centres_m) for clusters in found])
    elif s.start == "pads":
        uavs = np.full((len(keys), s.n_uavs, 3), s.altitude_min_m)
        uavs[..., :2] = pads_m[:, np.arange(s.n_uavs) % pads_m.shape[1]]
    else:
        uavs = over_centres(s, layout.centres_m)
        uavs[..., 2] = np.resize(s.start_altitudes_m, s.n_uavs)
    return np.clip(uavs, low, high)


def checked_uavs(s: Scenario, uavs: Any, area_m: Floats) -> Floats:
    """(M, 3) the caller's UAV positions, if they lie where UAVs may be in every world."""
    try:
        points = np.array(uavs, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"uavs should be numbers: {error}") from None
    if points.shape != (s.n_uavs, 3):
        raise InputError(f"uavs has shape {points.shape}, but n_uavs needs ({s.n_uavs}, 3)")
    low, high = flight_box(s, area_m.min())
    outside = np.flatnonzero(~((low <= points) & (points <= high)).all(axis=1))
    if outside.size:
        raise InputError(
            f"uavs[{outside[0]}] = {points[outside[0]].tolist()} lies outside the area "
            f"(±{high[0]:g} m) or the altitude range ({low[2]:g} to {high[2]:g} m)"
        )
    return points
