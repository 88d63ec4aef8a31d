"""3GPP TR 38.811 from the HAP, and Al-Hourani's model from a UAV that decodes and forwards."""

import math
from functools import cache

import numpy as np

from ...errors import InputError
from ...kernels import channel
from ...kernels.simd import LOG2_PER_DB
from ...kernels.tables import tabulate
from ...scenario import Scenario
from ...scenario.groups.channels import STANDARD_CHANNELS, StandardSettings
from ...utils.arrays import Bools, Floats
from ..geometry import by_axis, distance_m, elevation_deg
from ..state import UserState
from .base import Channel, LinkLaw, Links, free_space_gain_at_1m, hap_distance_m, linear
from .rain import in_rain_km, rain_db_per_km
from .terrain import AL_HOURANI, KA_BAND_HZ, S_BAND_HZ, tr38811_table

THERMAL_NOISE_DBM_PER_HZ = -174.0
_LOWEST_HAP_M = 8000.0


def has_buildings(s: Scenario) -> bool:
    """Whether there are any. Only the standard channels have them."""
    return s.buildings is not None and s.channel in STANDARD_CHANNELS


def backhaul_hz(s: Scenario) -> float:
    """The carrier from the HAP to the UAVs."""
    return s.backhaul_carrier_hz or s.carrier_hz


def standard_snr_at_1m(sent_dbm: float, s: Scenario) -> float:
    """The free-space SNR of a transmitter that spreads its power evenly over the band."""
    noise_mw = linear(THERMAL_NOISE_DBM_PER_HZ + s.noise_figure_db) * s.bandwidth_hz
    return linear(sent_dbm) * free_space_gain_at_1m(s) / noise_mw


def _backhaul_snr_at_1m(s: Scenario) -> float:
    at_the_carrier = standard_snr_at_1m(s.hap_eirp_dbm + s.uav_gain_dbi, s)
    return at_the_carrier * (s.carrier_hz / backhaul_hz(s)) ** 2


def rain_loss_db(above: Floats, below: Floats, carrier_hz: float, s: Scenario) -> Floats:
    """Of the links between these points, which broadcast."""
    return rain_db_per_km(s.rain_mm_per_h, carrier_hz) * in_rain_km(above, below, s.rain_height_m)


def _rain_per_m(s: Scenario, carrier_hz: float) -> float:
    """What a metre of rain takes from the log2 of an SNR."""
    return LOG2_PER_DB / 1000 * rain_db_per_km(s.rain_mm_per_h, carrier_hz)


def al_hourani_loss_db(elevation: Floats, terrain: str) -> Floats:
    """The mean loss beyond free space from a UAV to a user, at an elevation in degrees."""
    fit = AL_HOURANI[terrain]
    los = 1 / (1 + fit.a * np.exp(-fit.b * (elevation - fit.a)))
    return los * fit.los_loss_db + (1 - los) * fit.nlos_loss_db


@cache
def _fitted_gains(terrain: str) -> Floats:
    """``al_hourani_loss_db`` and the slant of the path as the kernel takes them, true to 3e-14."""

    def gain(squared_cotangent: Floats) -> Floats:
        elevation = np.degrees(np.arctan2(1, np.sqrt(squared_cotangent)))
        return 10 ** (-al_hourani_loss_db(elevation, terrain) / 10) / (1 + squared_cotangent)

    return tabulate(gain)


def tr38811_loss_db(
    elevation: Floats,
    terrain: str,
    draws: tuple[Floats, Floats] | None = None,
    carrier_hz: float = 2e9,
) -> Floats:
    """The loss beyond free space from the HAP to a user, at the nearest tabulated elevation.

    ``draws`` are each user's uniform number, which decides line of sight, and normal number, which
    scales the shadowing. Without them the result is the mean loss.
    """
    column = np.clip(np.floor(elevation / 10 + 0.5).astype(int), 1, 9) - 1
    table = tr38811_table(terrain, carrier_hz)
    los_probability = np.array(table.los_percent)[column] / 100
    clutter_db = np.array(table.clutter_db)[column]
    if draws is None:
        return np.asarray((1 - los_probability) * clutter_db)
    uniform, normal = draws
    los_db = np.array(table.los_sigma_db)[column] * normal
    nlos_db = clutter_db + np.array(table.nlos_sigma_db)[column] * normal
    return np.asarray(np.where(uniform < los_probability, los_db, nlos_db))


def standard_direct_snr(
    users: Floats, s: Scenario, draws: tuple[Floats, Floats] | None = None
) -> Floats:
    """(U,) the SNR from the HAP to each user. ``draws`` are as in ``tr38811_loss_db``."""
    elevation = elevation_deg(np.array(s.hap_position_m), users)
    loss_db = tr38811_loss_db(elevation, str(s.channel), draws, s.carrier_hz)
    loss_db = loss_db + rain_loss_db(np.array(s.hap_position_m), users, s.carrier_hz, s)
    free_space = standard_snr_at_1m(s.hap_eirp_dbm, s) / hap_distance_m(users, s) ** 2
    return free_space * 10 ** (-loss_db / 10)


def standard_backhaul_snr(uavs: Floats, s: Scenario) -> Floats:
    """(M,) the SNR from the HAP to each UAV, in free space."""
    loss_db = rain_loss_db(np.array(s.hap_position_m), uavs, backhaul_hz(s), s)
    return _backhaul_snr_at_1m(s) / hap_distance_m(uavs, s) ** 2 * 10 ** (-loss_db / 10)


def standard_access_snr(users: Floats, uavs: Floats, s: Scenario) -> Floats:
    """(M, U) the SNR from each UAV to each user."""
    loss_db = al_hourani_loss_db(elevation_deg(uavs[:, None], users), str(s.channel))
    loss_db = loss_db + rain_loss_db(uavs[:, None], users, s.carrier_hz, s)
    free_space = standard_snr_at_1m(s.uav_power_dbm, s) / distance_m(uavs[:, None], users) ** 2
    return free_space * 10 ** (-loss_db / 10)


class StandardChannel(Channel):
    """One for each kind of built-up area."""

    names = STANDARD_CHANNELS
    settings = StandardSettings

    def __init__(self, s: Scenario) -> None:
        super().__init__(s)
        terrain = AL_HOURANI[str(s.channel)]
        budget = channel.StandardBudget(
            hap_m=s.hap_position_m,
            backhaul_snr_at_1m=_backhaul_snr_at_1m(s),
            access_snr_at_1m=standard_snr_at_1m(s.uav_power_dbm, s),
            los_loss_db=terrain.los_loss_db,
            nlos_loss_db=terrain.nlos_loss_db,
            rain=_rain_per_m(s, s.carrier_hz),
        )
        self._budget = tuple(budget)  # Numba takes a plain tuple faster than a named one.
        self._gains = _fitted_gains(str(s.channel))
        self._direct_snr_at_1m = standard_snr_at_1m(s.hap_eirp_dbm, s)
        self._clutter = np.array(tr38811_table(str(s.channel), s.carrier_hz))
        level = math.log2(budget.access_snr_at_1m) - LOG2_PER_DB * terrain.nlos_loss_db
        sight = LOG2_PER_DB * (terrain.nlos_loss_db - terrain.los_loss_db)
        self.law = LinkLaw(
            hap_m=s.hap_position_m,
            level=level,
            exponent=2.0,
            sight=sight,
            a=terrain.a,
            b=terrain.b,
            backhaul_level=math.log2(budget.backhaul_snr_at_1m),
            rain=budget.rain,
            backhaul_rain=_rain_per_m(s, backhaul_hz(s)),
            rain_height_m=s.rain_height_m,
        )
        if has_buildings(s):  # A ray decides the line of sight, in place of its probability.
            self.law = self.law._replace(level=level + sight, sight=0.0, blocked=sight)

    def links(self, users: Floats, uavs: Floats) -> Links:
        if has_buildings(self.s):
            raise InputError(
                "the plain equations have no buildings; take rates from an environment"
            )
        return Links(
            relay=standard_access_snr(users, uavs, self.s),
            direct=standard_direct_snr(users, self.s),
            backhaul=standard_backhaul_snr(uavs, self.s),
        )

    def cautions(self) -> list[str]:
        s, found = self.s, []
        if not any(low <= s.carrier_hz <= high for low, high in (S_BAND_HZ, KA_BAND_HZ)):
            found.append(
                f"carrier_hz={s.carrier_hz:g} is far from both bands that channel={s.channel!r} "
                "has tables for. Stay within 1 to 6 GHz or 17 to 50 GHz, or give a function."
            )
        if (s.backhaul_carrier_hz or 0) > KA_BAND_HZ[1]:
            found.append(
                f"backhaul_carrier_hz={s.backhaul_carrier_hz:g} is above 50 GHz, where the air "
                "itself absorbs, and the model leaves that out. Straight up, oxygen takes about "
                "155 dB at 60 GHz. Stay below 50 GHz, or take the loss off uav_gain_dbi."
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
        s = self.s
        points_m = users.positions_m.swapaxes(1, 2)
        if users.city is None:
            channel.tr38811_loss_db(
                users.positions_m,
                s.hap_position_m,
                self._clutter,
                s.shadowing,
                users.sight_draws,
                users.shadow_draws,
                users.loss_db,
            )
        else:
            roofs_m = users.city.roofs_m(users.heights_m, points_m[..., 0], points_m[..., 1])
            users.indoors[:] = roofs_m > points_m[..., 2]
            normal = users.shadow_draws if s.shadowing else np.zeros(())
            users.loss_db[:] = self._loss_by_ray_db(
                users, slice(None), points_m, users.indoors, normal, s.carrier_hz
            )
        if s.rain_mm_per_h:
            users.loss_db += rain_loss_db(np.array(s.hap_position_m), points_m, s.carrier_hz, s)
        return True

    def write_relayed(
        self, users: UserState, rows: slice, uavs: Floats, relay: Floats, backhaul: Floats
    ) -> None:
        s, points_m, blocked = self.s, users.positions_m[rows], None
        if users.city is not None:
            blocked = users.city.blocked(users.heights_m[rows], points_m, users.indoors[rows], uavs)
        channel.standard_snr(points_m, uavs, self._budget, self._gains, blocked, relay, backhaul)
        if users.city is not None:
            outdoors = np.zeros(uavs.shape[:2], bool)
            no_shadow = np.zeros(())
            loss_db = self._loss_by_ray_db(users, rows, uavs, outdoors, no_shadow, backhaul_hz(s))
            backhaul *= 10 ** (-loss_db / 10)
        if s.rain_mm_per_h:
            loss_db = rain_loss_db(np.array(s.hap_position_m), uavs, backhaul_hz(s), s)
            backhaul *= 10 ** (-loss_db / 10)

    def _loss_by_ray_db(
        self,
        users: UserState,
        rows: slice,
        points_m: Floats,
        indoors: Bools,
        normal: Floats,
        carrier_hz: float,
    ) -> Floats:
        """TR 38.811 from the HAP to (B, N, 3) points, with a ray in place of the draw of sight."""
        assert users.city is not None
        hap_m = np.tile(self.s.hap_position_m, (len(points_m), 1, 1))
        blocked = users.city.blocked(users.heights_m[rows], by_axis(points_m), indoors, hap_m)[:, 0]
        draws = (blocked.astype(np.float64), normal)
        return tr38811_loss_db(
            elevation_deg(hap_m, points_m), str(self.s.channel), draws, carrier_hz
        )
