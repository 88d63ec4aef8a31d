"""The model in plain NumPy, to read against the paper (doi:10.3390/s23136095).

Positions are metres: ``users`` is (U, 3) and ``uavs`` is (M, 3). Signal-to-noise ratios (SNRs) are
linear. The compiled kernels compute the same values and are tested against these.
"""

import numpy as np

from ..arrays import Floats
from ..scenario import Scenario
from .terrain import AL_HOURANI, TR_38811

THERMAL_NOISE_DBM_PER_HZ = -174.0


def linear(decibels: float) -> float:
    """A ratio, or milliwatts, from dB or dBm."""
    return float(10 ** (decibels / 10))


def user_band_mhz(s: Scenario) -> float:
    """Every user has an equal share of the band."""
    return s.bandwidth_hz / s.n_users / 1e6


def rate_mbps(snr: Floats, s: Scenario) -> Floats:
    """Eqs. 4 and 7: the Shannon rate on one user's band."""
    return user_band_mhz(s) * np.log2(1 + snr)


def free_space_gain_at_1m(s: Scenario) -> float:
    """The path gain of Eqs. 1 and 2, which falls with the square of the distance from here."""
    return (s.light_speed_mps / (4 * np.pi * s.carrier_hz)) ** 2


def distance_m(a: Floats, b: Floats) -> Floats:
    """The distance between points, which broadcast."""
    return np.asarray(np.linalg.norm(a - b, axis=-1))


def elevation_deg(above: Floats, below: Floats) -> Floats:
    """The angle over the horizon at which ``below`` sees ``above``."""
    offset = above - below
    return np.asarray(
        np.degrees(np.arctan2(offset[..., 2], np.hypot(offset[..., 0], offset[..., 1])))
    )


def hap_distance_m(points: Floats, s: Scenario) -> Floats:
    """The distance from the HAP to users or UAVs."""
    return distance_m(np.array(s.hap_position_m), points)


# The paper's channel


def paper_hap_snr_at_1m(s: Scenario) -> float:
    """Eqs. 1 to 3."""
    noise_mw = linear(s.noise_dbm_per_hz) * user_band_mhz(s) * 1e6
    sent_mw = linear(s.power_dbm + s.tx_gain_dbi + s.rx_gain_dbi)
    return sent_mw * free_space_gain_at_1m(s) * s.h_los**2 / noise_mw


def paper_relay_gain_at_1m(s: Scenario) -> float:
    """Eq. 6, with the fitted ``relay_gain_db``."""
    return linear(s.relay_gain_db) * s.beta0 * s.h_nlos**2


def paper_direct_snr(users: Floats, s: Scenario) -> Floats:
    """(U,) the SNR in Eq. 5, with the fitted ``direct_loss_db``."""
    return paper_hap_snr_at_1m(s) / hap_distance_m(users, s) ** 2 / linear(s.direct_loss_db)


def paper_relay_snr(users: Floats, uavs: Floats, s: Scenario) -> Floats:
    """(M, U) the SNR in Eq. 8."""
    at_uav = paper_hap_snr_at_1m(s) / hap_distance_m(uavs, s) ** 2
    path_gain = distance_m(uavs[:, None], users) ** -s.path_loss_exponent
    return at_uav[:, None] * paper_relay_gain_at_1m(s) * path_gain


# The standard channels


def standard_snr_at_1m(sent_dbm: float, s: Scenario) -> float:
    """The free-space SNR of a transmitter that spreads its power evenly over the band."""
    noise_mw = linear(THERMAL_NOISE_DBM_PER_HZ + s.noise_figure_db) * s.bandwidth_hz
    return linear(sent_dbm) * free_space_gain_at_1m(s) / noise_mw


def al_hourani_loss_db(elevation: Floats, terrain: str) -> Floats:
    """The mean loss beyond free space from a UAV to a user, at an elevation in degrees."""
    a, b, los_loss_db, nlos_loss_db = AL_HOURANI[terrain]
    los = 1 / (1 + a * np.exp(-b * (elevation - a)))
    return los * los_loss_db + (1 - los) * nlos_loss_db


def tr38811_loss_db(
    elevation: Floats, terrain: str, draws: tuple[Floats, Floats] | None = None
) -> Floats:
    """The loss beyond free space from the HAP to a user, at the nearest tabulated elevation.

    ``draws`` are each user's uniform number, which decides line of sight, and normal number, which
    scales the shadowing. Without them the result is the mean loss.
    """
    column = np.clip(np.floor(elevation / 10 + 0.5).astype(int), 1, 9) - 1
    los_percent, clutter_db, los_sigma_db, nlos_sigma_db = np.array(TR_38811[terrain])[:, column]
    if draws is None:
        return np.asarray((1 - los_percent / 100) * clutter_db)
    uniform, normal = draws
    los = uniform < los_percent / 100
    return np.asarray(np.where(los, los_sigma_db * normal, clutter_db + nlos_sigma_db * normal))


def standard_direct_snr(
    users: Floats, s: Scenario, draws: tuple[Floats, Floats] | None = None
) -> Floats:
    """(U,) HAP to user."""
    elevation = elevation_deg(np.array(s.hap_position_m), users)
    loss_db = tr38811_loss_db(elevation, str(s.channel), draws)
    free_space = standard_snr_at_1m(s.hap_eirp_dbm, s) / hap_distance_m(users, s) ** 2
    return free_space * 10 ** (-loss_db / 10)


def standard_backhaul_snr(uavs: Floats, s: Scenario) -> Floats:
    """(M,) HAP to UAV, in free space."""
    return standard_snr_at_1m(s.hap_eirp_dbm + s.uav_gain_dbi, s) / hap_distance_m(uavs, s) ** 2


def standard_access_snr(users: Floats, uavs: Floats, s: Scenario) -> Floats:
    """(M, U) UAV to user."""
    loss_db = al_hourani_loss_db(elevation_deg(uavs[:, None], users), str(s.channel))
    free_space = standard_snr_at_1m(s.uav_power_dbm, s) / distance_m(uavs[:, None], users) ** 2
    return free_space * 10 ** (-loss_db / 10)


# Any channel


def with_interference(snr: Floats) -> Floats:
    """(M, U) the ratio to noise plus every other UAV's signal."""
    return np.asarray(snr / (1 + (snr.sum(axis=0) - snr)))


def mean_rates_mbps(users: Floats, uavs: Floats, s: Scenario) -> tuple[Floats, Floats]:
    """The relayed (M, U) and direct (U,) rates of a built-in channel, less shadowing and fading."""
    if s.channel == "paper":
        relay, direct = paper_relay_snr(users, uavs, s), paper_direct_snr(users, s)
    else:
        relay, direct = standard_access_snr(users, uavs, s), standard_direct_snr(users, s)
    if s.interference:
        relay = with_interference(relay)
    if s.channel != "paper":  # Decode and forward: the weaker hop sets the rate.
        relay = np.minimum(relay, standard_backhaul_snr(uavs, s)[:, None])
    return rate_mbps(relay, s), rate_mbps(direct, s)
