"""The throughput that no number of UAVs can exceed."""

import numpy as np

from ..models.bands import relay_rate_mbps
from ..simulation.problem import Problem
from .pricing import with_rounding


def ceiling_mbps(problem: Problem) -> float | None:
    """As if each user had a UAV of its own, in the best place. None without a law.

    It holds for the mean channel under any association, and with interference too.
    """
    s, law = problem.scenario, problem.radio.channel.law
    if law is None:
        return None
    nearest_m = s.altitude_min_m - problem.users[:, 2]
    to_hap_m = np.linalg.norm(problem.users - law.hap_m, axis=1)
    headroom_m = law.hap_m[2] - s.altitude_max_m
    hops_m, first_hops_m = nearest_m[None], np.full((1, 1), headroom_m)
    if law.backhaul_level == np.inf:
        # A UAV d from a user is at least max(to_hap − d, headroom) from the HAP. The level is
        # convex in d until the headroom is reached, and falls from there on: two d are enough.
        hops_m = np.array([nearest_m, np.maximum(to_hap_m - headroom_m, nearest_m)])
        first_hops_m = np.maximum(to_hap_m - hops_m, headroom_m)
    relay_mbps = relay_rate_mbps(
        law.snr(hops_m**2, 90, first_hops_m**2, first_hops_m).max(axis=0), s
    )
    return with_rounding(float(np.maximum(relay_mbps, problem.direct_mbps).sum()), problem)
