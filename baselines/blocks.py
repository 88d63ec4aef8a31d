"""The least and the greatest relayed rate that a user can get from anywhere in a box.

In the paper's channel the rate falls with the UAV's distance from the user and from the HAP. In
the standard ones it also rises with the elevation, because line of sight has the smaller loss. Each
of these takes its own extreme over the box, so nothing is assumed about the best altitude.
"""

import numpy as np

from hapuav_gym.arrays import Floats
from hapuav_gym.scenario import Scenario
from hapuav_gym.simulation import equations as eq


def rate_range_mbps(s: Scenario, users: Floats, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """Two (N, U) bounds for N boxes with (N, 3) corners: built-in channels, no interference."""
    near, far = _offsets_m(users, low, high)
    hap_near, hap_far = _offsets_m(np.array([s.hap_position_m]), low, high)
    return _rate_mbps(s, far, hap_far, near[2]), _rate_mbps(s, near, hap_near, far[2])


def _offsets_m(points: Floats, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """(3, N, U) the least and the greatest distance from each box to each point, by axis."""
    under, over = low.T[:, :, None] - points.T[:, None], points.T[:, None] - high.T[:, :, None]
    return np.maximum(np.maximum(under, over), 0), -np.minimum(under, over)


def _rate_mbps(s: Scenario, offset_m: Floats, hap_offset_m: Floats, height_m: Floats) -> Floats:
    """The rate at these offsets, with the elevation that ``height_m`` gives."""
    ground_m2 = offset_m[0] ** 2 + offset_m[1] ** 2
    user_m2, hap_m2 = ground_m2 + offset_m[2] ** 2, (hap_offset_m**2).sum(axis=0)
    if s.channel == "paper":  # Eq. 8
        at_1m = eq.paper_hap_snr_at_1m(s) * eq.paper_relay_gain_at_1m(s) / hap_m2
        return eq.rate_mbps(at_1m * user_m2 ** (-s.path_loss_exponent / 2), s)
    elevation_deg = np.degrees(np.arctan2(height_m, np.sqrt(ground_m2)))
    loss_db = eq.al_hourani_loss_db(elevation_deg, str(s.channel))
    access = eq.standard_snr_at_1m(s.uav_power_dbm, s) / user_m2 * 10 ** (-loss_db / 10)
    backhaul = eq.standard_snr_at_1m(s.hap_eirp_dbm + s.uav_gain_dbi, s) / hap_m2
    return eq.rate_mbps(np.minimum(access, backhaul), s)
