"""The altitude that suits a site, from how widely its users are spread."""

import numpy as np

from ..scenario import Scenario
from ..utils.arrays import Floats
from .bands import bit_per_hz
from .channels import make_channel
from .geometry import polar

SPREADS_M = np.array([0.0, 12.5, 25, 50, 70, 100, 140, 200, 400, 800])
"""The RMS distances of users from their centre for which an altitude is worked out."""

_ALTITUDES_TRIED = 15
_GOLDEN_TURN = 0.381966  # Steps of this angle spread points evenly over a disc.
_USERS = 32


def best_altitudes_m(s: Scenario) -> Floats:
    """For each of ``SPREADS_M``, the altitude at which a UAV gives the highest mean rate to users
    who fill a disc below it. That is under the mean channel, without other UAVs or buildings."""
    numbers = np.arange(_USERS, dtype=np.float64)
    unit_disc = polar(np.sqrt(2 * (numbers + 0.5) / _USERS), numbers * _GOLDEN_TURN)  # RMS 1
    channel = make_channel(s.model_copy(update={"buildings": None}))
    uavs_m = np.zeros((_ALTITUDES_TRIED, 3))
    uavs_m[:, 2] = np.linspace(s.altitude_min_m, s.altitude_max_m, _ALTITUDES_TRIED)
    best_m = []
    for spread_m in SPREADS_M:
        users_m = np.insert(spread_m * unit_disc, 2, s.user_height_min_m, axis=1)
        links = channel.links(users_m, uavs_m)
        snr = np.minimum(links.relay, np.reshape(links.backhaul, (-1, 1)))
        rates = bit_per_hz(snr, s).mean(axis=1)
        # Under a limit on rates, many altitudes tie. The highest serves most users on its way.
        best_m.append(uavs_m[rates >= rates.max() * (1 - 1e-9), 2].max())
    return np.array(best_m)
