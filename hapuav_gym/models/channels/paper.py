"""The channel of Goehar et al. (doi:10.3390/s23136095), with our two fitted constants."""

import math

from ...kernels import channel
from ...scenario import Scenario
from ...scenario.groups.channels import PaperSettings
from ...scenario.groups.users import CLEARANCE_M
from ...utils.arrays import Floats
from ..bands import user_band_mhz
from ..geometry import distance_m
from ..state import UserState
from .base import Channel, LinkLaw, Links, free_space_gain_at_1m, hap_distance_m, has_fading, linear


def paper_hap_snr_at_1m(s: Scenario) -> float:
    """The SNR at 1 m from the HAP, on one user's band: Eqs. 1 to 3."""
    noise_mw = linear(s.noise_dbm_per_hz) * user_band_mhz(s) * 1e6
    sent_mw = linear(s.power_dbm + s.tx_gain_dbi + s.rx_gain_dbi)
    return sent_mw * free_space_gain_at_1m(s) * s.h_los**2 / noise_mw


def paper_relay_gain_at_1m(s: Scenario) -> float:
    """The path gain at 1 m from a UAV: Eq. 6, with the fitted ``relay_gain_db``."""
    return linear(s.relay_gain_db) * s.beta0 * s.h_nlos**2


def paper_direct_snr(users: Floats, s: Scenario) -> Floats:
    """(U,) the SNR in Eq. 5, with the fitted ``direct_loss_db``."""
    return paper_hap_snr_at_1m(s) / hap_distance_m(users, s) ** 2 / linear(s.direct_loss_db)


def paper_relay_snr(users: Floats, uavs: Floats, s: Scenario) -> Floats:
    """(M, U) the SNR in Eq. 8."""
    at_uav = paper_hap_snr_at_1m(s) / hap_distance_m(uavs, s) ** 2
    path_gain = distance_m(uavs[:, None], users) ** -s.path_loss_exponent
    return at_uav[:, None] * paper_relay_gain_at_1m(s) * path_gain


class PaperChannel(Channel):
    """Eqs. 1 to 8."""

    names = ("paper",)
    settings = PaperSettings
    power_per_user = True

    def __init__(self, s: Scenario) -> None:
        super().__init__(s)
        relay_snr_at_1m = paper_hap_snr_at_1m(s) * paper_relay_gain_at_1m(s)
        self._direct_snr_at_1m = paper_hap_snr_at_1m(s) / linear(s.direct_loss_db)
        self._budget = channel.PaperBudget(s.hap_position_m, relay_snr_at_1m, s.path_loss_exponent)
        self.by_distance = self._budget
        self.law = LinkLaw(s.hap_position_m, math.log2(relay_snr_at_1m), s.path_loss_exponent)

    def links(self, users: Floats, uavs: Floats) -> Links:
        return Links(paper_relay_snr(users, uavs, self.s), paper_direct_snr(users, self.s))

    def cautions(self) -> list[str]:
        if not self._relays_are_useless():
            return []
        return [
            "in this scenario UAVs never serve anyone: every direct link beats every relayed one, "
            "so the throughput does not depend on the action. The 'paper' preset avoids this."
        ]

    def write_direct(self, users: UserState) -> None:
        at_1m = self._direct_snr_at_1m
        channel.free_space_snr(users.positions_m, self.s.hap_position_m, at_1m, users.direct_snr)

    def write_relayed(
        self, users: UserState, rows: slice, uavs: Floats, relay: Floats, backhaul: Floats
    ) -> None:
        channel.paper_snr(users.positions_m[rows], uavs, self._budget, relay)
        backhaul[:] = math.inf

    def _relays_are_useless(self) -> bool:
        """A user d from a UAV is at most d further from the HAP than the UAV is, so the ratio of
        the SNRs is at most ``gain · d^−α · (1 + d / D)²``. For α ≥ 2 that falls as d grows."""
        s = self.s
        if s.shadowing or has_fading(s) or s.uav_bandwidth_hz or s.path_loss_exponent < 2:
            return False
        nearest_m = max(s.altitude_min_m - s.user_height_max_m, CLEARANCE_M)
        gain = paper_relay_gain_at_1m(s) * linear(s.direct_loss_db)
        head_start = (1 + nearest_m / (s.hap_position_m[2] - s.altitude_max_m)) ** 2
        return bool(gain * nearest_m**-s.path_loss_exponent * head_start < 1)
