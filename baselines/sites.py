"""What the scheduling rules know of the sites: where to hover, and whom that would serve."""

from abc import abstractmethod
from typing import Any, NamedTuple

import gymnasium as gym
import numpy as np

from hapuav_gym.common import Floats, Ints
from hapuav_gym.policies import Policy
from hapuav_gym.simulation import Worlds, group_centres_m, what_if

NO_SITE = -1
_ALTITUDES = 5  # that are tried over each site


class Sites(NamedTuple):
    """Where a UAV would hover over each of K sites in B worlds, and whom it would serve there."""

    points_m: Floats  # (B, K, 3)
    counts: Ints  # (B, K) how many users would take turns
    users: Ints  # (B, K, N) their indices; those after the count are padding
    gains_mbps: Floats  # (B, K, N) the mean that each would gain


def _sites_to_serve(worlds: Worlds) -> tuple[Floats, Ints]:
    """(B, K, 2) centres and (B, K) sizes. With more UAVs than sites, standing users are grouped
    anew by K-means, so that two UAVs share a large crowd side by side. Queues are
    counted by site, so with traffic the sites stay."""
    s, sites, users = worlds.scenario, worlds.sites(), worlds.state.users
    sites_are_fixed = worlds.state.mobility is not None or s.has_traffic
    if s.n_uavs <= sites.sizes.shape[1] or sites_are_fixed:
        return sites.centres_m, sites.sizes
    users_m = users.positions_m.swapaxes(1, 2)
    centres_m = group_centres_m(users_m, s.n_uavs)
    nearest = level_distance_m(users_m[:, :, None], centres_m[:, None]).argmin(axis=2)
    return centres_m, np.array([np.bincount(each, minlength=s.n_uavs) for each in nearest])


def survey(worlds: Worlds) -> Sites:
    """Each site's centre, at the altitude where a UAV adds the most throughput."""
    s, (centres_m, sizes) = worlds.scenario, _sites_to_serve(worlds)
    # Over a small site, a UAV fills its capacity with users from around. Over a large one, the
    # users take turns, so each is served for a share of the time.
    fewest = min(s.uav_capacity, s.n_users)
    counts = np.where(sizes > 0, np.maximum(sizes, fewest), 0)
    width = max(counts.max(), 1)
    is_served = np.arange(width) < counts[..., None]
    time_shares = is_served * s.uav_capacity / np.maximum(counts, s.uav_capacity)[..., None]

    options = []
    for altitude_m in np.linspace(s.altitude_min_m, s.altitude_max_m, _ALTITUDES):
        points_m = np.insert(centres_m, 2, altitude_m, axis=2)
        all_gains_mbps = what_if.gains_mbps(worlds, points_m)
        users = np.argsort(-all_gains_mbps, axis=2, kind="stable")[..., :width]
        gains_mbps = time_shares * np.take_along_axis(all_gains_mbps, users, axis=2)
        options.append(Sites(points_m, counts, users, gains_mbps))
    best = np.argmax([option.gains_mbps.sum(axis=2) for option in options], axis=0)[..., None]
    return Sites(
        points_m=np.choose(best, [option.points_m for option in options]),
        counts=counts,
        users=np.choose(best, [option.users for option in options]),
        gains_mbps=np.choose(best, [option.gains_mbps for option in options]),
    )


def level_distance_m(from_m: Floats, to_m: Floats) -> Floats:
    offsets_m = to_m[..., :2] - from_m[..., :2]
    return np.hypot(offsets_m[..., 0], offsets_m[..., 1])


class SurveyingPolicy(Policy):
    """A rule that knows the sites, and sets every UAV's target anew at each step."""

    def __init__(self, env: Any) -> None:
        super().__init__(env)
        # For each batch of worlds: its last survey, and the episodes that this was made in.
        self._surveys: dict[int, Sites] = {}
        self._surveyed_episodes: dict[int, list[int]] = {}

    def _act(self, observation: Any) -> Floats:
        actions = []
        for worlds in self._batches:
            if not worlds.started:
                raise gym.error.ResetNeeded("reset the policy's environment first")
            points_m = self._targets_m(worlds, self._survey(worlds))
            actions.append(worlds.towards(points_m))
        return np.concatenate(actions)

    def _targets_by_batch_m(self) -> list[Floats]:
        return [self._targets_m(worlds, self._survey(worlds)) for worlds in self._batches]

    @abstractmethod
    def _targets_m(self, worlds: Worlds, sites: Sites) -> Floats:
        """(B, M, 3) where the UAVs are to go now."""

    def _survey(self, worlds: Worlds) -> Sites:
        """Where users stand still, one survey lasts for an episode."""
        batch, episodes = self._batches.index(worlds), worlds.episodes.tolist()
        users_move = worlds.state.mobility is not None
        if users_move or self._surveyed_episodes.get(batch) != episodes:
            self._surveys[batch] = survey(worlds)
            self._surveyed_episodes[batch] = episodes
        return self._surveys[batch]
