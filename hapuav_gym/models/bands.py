"""How the spectrum is shared out, which turns a link's SNR into a rate."""

from typing import NamedTuple

import numpy as np

from ..scenario import Scenario
from ..utils.arrays import Floats


class Bands(NamedTuple):
    """The band of one user, on each kind of link."""

    direct_mhz: float
    relay_mhz: float


class Spectrum(NamedTuple):
    """All the bands that a scenario sets aside. ``str`` gives them as a note for a report."""

    hap_mhz: float
    uav_band_mhz: float  # of one UAV; 0 if its users keep their shares of the HAP's band
    n_uavs: int
    is_reused: bool  # all UAVs send on one band

    @property
    def uavs_mhz(self) -> float:
        """From all UAVs to their users."""
        return self.uav_band_mhz * (1 if self.is_reused else self.n_uavs)

    @property
    def users_mhz(self) -> float:
        """The bands that reach users: the HAP's and the UAVs' own."""
        return self.hap_mhz + self.uavs_mhz

    @property
    def backhaul_mhz(self) -> float:
        """From the HAP to UAVs with bands of their own. These links never interfere."""
        return self.uav_band_mhz * self.n_uavs

    @property
    def total_mhz(self) -> float:
        """The HAP's band, the UAVs' own bands and their backhaul."""
        return self.hap_mhz + self.uavs_mhz + self.backhaul_mhz

    def in_words(self) -> str:
        """The total and its parts, to follow a colon."""
        if not self.uav_band_mhz:
            return (
                f"{self.total_mhz:g} MHz in all, the HAP's band. A user on a UAV keeps its share "
                "of it. The backhaul is extra, as wide as those shares, and is not counted."
            )
        each = f"{self.n_uavs} x {self.uav_band_mhz:g} MHz"
        uavs = f"{self.uavs_mhz:g} MHz that all UAVs reuse"
        if not self.is_reused:
            uavs = f"{each} for the UAVs"
        return (
            f"{self.total_mhz:g} MHz in all, of which {self.hap_mhz:g} MHz for the HAP, {uavs}, "
            f"and an extra {each} for their backhaul."
        )

    def __str__(self) -> str:
        return f"Spectrum: {self.in_words()}"


def spectrum(s: Scenario) -> Spectrum:
    """The spectrum that a scenario's rates rest on."""
    return Spectrum(
        hap_mhz=s.bandwidth_hz / 1e6,
        uav_band_mhz=(s.uav_bandwidth_hz or 0) / 1e6,
        n_uavs=s.n_uavs,
        is_reused=s.interference,
    )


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
