"""The model in plain NumPy, to read against the paper (doi:10.3390/s23136095).

Positions are metres: ``users`` is (U, 3) and ``uavs`` is (M, 3). Signal-to-noise ratios (SNRs) are
linear. Each channel's equations stand in its own file, in ``models/channels``. The compiled kernels
compute the same values and are tested against these.
"""

import numpy as np

from ..models.bands import rate_mbps, relay_rate_mbps, user_band_mhz
from ..models.channels import make_channel
from ..models.channels.base import free_space_gain_at_1m, hap_distance_m, linear
from ..models.channels.paper import (
    paper_direct_snr,
    paper_hap_snr_at_1m,
    paper_relay_gain_at_1m,
    paper_relay_snr,
)
from ..models.channels.rain import rain_db_per_km
from ..models.channels.standard import (
    THERMAL_NOISE_DBM_PER_HZ,
    al_hourani_loss_db,
    standard_access_snr,
    standard_backhaul_snr,
    standard_direct_snr,
    standard_snr_at_1m,
    tr38811_loss_db,
)
from ..models.channels.terrain import AL_HOURANI, TR_38811
from ..models.geometry import distance_m, elevation_deg
from ..scenario import Scenario
from ..utils.arrays import Floats

__all__ = [
    "AL_HOURANI",
    "THERMAL_NOISE_DBM_PER_HZ",
    "TR_38811",
    "al_hourani_loss_db",
    "distance_m",
    "elevation_deg",
    "free_space_gain_at_1m",
    "hap_distance_m",
    "linear",
    "mean_rates_mbps",
    "paper_direct_snr",
    "paper_hap_snr_at_1m",
    "paper_relay_gain_at_1m",
    "paper_relay_snr",
    "rain_db_per_km",
    "rate_mbps",
    "relay_rate_mbps",
    "standard_access_snr",
    "standard_backhaul_snr",
    "standard_direct_snr",
    "standard_snr_at_1m",
    "tr38811_loss_db",
    "user_band_mhz",
    "with_interference",
]


def with_interference(snr: Floats) -> Floats:
    """(M, U) the ratio to noise plus every other UAV's signal."""
    return np.asarray(snr / (1 + (snr.sum(axis=0) - snr)))


def mean_rates_mbps(users: Floats, uavs: Floats, s: Scenario) -> tuple[Floats, Floats]:
    """The relayed (M, U) and direct (U,) rates, without shadowing and fading."""
    relay, direct, backhaul = make_channel(s).links(users, uavs)
    if s.interference:
        relay = with_interference(relay)
    weaker_hop = np.minimum(relay, np.reshape(backhaul, (-1, 1)))
    return relay_rate_mbps(weaker_hop, s), rate_mbps(direct, s)
