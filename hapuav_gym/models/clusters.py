"""K-means on the users' ground positions."""

import random
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ..kernels.grouping import follow_groups
from ..utils.arrays import Floats, Ints
from .geometry import by_axis, distance_m


class Clusters(NamedTuple):
    """Groups of users, none of them empty."""

    labels: Ints  # (U,)
    centres_m: Floats  # (K, 2)


@cache
def _scikit_learn() -> tuple[Any, Any]:
    """``KMeans`` and its thread pools. The import draws from ``random``, which is undone."""
    state = random.getstate()
    from sklearn.cluster import KMeans
    from threadpoolctl import ThreadpoolController

    random.setstate(state)
    return KMeans, ThreadpoolController()


def find_clusters(
    users: Floats, count: int, *, guess_m: Floats | None = None, tries: int = 10
) -> Clusters:
    """Up to ``count`` clusters: fewer if the users stand on fewer spots. Always the same ones.

    With ``guess_m``, K-means runs once from those ``count`` points.
    """
    k_means, thread_pools = _scikit_learn()
    points = np.ascontiguousarray(users[:, :2])
    spots, spot_of = np.unique(points, axis=0, return_inverse=True)
    if len(spots) <= count:
        return Clusters(spot_of.ravel().astype(np.int64), spots)
    if guess_m is None:
        model = k_means(count, n_init=tries if len(points) * count < 1e6 else 1, random_state=0)
    else:
        model = k_means(count, n_init=1, init=guess_m[:, :2], random_state=0)
    # One thread: an OpenMP pool hangs a forked worker, and makes the sums' order vary.
    with thread_pools.limit(limits=1):
        labels = np.unique(model.fit_predict(points), return_inverse=True)[1].astype(np.int64)
    return Clusters(labels, centroids_m(points, labels))


def centroids_m(users: Floats, labels: Ints) -> Floats:
    """(K, 2) the mean ground position of each group."""
    sums = [np.bincount(labels, weights=users[:, axis]) for axis in range(2)]
    return np.stack(sums, axis=1) / np.bincount(labels)[:, None]


def pair_up(sources_m: Floats, targets_m: Floats) -> tuple[Ints, Ints]:
    """Indices that pair sources with targets at the least total distance."""
    from scipy.optimize import linear_sum_assignment

    sources, targets = linear_sum_assignment(distance_m(sources_m[:, None], targets_m))
    return sources.astype(np.int64), targets.astype(np.int64)


def group_centres_m(users: Floats, count: int) -> Floats:
    """(B, count, 2) K-means centres of (B, U, 3) users, compiled: quick, but from one try."""
    n_worlds, n_users = users.shape[:2]
    centres_m = np.zeros((n_worlds, count, 2))
    follow_groups(
        users=by_axis(users),
        present=np.ones((n_worlds, n_users), bool),
        moments=np.zeros(n_worlds, np.int64),
        regroup=True,
        seen=np.full(n_worlds, -1, np.int64),
        labels=np.zeros((n_worlds, n_users), np.int64),
        centres_m=centres_m,
        sizes=np.zeros((n_worlds, count), np.int64),
    )
    return centres_m
