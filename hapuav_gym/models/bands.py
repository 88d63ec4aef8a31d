"""How the spectrum is shared out, which turns a link's SNR into a rate."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from .layouts import LayoutSettings
from .settings import Positive


class BandSettings(LayoutSettings):
    """The spectrum."""

    bandwidth_hz: Positive = 10e6


class Bands(NamedTuple):
    """The band of one user, on each kind of link."""

    direct_mhz: float
    relay_mhz: float


def allocate(s: BandSettings) -> Bands:
    """Every user has an equal share of the band, whoever serves it."""
    return Bands(user_band_mhz(s), user_band_mhz(s))


def user_band_mhz(s: BandSettings) -> float:
    """One user's share of the HAP's band."""
    return s.bandwidth_hz / s.n_users / 1e6


def rate_mbps(snr: Floats, s: BandSettings) -> Floats:
    """Eqs. 4 and 7: the Shannon rate on one user's share of the HAP's band."""
    return user_band_mhz(s) * np.log2(1 + snr)


def relay_rate_mbps(snr: Floats, s: BandSettings) -> Floats:
    """Eq. 7: the Shannon rate of a relayed link."""
    return allocate(s).relay_mhz * np.log2(1 + snr)
