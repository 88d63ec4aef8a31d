"""What every channel offers. SNRs are linear."""

from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple

import numpy as np

from ...kernels.channel import PaperBudget, Point
from ...scenario import Scenario
from ...scenario.groups.base import Settings
from ...utils.arrays import Floats
from ..geometry import distance_m
from ..state import UserState


def has_fading(s: Scenario) -> bool:
    """Whether rates vary from step to step even if nothing moves."""
    return s.hap_fading != "none" or s.uav_fading != "none"


def linear(decibels: float) -> float:
    """A ratio, or milliwatts, from dB or dBm."""
    return float(10 ** (decibels / 10))


def free_space_gain_at_1m(s: Scenario) -> float:
    """The path gain of Eqs. 1 and 2, which falls with the square of the distance from here."""
    return (s.light_speed_mps / (4 * np.pi * s.carrier_hz)) ** 2


def hap_distance_m(points: Floats, s: Scenario) -> Floats:
    """The distance from the HAP to users or UAVs."""
    return distance_m(np.array(s.hap_position_m), points)


class Links(NamedTuple):
    """The SNRs of one world, without shadowing, fading and interference."""

    relay: Floats  # (M, U)
    direct: Floats  # (U,)
    backhaul: Floats | float = np.inf  # (M,) the cap of decode-and-forward on each UAV's links


class LinkLaw(NamedTuple):
    """The form of relayed link that the solver can bound. A level is the log2 of an SNR.

    It is ``level − exponent · log2(distance) + sight · P_los(elevation) − rain · distance``, less
    ``blocked`` behind a wall. The first hop's loss either caps that, or is taken from it if
    ``backhaul_level`` is infinite.
    """

    hap_m: Point
    level: float
    exponent: float
    sight: float = 0.0
    a: float = 0.0  # Al-Hourani's a and b
    b: float = 0.0
    backhaul_level: float = np.inf  # at 1 m from the HAP
    rain: float = 0.0
    backhaul_rain: float = 0.0
    rain_height_m: float = 0.0
    blocked: float = 0.0

    @property
    def rewards_height(self) -> bool:
        """Whether a higher UAV can have better links, as it sees more users."""
        return bool(self.sight or self.blocked)

    def snr(
        self, user_m2: Floats, elevation_deg: Floats | float, hap_m2: Floats, below_hap_m: Floats
    ) -> Floats:
        """At these squared distances from the user and from the HAP, with no wall in the way."""
        los = 1 / (1 + self.a * np.exp(-self.b * (elevation_deg - self.a)))
        level = self.level + self.sight * los - self.rain * np.sqrt(user_m2)
        snr: Floats = np.exp2(level) * user_m2 ** (-self.exponent / 2)
        if self.backhaul_level == np.inf:
            return snr / hap_m2
        share_in_rain = np.clip(1 - (self.hap_m[2] - self.rain_height_m) / below_hap_m, 0, 1)
        in_rain_m = share_in_rain * np.sqrt(hap_m2)
        backhaul = np.exp2(self.backhaul_level - self.backhaul_rain * in_rain_m) / hap_m2
        return np.minimum(snr, backhaul)


class Channel(ABC):
    """From positions to SNRs. Only ``links`` is needed; the batch methods are there for speed."""

    names: ClassVar[tuple[str, ...]] = ()  # the values of the setting ``channel`` that choose it
    settings: ClassVar[type[Settings]] = Settings  # the group that it alone reads
    law: LinkLaw | None = None  # without one, the solver proves no bound
    by_distance: PaperBudget | None = None  # with one, a UAV's links can be ranked by distance
    power_per_user = False  # whether SNRs fall as a user's band widens; else power is per hertz

    def __init__(self, s: Scenario) -> None:
        self.s = s

    @abstractmethod
    def links(self, users: Floats, uavs: Floats) -> Links:
        """For (U, 3) users and (M, 3) UAVs. The direct links must not depend on the UAVs."""

    def cautions(self) -> list[str]:
        """What a user should know of these settings."""
        return []

    def write_direct(self, users: UserState) -> None:
        """Write ``users.direct_snr``, before the loss."""
        any_uavs = np.tile([0.0, 0.0, self.s.altitude_min_m], (self.s.n_uavs, 1))
        for world, points in enumerate(users.positions_m):
            users.direct_snr[world] = self.links(points.T, any_uavs).direct

    def write_loss(self, users: UserState) -> bool:
        """Write ``users.loss_db``, or return False if there is none."""
        if self.s.shadowing:
            np.multiply(users.shadow_draws, self.s.shadowing_db, out=users.loss_db)
        return self.s.shadowing

    def write_relayed(
        self, users: UserState, rows: slice, uavs: Floats, relay: Floats, backhaul: Floats
    ) -> None:
        """Write (B, M, U) and (B, M) SNRs, for (B, M, 3) UAVs and B or 1 ``rows`` of users."""
        points = users.positions_m[rows]
        for world, fleet in enumerate(uavs):
            links = self.links(points[world % len(points)].T, fleet)
            relay[world], backhaul[world] = links.relay, links.backhaul
