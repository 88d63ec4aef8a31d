"""Algorithm 4's association, without its search of the whole matrix for every user.

Algorithm 4 takes links in falling order of rate. Users and UAVs thus both rank links by one shared
order, and the result is the only stable matching. Deferred acceptance finds that in any order:
a user asks the best UAV that would have it, and a full UAV lets its worst user go.

Links are ranked by a cost, the lower the better. A user wants a UAV whose cost is at most the
user's limit, which is the cost of its direct link. Ties go to the lower UAV and the lower user, and
to a UAV before the HAP, as in Algorithm 4's matrix.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from .compiler import inline, kernel, part

HAP = -1


class Seats(NamedTuple):
    """Working space for one world."""

    cost: Floats  # (M, U)
    users: Ints  # (M, capacity): once full, a heap with the UAV's worst user first
    load: Ints  # (M,)
    lowest: Floats  # (U,)
    queue: Ints  # (U,)


@kernel
def new_seats(n_uavs: int, n_users: int, capacity: int) -> Seats:
    """Working space, which a batch reuses for all of its worlds."""
    return Seats(
        np.empty((n_uavs, n_users)),
        np.empty((n_uavs, min(capacity, n_users)), np.int64),
        np.empty(n_uavs, np.int64),
        np.empty(n_users),
        np.empty(n_users, np.int64),
    )


@part
def _first_choices(cost: Floats, limit: Floats, lowest: Floats, serving: Ints) -> None:
    for u in range(len(limit)):
        lowest[u], serving[u] = limit[u], HAP
    for m in range(len(cost) - 1, -1, -1):
        for u in range(len(limit)):
            better = cost[m, u] <= lowest[u]
            lowest[u] = cost[m, u] if better else lowest[u]
            serving[u] = m if better else serving[u]


@inline
def _worse(cost: Floats, u: int, other: int) -> bool:
    a, b = cost[np.uint64(u)], cost[np.uint64(other)]
    return bool((a > b) | ((a == b) & (u > other)))


@inline
def _sift_down(heap: Ints, cost: Floats, hole: int, u: int) -> None:
    while 2 * hole + 1 < len(heap):
        left, right = 2 * hole + 1, min(2 * hole + 2, len(heap) - 1)
        child = left + _worse(cost, heap[right], heap[left])
        if not _worse(cost, heap[child], u):
            break
        heap[hole], hole = heap[child], child
    heap[hole] = u


@inline
def _admit(seats: Seats, m: int, u: int) -> int:
    """Let UAV m consider user u. Returns the user who is left without a seat, or -1."""
    heap, cost, load = seats.users[m], seats.cost[m], seats.load[m]
    if load < len(heap):
        heap[load], seats.load[m] = u, load + 1
        if load + 1 == len(heap):
            for hole in range(len(heap) // 2 - 1, -1, -1):
                _sift_down(heap, cost, hole, heap[hole])
        return -1
    worst: int = heap[0]
    if _worse(cost, u, worst):
        return u
    _sift_down(heap, cost, 0, u)
    return worst


@inline
def _best_open(seats: Seats, u: int, limit: float) -> int:
    """The best UAV that user u wants and that would admit it now, or the HAP."""
    choice = HAP
    for m in range(len(seats.load) - 1, -1, -1):
        if seats.cost[m, u] <= limit and (
            seats.load[m] < seats.users.shape[1] or _worse(seats.cost[m], seats.users[m, 0], u)
        ):
            choice, limit = m, seats.cost[m, u]
    return choice


@part
def associate(seats: Seats, limit: Floats, serving: Ints) -> None:
    """Fill ``serving`` and the seats from ``seats.cost``."""
    _first_choices(seats.cost, limit, seats.lowest, serving)
    waiting = 0
    for u in range(len(serving)):
        seats.queue[np.uint64(waiting)] = u
        waiting += serving[u] != HAP
    seats.load[:] = 0
    for i in range(waiting):
        u = seats.queue[i]
        while serving[u] != HAP:
            u = _admit(seats, serving[u], u)
            if u < 0:
                break
            serving[u] = _best_open(seats, u, limit[u])
