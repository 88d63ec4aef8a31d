"""How the spectrum is shared out, which turns a link's SNR into a rate."""

from typing import NamedTuple

import numpy as np

from ..scenario import Scenario
from ..utils.arrays import Floats


class Bands(NamedTuple):
    """The band of one user, on each kind of link."""

    direct_mhz: float
    relay_mhz: float


def allocate(s: Scenario) -> Bands:
    """Every user has an equal share of the HAP's band, and keeps it on a UAV. If each UAV has a
    band of its own, a user gets one of its ``uav_capacity`` blocks there."""
    if s.uav_bandwidth_hz is None:
        return Bands(user_band_mhz(s), user_band_mhz(s))
    return Bands(user_band_mhz(s), s.uav_bandwidth_hz / s.uav_capacity / 1e6)


def user_band_mhz(s: Scenario) -> float:
    """One user's share of the HAP's band."""
    return s.bandwidth_hz / s.n_users / 1e6


def max_snr(s: Scenario) -> float:
    """The SNR beyond which a link gets no faster: that of ``max_bit_per_hz``, or infinity."""
    return np.inf if s.max_bit_per_hz is None else 2**s.max_bit_per_hz - 1


def bit_per_hz(snr: Floats, s: Scenario) -> Floats:
    """Shannon's spectral efficiency, up to ``max_bit_per_hz``."""
    return np.asarray(np.log2(1 + np.minimum(snr, max_snr(s))))


def rate_mbps(snr: Floats, s: Scenario) -> Floats:
    """Eqs. 4 and 7: the Shannon rate on one user's share of the HAP's band."""
    return user_band_mhz(s) * bit_per_hz(snr, s)


def relay_rate_mbps(snr: Floats, s: Scenario) -> Floats:
    """Eq. 7: the Shannon rate of a relayed link."""
    return allocate(s).relay_mhz * bit_per_hz(snr, s)
