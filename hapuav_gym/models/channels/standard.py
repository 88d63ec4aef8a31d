"""3GPP TR 38.811 from the HAP, and Al-Hourani's model from a UAV that decodes and forwards."""

import math

import numpy as np

from ...arrays import Floats
from ...kernels import channel
from ...kernels.simd import LOG2_PER_DB
from ...userdata import Users
from ..geometry import distance_m, elevation_deg
from ..settings import Decibels, needs
from ..state import UserState
from .base import (
    Channel,
    LinkLaw,
    Links,
    LinkSettings,
    free_space_gain_at_1m,
    hap_distance_m,
    linear,
)
from .terrain import AL_HOURANI, TR_38811

THERMAL_NOISE_DBM_PER_HZ = -174.0
_S_BAND_HZ = (1e9, 6e9)
_LOWEST_HAP_M = 8000.0


class StandardSettings(LinkSettings):
    """The link budget."""

    hap_eirp_dbm: Decibels = 58.0
    uav_power_dbm: Decibels = 23.0
    uav_gain_dbi: Decibels = 16.0
    noise_figure_db: Decibels = 9.0

    def _unread(self, given: Users | None) -> dict[str, str]:
        untabled = "a channel other than the standard ones, whose tables set the shadowing"
        return super()._unread(given) | needs(
            untabled, "shadowing_db", self.channel not in TR_38811
        )


def standard_snr_at_1m(sent_dbm: float, s: StandardSettings) -> float:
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
    users: Floats, s: StandardSettings, draws: tuple[Floats, Floats] | None = None
) -> Floats:
    """(U,) HAP to user."""
    elevation = elevation_deg(np.array(s.hap_position_m), users)
    loss_db = tr38811_loss_db(elevation, str(s.channel), draws)
    free_space = standard_snr_at_1m(s.hap_eirp_dbm, s) / hap_distance_m(users, s) ** 2
    return free_space * 10 ** (-loss_db / 10)


def standard_backhaul_snr(uavs: Floats, s: StandardSettings) -> Floats:
    """(M,) HAP to UAV, in free space."""
    return standard_snr_at_1m(s.hap_eirp_dbm + s.uav_gain_dbi, s) / hap_distance_m(uavs, s) ** 2


def standard_access_snr(users: Floats, uavs: Floats, s: StandardSettings) -> Floats:
    """(M, U) UAV to user."""
    loss_db = al_hourani_loss_db(elevation_deg(uavs[:, None], users), str(s.channel))
    free_space = standard_snr_at_1m(s.uav_power_dbm, s) / distance_m(uavs[:, None], users) ** 2
    return free_space * 10 ** (-loss_db / 10)


class StandardChannel(Channel[StandardSettings]):
    """One for each kind of built-up area."""

    names, settings = tuple(AL_HOURANI), StandardSettings

    def __init__(self, s: StandardSettings) -> None:
        super().__init__(s)
        a, b, los_db, nlos_db = terrain = AL_HOURANI[str(s.channel)]
        backhaul = standard_snr_at_1m(s.hap_eirp_dbm + s.uav_gain_dbi, s)
        access = standard_snr_at_1m(s.uav_power_dbm, s)
        self._budget = channel.StandardBudget(s.hap_position_m, backhaul, access, terrain)
        self._direct_snr_at_1m = standard_snr_at_1m(s.hap_eirp_dbm, s)
        self._clutter = np.array(TR_38811[str(s.channel)])
        level, sight = math.log2(access) - LOG2_PER_DB * nlos_db, LOG2_PER_DB * (nlos_db - los_db)
        self.law = LinkLaw(s.hap_position_m, level, 2.0, sight, a, b, math.log2(backhaul))

    def links(self, users: Floats, uavs: Floats) -> Links:
        access, backhaul = (
            standard_access_snr(users, uavs, self.s),
            standard_backhaul_snr(uavs, self.s),
        )
        return Links(access, standard_direct_snr(users, self.s), backhaul)

    def cautions(self) -> list[str]:
        s, found = self.s, []
        if not _S_BAND_HZ[0] <= s.carrier_hz <= _S_BAND_HZ[1]:
            found.append(
                f"carrier_hz={s.carrier_hz:g} changes only the free-space loss: the tables of "
                f"channel={s.channel!r} are for about 2 GHz. Stay within 1 to 6 GHz, or give a "
                "channel function."
            )
        if s.hap_position_m[2] < _LOWEST_HAP_M:
            found.append(
                f"channel={s.channel!r} is made for a HAP near 20 km. This one is at "
                f"{s.hap_position_m[2]:g} m, where its own links leave UAVs little to add. Start "
                "from scenario='urban', or raise hap_position_m."
            )
        return found

    def write_direct(self, users: UserState) -> None:
        at_1m = self._direct_snr_at_1m
        channel.free_space_snr(users.positions_m, self.s.hap_position_m, at_1m, users.direct_snr)

    def write_loss(self, users: UserState) -> bool:
        s, draws = self.s, (users.sight_draws, users.shadow_draws, users.loss_db)
        channel.tr38811_loss_db(
            users.positions_m, s.hap_position_m, self._clutter, s.shadowing, *draws
        )
        return True

    def write_relayed(self, users: Floats, uavs: Floats, relay: Floats, backhaul: Floats) -> None:
        channel.standard_snr(users, uavs, self._budget, relay, backhaul)
