"""Who is served at what rate under the compiled rules, and the totals of any association.

Inputs that describe the users may have one row, which then serves the whole batch.
"""

import math
from typing import Any

import numpy as np

from ..compiling import kernel, part
from ..utils.arrays import Bools, Floats, Ints
from .channel import PaperBudget, paper_costs, paper_scales
from .greedy import HAP, Seats, associate, associate_many, new_seats
from .selection import Indices
from .simd import log2, power

THROUGHPUT, HAP_ONLY, UAV_USERS, FAIRNESS = range(4)
"""The columns of the totals."""
_TINY = 1e-100


@part
def sum_up(serving: Ints, rates_mbps: Floats, direct_mbps: Floats, totals: Floats) -> None:
    """In the users' order. Sums that the compiler may reorder differ from process to process."""
    total, squares, direct, relayed = 0.0, 0.0, 0.0, 0
    for u in range(len(serving)):
        total += rates_mbps[u]
        squares += rates_mbps[u] ** 2
        direct += direct_mbps[u]
        relayed += serving[u] != HAP
    totals[THROUGHPUT], totals[HAP_ONLY], totals[UAV_USERS] = total, direct, relayed
    totals[FAIRNESS] = min(total**2 / (len(serving) * squares), 1.0) if squares else 1.0  # Jain


@part
def _gather_seated(seats: Seats) -> int:
    """List the seated users in ``seats.selection`` and their costs in ``seats.lowest``."""
    count = 0
    for m in range(len(seats.load)):
        for seat in range(seats.load[m]):
            u, i = np.uint64(seats.users[m, seat]), np.uint64(count + seat)
            seats.selection.indices[i], seats.lowest[i] = u, seats.cost[m, u]
        count += seats.load[m]
    return count


@part
def _spread_rates(
    users: Indices, snr: Floats, direct_mbps: Floats, band_mhz: float, rates_mbps: Floats
) -> None:
    """Give the listed users the rates of their SNRs, which it overwrites, and others the HAP's."""
    for i in range(len(snr)):
        snr[i] = band_mhz * log2(1 + snr[i])
    for u in range(len(rates_mbps)):
        rates_mbps[u] = direct_mbps[u]
    for i in range(len(snr)):
        rates_mbps[users[i]] = snr[i]


@part
def _serve_each_by_distance(
    crowd: tuple[Floats, Floats, Floats],
    fleet: tuple[Floats, Floats, Bools],
    budget: PaperBudget,
    band_mhz: float,
    seats: Seats,
    out: tuple[Ints, Floats, Floats],
) -> None:
    (users, limits, direct_mbps), (serving, rates_mbps, totals) = crowd, out
    uavs, scales, in_service = fleet
    for world in range(len(uavs)):
        layout = world if len(users) > 1 else 0
        for m in range(uavs.shape[1]):
            if in_service[world, m]:
                paper_costs(users[layout], uavs[world, m], scales[world, m], seats.cost[m])
            else:
                seats.cost[m] = math.inf
        associate(seats, limits[layout], serving[world])
        snr = seats.lowest[: _gather_seated(seats)]
        for i in range(len(snr)):
            snr[i] = power(snr[i], -budget.exponent / 2)
        _spread_rates(
            seats.selection.indices, snr, direct_mbps[layout], band_mhz, rates_mbps[world]
        )
        sum_up(serving[world], rates_mbps[world], direct_mbps[layout], totals[world])


@kernel
def serve_paper(
    users: Floats,  # (B, 3, U)
    limits: Floats,  # (B, U) from channel.paper_limits
    direct_mbps: Floats,  # (B, U)
    uavs: Floats,  # (B, M, 3)
    in_service: Bools,  # (B, M)
    budget: tuple[Any, ...],  # a PaperBudget's values
    band_mhz: float,
    capacity: int,
    serving: Ints,  # (B, U), written
    rates_mbps: Floats,  # (B, U), written
    totals: Floats,  # (B, 4), written
) -> None:
    """The paper's channel: links are ranked by distance, and only the chosen ones get a rate."""
    seats = new_seats(uavs.shape[1], users.shape[2], capacity)
    crowd, out = (users, limits, direct_mbps), (serving, rates_mbps, totals)
    constants = PaperBudget(*budget)
    fleet = (uavs, paper_scales(uavs, constants), in_service)
    _serve_each_by_distance(crowd, fleet, constants, band_mhz, seats, out)


@kernel
def serve_links(
    relay_snr: Floats,  # (B, M, U)
    limits: Floats,  # (B, U)
    direct_mbps: Floats,  # (B, U)
    in_service: Bools,  # (B, M)
    band_mhz: Floats,  # (B,)
    capacity: int,
    serving: Ints,  # (B, U), written
    rates_mbps: Floats,  # (B, U), written
    totals: Floats,  # (B, 4), written
) -> None:
    """Any channel: a link's cost is its negated SNR."""
    n_worlds, n_uavs, n_users = relay_snr.shape
    seats = new_seats(n_uavs, n_users, capacity)
    for world in range(n_worlds):
        layout = world % len(limits)
        for m in range(n_uavs):
            barred = 0.0 if in_service[world, m] else math.inf
            for u in range(n_users):
                seats.cost[m, u] = barred - relay_snr[world, m, u]
        associate(seats, limits[layout], serving[world])
        snr = seats.lowest[: _gather_seated(seats)]
        for i in range(len(snr)):
            snr[i] = -snr[i]
        _spread_rates(
            seats.selection.indices, snr, direct_mbps[layout], band_mhz[layout], rates_mbps[world]
        )
        sum_up(serving[world], rates_mbps[world], direct_mbps[layout], totals[world])


@kernel
def serve_fairly(
    links: Floats,  # (B, M, U) SNRs, which it turns into rates
    earlier_mbit: Floats,  # (B, U)
    direct_mbps: Floats,  # (B, U)
    present: Bools,  # (B, U)
    band_mhz: Floats,  # (B,)
    step_s: float,
    capacity: int,
    serving: Ints,  # (B, U), written
    rates_mbps: Floats,  # (B, U), written
    totals: Floats,  # (B, 4), written
) -> None:
    """The rule ``fair``: a link's cost is its gain over the user's data, negated."""
    n_worlds, n_uavs, n_users = links.shape
    seats, weights = new_seats(n_uavs, n_users, capacity), np.empty(n_users)
    limits = np.full(n_users, -_TINY)  # A link must beat the direct one.
    for world in range(n_worlds):
        layout = world % len(direct_mbps)
        direct, had, band = direct_mbps[layout], earlier_mbit[layout], band_mhz[layout]
        for u in range(n_users):
            weights[u] = present[layout, u] / max(had[u] + direct[u] * step_s, _TINY)
        for m in range(n_uavs):
            link, cost = links[world, m], seats.cost[m]
            for u in range(n_users):
                link[u] = band * log2(1 + link[u])
                cost[u] = (direct[u] - link[u]) * weights[u]
        associate_many(seats, limits, serving[world])
        for u in range(n_users):
            m = serving[world, u]
            rates_mbps[world, u] = direct[u] if m == HAP else links[world, m, u]
        sum_up(serving[world], rates_mbps[world], direct, totals[world])


@kernel
def tally(serving: Ints, rates_mbps: Floats, direct_mbps: Floats, totals: Floats) -> None:
    """Write one world's totals."""
    sum_up(serving, rates_mbps, direct_mbps, totals)
