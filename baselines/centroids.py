"""The baselines that put a UAV over each K-means centroid, and differ in who is served."""

from typing import Any

import numpy as np

from hapuav_gym import Placement
from hapuav_gym.common import Floats, check_seed
from hapuav_gym.simulation import Problem, ScenarioLike, find_clusters, over_centres

_ALTITUDES = 15  # that are tried for the whole fleet
_SITE_ALTITUDES = 4  # that are tried over each site


def over_centroids(problem: Problem, present: Floats | None = None) -> Floats:
    """(M, 3) the K-means placement, at the lowest altitude. K-means starts from ``present``.

    Under the fair objective, UAVs go over those of the sites that are most in need.
    """
    if problem.objective.looks_back:
        return _over_neediest(problem)
    clusters = find_clusters(problem.users, problem.scenario.n_uavs, guess_m=present)
    uavs = over_centres(problem.scenario, clusters.centres_m)
    return np.clip(uavs, problem.low_m, problem.high_m)


def _over_neediest(problem: Problem) -> Floats:
    """One UAV after another takes the site and altitude that add the most."""
    s, sites_m = problem.scenario, problem.moment.sites_m
    if sites_m is None:
        sites_m = find_clusters(problem.users, s.n_clusters or s.n_uavs).centres_m
    altitudes_m = np.linspace(s.altitude_min_m, s.altitude_max_m, _SITE_ALTITUDES)
    points_m = np.vstack([np.insert(sites_m, 2, altitude_m, axis=1) for altitude_m in altitudes_m])
    uavs = np.empty((0, 3))
    for _ in range(s.n_uavs):
        placed = np.tile(uavs, (len(points_m), 1, 1))
        fleets = np.concatenate([placed, points_m[:, None]], axis=1)  # each with one UAV more
        uavs = fleets[np.argmax(problem.values_mbps(fleets))]
    return uavs


def at_the_best_altitude(problem: Problem, present: Floats | None = None) -> Floats:
    """(M, 3) the K-means placement at the best common altitude. In the paper's channel, whose
    links gain nothing from elevation, that is the lowest."""
    uavs = over_centroids(problem, present)
    law = problem.radio.channel.law
    lowest_is_best = law is not None and not law.rewards_height
    altitudes_are_chosen = problem.objective.looks_back  # by ``_over_neediest``
    if lowest_is_best or altitudes_are_chosen:
        return uavs
    fleets = np.repeat(uavs[None], _ALTITUDES, axis=0)
    fleets[..., 2] = np.linspace(problem.low_m[2], problem.high_m[2], _ALTITUDES)[:, None]
    return np.asarray(fleets[np.argmax(problem.values_mbps(fleets))])


def kmeans(users: Any, scenario: ScenarioLike | None = None, *, seed: int = 0) -> Placement:
    """A UAV over each centroid at the best common altitude, under the scenario's rule.

    Args:
        users: (U, 3) metres, a file of users, the result of ``read_users``, or an environment.
        scenario: A preset's name, a TOML path or a ``Scenario``. The default is ``paper``.
        seed: Fixes shadowing and every random choice.

    Returns:
        The UAVs' positions, and each user's server and rate.
    """
    problem = Problem.of(users, scenario, check_seed(seed))
    return problem.place(at_the_best_altitude(problem))


def hap_only(users: Any, scenario: ScenarioLike | None = None, *, seed: int = 0) -> Placement:
    """The HAP serves everyone, while the UAVs idle over the centroids.

    Args:
        users: (U, 3) metres, a file of users, the result of ``read_users``, or an environment.
        scenario: A preset's name, a TOML path or a ``Scenario``. The default is ``paper``.
        seed: Fixes shadowing and every random choice.

    Returns:
        The K-means placement, with every user on the HAP.
    """
    problem = Problem.of(users, scenario, check_seed(seed))
    return kmeans(problem.replace(association="hap-only"))


def best_snr(users: Any, scenario: ScenarioLike | None = None, *, seed: int = 0) -> Placement:
    """Algorithm 1: each UAV in turn takes the U / M best users left, whatever its capacity.

    Args:
        users: (U, 3) metres, a file of users, the result of ``read_users``, or an environment.
        scenario: A preset's name, a TOML path or a ``Scenario``. The default is ``paper``.
        seed: Fixes shadowing and every random choice.

    Returns:
        The K-means placement, with every user on a UAV.
    """
    problem = Problem.of(users, scenario, check_seed(seed))
    return kmeans(problem.replace(association="best-snr"))


def random_association(
    users: Any, scenario: ScenarioLike | None = None, *, seed: int = 0
) -> Placement:
    """Algorithm 2: each UAV takes U / M users at random, whatever its capacity.

    Args:
        users: (U, 3) metres, a file of users, the result of ``read_users``, or an environment.
        scenario: A preset's name, a TOML path or a ``Scenario``. The default is ``paper``.
        seed: Fixes shadowing and every random choice.

    Returns:
        The K-means placement, with every user on a UAV.
    """
    problem = Problem.of(users, scenario, check_seed(seed))
    return kmeans(problem.replace(association="random"))
