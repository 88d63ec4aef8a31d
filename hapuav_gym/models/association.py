"""Association rules in plain NumPy. ``greedy`` and ``fair`` are compiled: see ``kernels.service``.

Each takes (M, U) rates and gives every user's UAV, or -1 for the HAP.
"""

from typing import Any

import numpy as np

from ..errors import InputError
from ..kernels.greedy import HAP
from ..scenario import Scenario
from ..utils.arrays import Floats, Ints
from .clusters import centroids_m, pair_up
from .geometry import even_shares
from .plugins import checked
from .state import UserState

_CAPACITY_BLIND = ("best-snr", "random", "cluster-best-snr", "cluster-random")
_MAX_DENSE_ENTRIES = 4_000_000


def ignores_capacity(rule: object) -> bool:
    """Whether a rule may put more users on a UAV than ``uav_capacity``."""
    return rule in _CAPACITY_BLIND


def share_count(n_members: int, share: float) -> int:
    """How many of a cluster's users its UAV serves: the nearest whole number, halves up."""
    return int(n_members * share + 0.5 + 1e-9)


def take_turns(preference: Floats) -> Ints:
    """Algorithms 1 and 2: each UAV in turn takes its equal share of the users who are left."""
    n_uavs, n_users = preference.shape
    serving = np.full(n_users, HAP)
    for m, count in enumerate(even_shares(n_users, n_uavs)):
        left = np.flatnonzero(serving == HAP)
        serving[left[np.argsort(-preference[m, left], kind="stable")[:count]]] = m
    return serving


def within_clusters(
    preference: Floats, users: Floats, uavs: Floats, labels: Ints, share: float
) -> Ints:
    """Algorithm 3: a cluster's UAV serves a share of that cluster, and the HAP the rest."""
    serving = np.full(len(users), HAP)
    for m, cluster in zip(*pair_up(uavs[:, :2], centroids_m(users, labels)), strict=True):
        members = np.flatnonzero(labels == cluster)
        ranked = members[np.argsort(-preference[m, members], kind="stable")]
        serving[ranked[: share_count(len(members), share)]] = m
    return serving


def optimal(gain_mbps: Floats, capacity: int) -> Ints:
    """The association with the greatest total gain over the direct rates."""
    from scipy.optimize import linear_sum_assignment

    useful = gain_mbps > 0
    wanted = np.flatnonzero(useful.any(axis=0))
    seats = np.repeat(np.arange(len(gain_mbps)), np.minimum(useful.sum(axis=1), capacity))
    if len(seats) * len(wanted) > _MAX_DENSE_ENTRIES:
        uavs, users = _transport(gain_mbps, capacity)
    else:
        gains = np.maximum(gain_mbps[np.ix_(seats, wanted)], 0)
        rows, columns = linear_sum_assignment(gains, maximize=True)
        uavs, users = seats[rows], wanted[columns]
    serving = np.full(gain_mbps.shape[1], HAP)
    serving[users] = np.where(useful[uavs, users], uavs, HAP)
    return serving


def _transport(gain_mbps: Floats, capacity: int) -> tuple[Ints, Ints]:
    """The same assignment as a sparse linear programme, whose corners are whole numbers."""
    from scipy.optimize import linprog
    from scipy.sparse import coo_array

    n_uavs, n_users = gain_mbps.shape
    # A UAV never needs a user beyond its best (all seats) many: one of those is always free.
    skipped = max(n_users - n_uavs * capacity, 0)
    floor = np.partition(gain_mbps, skipped, axis=1)[:, skipped, None]
    uavs, users = np.nonzero((gain_mbps > 0) & (gain_mbps >= floor))
    links, gains = np.tile(np.arange(len(uavs)), 2), gain_mbps[uavs, users]
    uses: Any = coo_array(
        (np.ones(len(links)), (np.concatenate([uavs, n_uavs + users]), links)),
        shape=(n_uavs + n_users, len(uavs)),
    )
    room = np.concatenate([np.full(n_uavs, float(capacity)), np.ones(n_users)])
    result = linprog(-1e3 * gains / gains.max(), A_ub=uses, b_ub=room, method="highs-ds")
    if not result.success:
        raise RuntimeError(f"SciPy could not solve the optimal association: {result.message}")
    chosen = np.asarray(result.x) > 0.5
    return uavs[chosen], users[chosen]


def _checked_custom(result: object, n_uavs: int, n_users: int, s: Scenario) -> Ints:
    values = checked(result, (n_users,), "the association function's result", least=HAP)
    if (values % 1).any() or values.max() >= n_uavs:
        raise InputError(f"the association function should give -1 or a UAV index below {n_uavs}")
    serving = values.astype(np.int64)
    load = np.bincount(serving[serving != HAP], minlength=1).max()
    if load > s.uav_capacity:
        raise InputError(
            f"the association function put {load} users on a UAV; uav_capacity={s.uav_capacity}"
        )
    return serving


def apply_rule(s: Scenario, relay_mbps: Floats, uavs: Floats, users: UserState, world: int) -> Ints:
    """The association of one world's present users, under a rule that is not compiled."""
    present = users.present[world]
    rule, direct_mbps = s.association, users.direct_mbps[world, present]
    if rule == "hap-only" or not relay_mbps.size:
        return np.full(len(direct_mbps), HAP)
    if callable(rule):
        result = rule(relay_mbps.copy(), direct_mbps.copy(), s.uav_capacity)
        return _checked_custom(result, len(uavs), len(direct_mbps), s)
    if rule == "optimal":
        return optimal(relay_mbps - direct_mbps, s.uav_capacity)
    preference = relay_mbps
    if rule in ("random", "cluster-random"):
        preference = np.broadcast_to(users.lottery(world), relay_mbps.shape)
    if rule in ("best-snr", "random"):
        return take_turns(preference)
    labels, points_m = users.labels(world, len(uavs)), users.positions_m[world].T[present]
    return within_clusters(preference, points_m, uavs, labels, s.uav_share)
