"""Algorithm 4's association, without its search of the whole matrix for every user.

Algorithm 4 takes links in falling order of rate. Users and UAVs thus both rank links by one shared
order, and the result is the only stable matching. Deferred acceptance finds that in any order:
a user asks the best UAV that would have it, and a full UAV lets its worst user go.

Links are ranked by a cost, the lower the better. A user wants a UAV whose cost is at most the
user's limit, which is the cost of its direct link. Ties go to the lower UAV and the lower user, and
to a UAV before the HAP, as in Algorithm 4's matrix.
"""

import math
from typing import NamedTuple

import numpy as np

from ..compiling import inline, kernel, part
from ..utils.arrays import Floats, Ints
from .selection import Selection, new_selection, select
from .simd import least

HAP = -1
_HALVINGS = 6


class Seats(NamedTuple):
    """Working space for one world."""

    cost: Floats  # (M, U)
    users: Ints  # (M, capacity): once full, a heap with the UAV's worst user first
    load: Ints  # (M,)
    lowest: Floats  # (U,)
    selection: Selection


@kernel
def new_seats(n_uavs: int, n_users: int, capacity: int) -> Seats:
    """Working space, which a batch reuses for all of its worlds."""
    return Seats(
        np.empty((n_uavs, n_users)),
        np.empty((n_uavs, min(capacity, n_users)), np.int64),
        np.empty(n_uavs, np.int64),
        np.empty(n_users),
        new_selection(n_users),
    )


@inline
def _line_up(seats: Seats, limit: Floats) -> int:
    """Select the users who want some UAV."""
    cost, lowest = seats.cost, seats.lowest
    for u in range(len(limit)):
        lowest[u] = cost[0, u]
    for m in range(1, len(cost)):
        for u in range(len(limit)):
            lowest[u] = least(lowest[u], cost[m, u])
    for u in range(len(limit)):
        seats.selection.flags[u] = lowest[u] <= limit[u]
    return select(seats.selection)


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
    """Seat user u on UAV m, which is open to it. Returns the user who loses a seat, or -1."""
    heap, cost, load = seats.users[m], seats.cost[m], seats.load[m]
    if load < len(heap):
        heap[load], seats.load[m] = u, load + 1
        if load + 1 == len(heap):
            for hole in range(len(heap) // 2 - 1, -1, -1):
                _sift_down(heap, cost, hole, heap[hole])
        return -1
    worst: int = heap[0]
    _sift_down(heap, cost, 0, u)
    return worst


@inline
def _best_open(seats: Seats, u: int, limit: float) -> int:
    """The best UAV that user u wants and that would admit it now, or the HAP."""
    choice = HAP
    for m in range(len(seats.load) - 1, -1, -1):
        cost = seats.cost[np.uint64(m), np.uint64(u)]
        if cost <= limit and (
            seats.load[m] < seats.users.shape[1] or _worse(seats.cost[m], seats.users[m, 0], u)
        ):
            choice, limit = m, cost
    return choice


@inline
def _favourite(cost: Floats, u: int) -> int:
    choice, best = 0, math.inf
    for m in range(len(cost)):
        own = cost[m, np.uint64(u)]
        choice, best = m if own < best else choice, min(best, own)
    return choice


@inline
def _clear(seats: Seats, serving: Ints) -> None:
    for u in range(len(serving)):
        serving[u] = HAP
    for m in range(len(seats.load)):
        seats.load[m] = 0


@part
def _seat(seats: Seats, count: int, limit: Floats, serving: Ints) -> None:
    """Let the selected users ask. Each wants its favourite UAV."""
    for i in range(count):
        u = int(np.int64(seats.selection.indices[i]))
        m = _favourite(seats.cost, u)
        load = seats.load[np.uint64(m)]  # Unsigned indices need no test for negative ones.
        if load < seats.users.shape[1] - 1:
            seats.users[np.uint64(m), np.uint64(load)], serving[np.uint64(u)] = u, m
            seats.load[np.uint64(m)] = load + 1
            continue
        while u >= 0:
            m = serving[u] = _best_open(seats, u, limit[u])
            u = -1 if m == HAP else _admit(seats, m, u)


@inline
def associate(seats: Seats, limit: Floats, serving: Ints) -> None:
    """Fill ``serving`` and the seats from ``seats.cost``."""
    _clear(seats, serving)
    _seat(seats, _line_up(seats, limit), limit, serving)


@inline
def _bar(cost: Floats, seats: int, limit: float) -> float:
    """A cost, below the negative limit, that a few more users than ``seats`` are under."""
    total = 0.0
    for u in range(0, len(cost), 4):
        total += min(cost[u], 0.0)
    low, high = 4 * total / seats, limit
    for _ in range(_HALVINGS):
        middle, count = (low + high) / 2, 0
        for u in range(len(cost)):
            count += cost[u] <= middle
        low, high = (middle, high) if count < seats else (low, middle)
    return min(high, limit)


@part
def associate_many(seats: Seats, limit: Floats, serving: Ints) -> None:
    """The same for one negative limit, which most links are under.

    Each UAV's likely users ask first. Few of the others then stand a chance, so few seats change.
    """
    flags, asked, capacity = seats.selection.flags, seats.lowest, seats.users.shape[1]
    _clear(seats, serving)
    asked[:] = 0
    for likely in (True, False):
        flags[:] = 0
        for m in range(len(seats.load)):
            cost, bar = seats.cost[m], limit[0]
            if likely:
                bar = _bar(cost, capacity, bar)
            elif seats.load[m] == capacity:
                bar = cost[seats.users[m, 0]]
            for u in range(len(cost)):
                flags[u] |= (cost[u] <= bar) & (asked[u] == 0)
        for u in range(len(asked)):
            asked[u] = flags[u]
        _seat(seats, select(seats.selection), limit, serving)
