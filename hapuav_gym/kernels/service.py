"""Who is served at what rate under the compiled rules, and the totals of any association.

Inputs that describe the users may have one row, which then serves the whole batch.
"""

import math
from typing import Any

import numpy as np

from ..compiling import kernel, part
from ..utils.arrays import Bools, Floats, Ints
from .channel import PaperBudget, paper_scales
from .greedy import HAP, Candidates, associate, new_candidates
from .reach import list_within_reach
from .selection import Indices, select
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
def to_rates_mbps(snr: Floats, band_mhz: float) -> None:
    """Overwrite SNRs with their rates (Eq. 7)."""
    for i in range(len(snr)):
        snr[i] = band_mhz * log2(1 + snr[i])


@part
def _spread_rates(
    users: Indices, snr: Floats, direct_mbps: Floats, band_mhz: float, rates_mbps: Floats
) -> None:
    """Give the listed users the rates of their SNRs, which it overwrites, and others the HAP's."""
    to_rates_mbps(snr, band_mhz)
    for u in range(len(rates_mbps)):
        rates_mbps[u] = direct_mbps[u]
    for i in range(len(snr)):
        rates_mbps[users[i]] = snr[i]


@part
def list_faster(snr: Floats, limits: Floats, candidates: Candidates, m: int) -> int:
    """Make UAV m's candidates those whose (U,) links are at least as fast as their direct ones.

    Returns their number. Their ``costs`` hold their SNRs, for the rule to replace.
    """
    faster = candidates.selection
    for u in range(len(snr)):
        faster.flags[u] = -snr[u] <= limits[u]
    count = candidates.counts[m] = select(faster)
    for i in range(count):
        u = faster.indices[i]
        candidates.users[m, i], candidates.costs[m, i] = u, snr[u]
    return count


@part
def serve_candidates(
    candidates: Candidates,
    capacity: int,
    direct_cost: float,
    links: tuple[Floats, Floats, float],  # the (M, U) SNRs, the direct rates, and the band
    serving: Ints,  # written
    rates_mbps: Floats,  # written
) -> None:
    """Associate one world's users, and give each the rate of its link."""
    snr, direct_mbps, band_mhz = links
    chosen_snr = candidates.values[: associate(candidates, capacity, direct_cost, serving)]
    for i in range(len(chosen_snr)):
        u = candidates.relayed[i]
        chosen_snr[i] = snr[np.uint64(serving[u]), u]
    _spread_rates(candidates.relayed, chosen_snr, direct_mbps, band_mhz, rates_mbps)


@part
def _serve_each_by_distance(
    crowd: tuple[Floats, Floats, Floats, Floats],
    fleet: tuple[Floats, Floats, Bools],
    rules: tuple[float, float, int],
    candidates: Candidates,
    out: tuple[Ints, Floats, Floats],
) -> None:
    users, limits, boxes, direct_mbps = crowd
    uavs, scales, in_service = fleet
    exponent, band_mhz, capacity = rules
    serving, rates_mbps, totals = out
    for w in range(len(uavs)):
        row = w if len(users) > 1 else 0
        for m in range(uavs.shape[1]):
            candidates.counts[m] = 0
            if in_service[w, m]:
                uav, scale = (uavs[w, m, 0], uavs[w, m, 1], uavs[w, m, 2]), scales[w, m]
                list_within_reach(users[row], limits[row], boxes[row], uav, scale, candidates, m)
        snr = candidates.values[: associate(candidates, capacity, math.inf, serving[w])]
        for i in range(len(snr)):
            snr[i] = candidates.held_cost[candidates.relayed[i]]
        for i in range(len(snr)):
            snr[i] = power(snr[i], -exponent / 2)
        _spread_rates(candidates.relayed, snr, direct_mbps[row], band_mhz, rates_mbps[w])
        sum_up(serving[w], rates_mbps[w], direct_mbps[row], totals[w])


@kernel
def serve_paper(
    users: Floats,  # (B, 3, U)
    limits: Floats,  # (B, U) from channel.paper_limits
    boxes: Floats,  # from reach.draw_boxes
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
    constants = PaperBudget(*budget)
    _serve_each_by_distance(
        (users, limits, boxes, direct_mbps),
        (uavs, paper_scales(uavs, constants), in_service),
        (constants.exponent, band_mhz, capacity),
        new_candidates(uavs.shape[1], users.shape[2]),
        (serving, rates_mbps, totals),
    )


@kernel
def serve_links(
    snr: Floats,  # (B, M, U)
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
    n_worlds, n_uavs, n_users = snr.shape
    candidates = new_candidates(n_uavs, n_users)
    for w in range(n_worlds):
        row = w % len(limits)
        for m in range(n_uavs):
            costs = candidates.costs[m][: list_faster(snr[w, m], limits[row], candidates, m)]
            for i in range(len(costs)):
                costs[i] = -costs[i]
            if not in_service[w, m]:
                candidates.counts[m] = 0
        links = snr[w], direct_mbps[row], band_mhz[row]
        serve_candidates(candidates, capacity, math.inf, links, serving[w], rates_mbps[w])
        sum_up(serving[w], rates_mbps[w], direct_mbps[row], totals[w])


@kernel
def serve_fairly(
    snr: Floats,  # (B, M, U)
    limits: Floats,  # (B, U)
    earlier_mbit: Floats,  # (B, U)
    direct_mbps: Floats,  # (B, U)
    band_mhz: Floats,  # (B,)
    step_s: float,
    capacity: int,
    serving: Ints,  # (B, U), written
    rates_mbps: Floats,  # (B, U), written
    totals: Floats,  # (B, 4), written
) -> None:
    """The rule ``fair``: a link's cost is its gain over the user's data, negated."""
    n_worlds, n_uavs, n_users = snr.shape
    candidates, weights = new_candidates(n_uavs, n_users), np.empty(n_users)
    for w in range(n_worlds):
        row = w % len(limits)
        direct, had, band = direct_mbps[row], earlier_mbit[row], band_mhz[row]
        for u in range(n_users):
            weights[u] = 1 / max(had[u] + direct[u] * step_s, _TINY)
        for m in range(n_uavs):
            relay = candidates.costs[m][: list_faster(snr[w, m], limits[row], candidates, m)]
            to_rates_mbps(relay, band)
            for i in range(len(relay)):
                u = candidates.users[m, i]
                candidates.costs[m, i] = (direct[u] - relay[i]) * weights[u]
        links = snr[w], direct, band
        serve_candidates(candidates, capacity, 0.0, links, serving[w], rates_mbps[w])
        sum_up(serving[w], rates_mbps[w], direct, totals[w])


@kernel
def tally(serving: Ints, rates_mbps: Floats, direct_mbps: Floats, totals: Floats) -> None:
    """Write one world's totals."""
    sum_up(serving, rates_mbps, direct_mbps, totals)
