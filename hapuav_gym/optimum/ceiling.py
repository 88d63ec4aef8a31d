"""The throughput that no number of UAVs can exceed."""

import numpy as np

from ..simulation.problem import Problem
from .pricing import link_of, with_rounding


def ceiling_mbps(problem: Problem) -> float | None:
    """As if each user had a UAV of its own, in the best place. None for a channel function.

    It holds for the mean channel under any association, and with interference too.
    """
    s = problem.scenario
    if callable(s.channel):
        return None
    link = link_of(problem)
    nearest_m = s.altitude_min_m - problem.users[:, 2]
    to_hap_m = np.linalg.norm(problem.users - link.hap_m, axis=1)
    headroom_m = link.hap_m[2] - s.altitude_max_m
    if link.backhaul_level == np.inf:
        # A UAV d from a user is at least max(to_hap − d, headroom) from the HAP. The level is
        # convex in d until the headroom is reached, and falls from there on: two d are enough.
        hops_m = np.array([nearest_m, np.maximum(to_hap_m - headroom_m, nearest_m)])
        first_hops_m = np.maximum(to_hap_m - hops_m, headroom_m)
        losses = link.exponent * np.log2(hops_m) + 2 * np.log2(first_hops_m)
        level = link.level - losses.min(axis=0)
    else:
        overhead = 1 / (1 + link.a * np.exp(-link.b * (90 - link.a)))
        level = link.level - link.exponent * np.log2(nearest_m) + link.sight * overhead
        level = np.minimum(level, link.backhaul_level - 2 * np.log2(headroom_m))
    relay_mbps = link.band_mhz * np.logaddexp2(0, level)
    return with_rounding(float(np.maximum(relay_mbps, problem.direct_mbps).sum()), problem)
