"""How ``patrol`` chooses sites where data queues.

The UAV and site that promise the most data for each second of the flight and a stay are paired.
What that UAV will send is counted, and the next pair is chosen.
"""

import math
from typing import NamedTuple

import numpy as np

from hapuav_gym.common import Floats, Ints
from hapuav_gym.compiling import kernel
from hapuav_gym.simulation import Worlds

from .sites import NO_SITE, Sites


class QueueParameters(NamedTuple):
    """``python -m benchmarks.tuning patrol`` finds these on the validation layouts."""

    stay_s: float = 100.0
    """How long a UAV expects to serve a site."""
    flight_weight: float = 1.375
    """What a second of flight costs, in seconds of a stay."""
    claimed_stays: float = 2.0
    """Once a UAV has a site, the others count this many stays' data as sent there."""
    trust: float = 0.4
    """The weight of a site's last arrivals in its forecast. The rest is the mean of all sites."""
    spacing_m: float = 375.0
    """With interference, a site this near to another UAV's is worth half."""
    altitude_factor: float = 2.7
    """On the altitude that is best for a site alone. A higher UAV serves more on its way."""
    detour_m: float = 875.0
    """The longest detour by a pad for an early swap."""
    margin_s: float = 45.0
    """How much shorter a flight is expected to be than a full battery allows."""


def choose_sites(worlds: Worlds, sites: Sites, travel_s: Floats, p: QueueParameters) -> Ints:
    """(B, M) each UAV's site, given the (B, M, K) time until it could be at each."""
    s, traffic, sizes = worlds.scenario, worlds.state.traffic, worlds.sites().sizes
    n_present = np.maximum(sizes.sum(axis=1, keepdims=True), 1)
    last_mbps = traffic.site_arrived_mbit / s.step_s
    usual_mbps = sizes * last_mbps.sum(axis=1, keepdims=True) / n_present
    direct_mbps = sizes * worlds.state.users.direct_mbps.sum(axis=1, keepdims=True) / n_present
    growth_mbps = p.trust * last_mbps + (1 - p.trust) * usual_mbps - direct_mbps
    is_member = np.arange(sites.gains_mbps.shape[2]) < sizes[..., None]
    return _assign(
        traffic.site_backlog_mbit,
        growth_mbps,
        (sites.gains_mbps * is_member).sum(axis=2),
        sites.points_m,
        travel_s,
        p.stay_s,
        p.flight_weight,
        p.claimed_stays,
        p.spacing_m if s.interference else 0.0,
    )


@kernel
def _assign(
    backlog_mbit: Floats,  # (B, K)
    growth_mbps: Floats,  # (B, K) of the backlog, without a UAV
    gain_mbps: Floats,  # (B, K) what a UAV would add
    points_m: Floats,  # (B, K, 3)
    travel_s: Floats,  # (B, M, K); infinite to rule that out
    stay_s: float,
    flight_weight: float,
    claimed_stays: float,
    spacing_m: float,
) -> Ints:
    """(B, M) by greedy matching."""
    n_worlds, n_uavs, n_sites = travel_s.shape
    chosen = np.full((n_worlds, n_uavs), NO_SITE)
    left_mbit, quiet = np.empty(n_sites), np.empty(n_sites)  # the share that interference leaves
    for w in range(n_worlds):
        left_mbit[:], quiet[:] = backlog_mbit[w], 1.0
        for _ in range(n_uavs):
            best_score, uav, site = -math.inf, 0, 0
            for m in range(n_uavs):
                for k in range(n_sites if chosen[w, m] == NO_SITE else 0):
                    score, flight_s = -1.0, travel_s[w, m, k]
                    if flight_s < math.inf:
                        work_mbit = left_mbit[k] + growth_mbps[w, k] * (flight_s + stay_s)
                        sent_mbit = min(max(work_mbit, 1e-6), gain_mbps[w, k] * stay_s)
                        score = quiet[k] * sent_mbit / (stay_s + flight_weight * flight_s)
                    if score > best_score:
                        best_score, uav, site = score, m, k
            chosen[w, uav] = site
            if best_score < 0:  # Its battery is empty.
                continue
            left_mbit[site] -= claimed_stays * stay_s * gain_mbps[w, site]
            for k in range(n_sites if spacing_m else 0):
                dx = points_m[w, k, 0] - points_m[w, site, 0]
                dy = points_m[w, k, 1] - points_m[w, site, 1]
                nearness = ((dx * dx + dy * dy) / spacing_m**2) ** 2
                quiet[k] *= nearness / (1 + nearness)
    return chosen
