"""The least and the greatest relayed rate that a user can get from anywhere in a box.

By the channel's law the rate falls with the UAV's distance from the user and from the HAP, and may
rise with the elevation. Each of these takes its own extreme over the box, so nothing is assumed
about the best altitude.
"""

import numpy as np

from hapuav_gym import equations
from hapuav_gym.common import Floats
from hapuav_gym.simulation import Problem


def rate_range_mbps(problem: Problem, users: Floats, low: Floats, high: Floats) -> list[Floats]:
    """Two (N, U) bounds for N boxes with (N, 3) corners, without interference."""
    law, rates_mbps = problem.radio.channel.law, []
    assert law is not None, "a channel without a law is searched at every point"
    near, far = _offsets_m(users, low, high)
    hap_near, hap_far = _offsets_m(np.array([law.hap_m]), low, high)
    for offset_m, hap_offset_m, height_m in ((far, hap_far, near[2]), (near, hap_near, far[2])):
        ground_m2 = offset_m[0] ** 2 + offset_m[1] ** 2
        elevation_deg = np.degrees(np.arctan2(height_m, np.sqrt(ground_m2))) if law.sight else 0.0
        snr = law.snr(
            ground_m2 + offset_m[2] ** 2,
            elevation_deg,
            (hap_offset_m**2).sum(axis=0),
            hap_offset_m[2],
        )
        rates_mbps.append(equations.relay_rate_mbps(snr, problem.scenario))
    return [rates_mbps[0] * (not law.blocked), rates_mbps[1]]  # Walls may take nearly all.


def _offsets_m(points: Floats, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """(3, N, U) the least and the greatest distance from each box to each point, by axis."""
    under, over = low.T[:, :, None] - points.T[:, None], points.T[:, None] - high.T[:, :, None]
    return np.maximum(np.maximum(under, over), 0), -np.minimum(under, over)
