"""Algorithm 4's association, without its search of the whole matrix for every user.

Algorithm 4 takes links in falling order of rate. Users and UAVs thus both rank links by one shared
order, and the result is the only stable matching. Deferred acceptance finds that in any order:
a UAV offers its free seats to the best users who would take them, and a user keeps its best offer.

Links are ranked by a cost, the lower the better. Only those that beat the user's direct link are
listed, and most do not. Ties go to the lower UAV and the lower user, as in Algorithm 4's matrix.

Unsigned indices spare the test for negative ones. A list is filtered by writing every item and
counting only those that stay, as the processor could not predict a branch.
"""

import math
from typing import NamedTuple

import numpy as np

from ..compiling import inline, kernel, part
from ..utils.arrays import Floats, Ints
from .selection import Indices, Selection, kth_least, new_selection

HAP = -1


class Candidates(NamedTuple):
    """One world's candidate links, and working space for their association."""

    counts: Ints  # (M,) of each UAV's candidates
    users: Indices  # (M, U) in rising order; the first ``counts`` of each row are in use
    costs: Floats  # (M, U) likewise
    held_cost: Floats  # (U,) of the best offer that each user has
    relayed: Indices  # (U,) the first few are those who have an offer
    free_seats: Ints  # (M,)
    next_cost: Floats  # (M,) no offer that a UAV has yet to make is better
    selection: Selection  # working space
    values: Floats  # (U,) working space
    spare: Floats  # (U,) working space


@kernel
def new_candidates(n_uavs: int, n_users: int) -> Candidates:
    """Working space, which a batch reuses for all of its worlds."""
    return Candidates(
        counts=np.empty(n_uavs, np.int64),
        users=np.empty((n_uavs, n_users), np.uint32),
        costs=np.empty((n_uavs, n_users)),
        held_cost=np.empty(n_users),
        relayed=np.empty(n_users, np.uint32),
        free_seats=np.empty(n_uavs, np.int64),
        next_cost=np.empty(n_uavs),
        selection=new_selection(n_users),
        values=np.empty(n_users),
        spare=np.empty(n_users),
    )


@inline
def _drop_unwilling(candidates: Candidates, m: int, serving: Ints) -> None:
    """Strike out UAV m's candidates who hold its offer already, or a better one."""
    users, costs, kept = candidates.users[m], candidates.costs[m], np.uint64(0)
    for i in range(candidates.counts[m]):
        u, cost = users[i], costs[i]
        held = candidates.held_cost[u]
        users[kept], costs[kept] = u, cost
        kept += np.uint64(m < serving[u] if cost == held else cost < held)
    candidates.counts[m] = kept


@inline
def _offer_seats(candidates: Candidates, m: int, serving: Ints, n_relayed: int) -> int:
    """Give UAV m's free seats to its best candidates. Returns the new number of relayed users."""
    users, costs = candidates.users[m], candidates.costs[m][: candidates.counts[m]]
    seats, chosen = candidates.free_seats[m], candidates.selection.indices
    bar, seats_at_bar = math.inf, 0  # All below the bar get a seat, and the first few right at it.
    if len(costs) > seats:
        bar, below = kth_least(costs, seats, candidates.values, candidates.spare)
        seats_at_bar = seats - below
    else:
        candidates.counts[m] = 0
    candidates.next_cost[m], n_chosen = bar, np.uint64(0)
    for i in range(len(costs)):
        chosen[n_chosen] = i
        n_chosen += np.uint64(costs[i] <= bar)
    for i in range(np.int64(n_chosen)):
        u, cost = users[chosen[i]], costs[chosen[i]]
        seats_at_bar -= cost == bar
        if (cost == bar) & (seats_at_bar < 0):
            continue
        if serving[u] == HAP:
            candidates.relayed[np.uint64(n_relayed)] = u
            n_relayed += 1
        else:
            candidates.free_seats[serving[u]] += 1
        serving[u], candidates.held_cost[u] = m, cost
    candidates.free_seats[m] = max(seats - len(costs), 0)
    return n_relayed


@inline
def _next_to_offer(candidates: Candidates) -> int:
    """A UAV with free seats and candidates, or -1. The one with the best goes first, as its users
    are the least likely to leave it."""
    choice, best = -1, math.inf
    for m in range(len(candidates.counts)):
        can_offer = (candidates.free_seats[m] > 0) & (candidates.counts[m] > 0)
        if can_offer & (candidates.next_cost[m] < best):
            choice, best = m, candidates.next_cost[m]
    return choice


@part
def associate(candidates: Candidates, capacity: int, direct_cost: float, serving: Ints) -> int:
    """Write each user's UAV, or the HAP. A link must cost less than ``direct_cost``.

    It uses the candidates up. It lists the users who got a UAV in ``relayed``, and returns their
    number. Their links' costs stay in ``held_cost``.
    """
    for u in range(len(serving)):
        serving[u], candidates.held_cost[u] = HAP, direct_cost
    for m in range(len(candidates.counts)):
        best = math.inf
        for i in range(candidates.counts[m]):
            best = min(best, candidates.costs[m, i])
        candidates.free_seats[m], candidates.next_cost[m] = capacity, best
    n_relayed, m = 0, _next_to_offer(candidates)
    while m >= 0:
        _drop_unwilling(candidates, m, serving)
        n_relayed = _offer_seats(candidates, m, serving, n_relayed)
        m = _next_to_offer(candidates)
    return n_relayed
