"""From positions to who is served at what rate: picks and feeds the kernels for a scenario."""

from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..errors import InputError
from ..scenario import Scenario
from ..scenario.settings import CLEARANCE_M, Plugin
from . import equations as eq
from .association import apply_rule
from .ground import Ground
from .kernels import channel, maps, service
from .kernels.greedy import HAP
from .plugins import checked
from .terrain import AL_HOURANI, TR_38811

_LINKS_AT_ONCE = 64_000
"""Worlds are served in groups of about this many links, which stay in the processor's cache."""


class Service(NamedTuple):
    """The outcome of an association in each world."""

    serving: Ints  # (B, U) a UAV's index, or -1 for the HAP
    rates_mbps: Floats  # (B, U)
    totals: Floats  # (B, 4): see ``kernels.service``


def new_service(n_worlds: int, n_users: int) -> Service:
    """Room for ``Radio.serve`` to write to."""
    shape = (n_worlds, n_users)
    return Service(np.empty(shape, np.int64), np.empty(shape), np.empty((n_worlds, 4)))


def relays_are_useless(s: Scenario) -> bool:
    """Whether the paper's channel makes every relayed link worse than the direct one.

    A user at distance d from a UAV is at most d further from the HAP than the UAV is, so the ratio
    of the SNRs is at most ``gain · d^−α · (1 + d / D)²``. For α ≥ 2 that falls as d grows.
    """
    if s.channel != "paper" or s.shadowing or has_fading(s) or s.path_loss_exponent < 2:
        return False
    nearest_m = max(s.altitude_min_m - s.user_height_max_m, CLEARANCE_M)
    gain = eq.paper_relay_gain_at_1m(s) * eq.linear(s.direct_loss_db)
    head_start = (1 + nearest_m / (s.hap_position_m[2] - s.altitude_max_m)) ** 2
    return bool(gain * nearest_m**-s.path_loss_exponent * head_start < 1)


def has_fading(s: Scenario) -> bool:
    """Whether rates vary from step to step even if nothing moves."""
    return s.hap_fading != "none" or s.uav_fading != "none"


def _steady_share(fading: str, s: Scenario) -> float:
    k = eq.linear(s.rician_k_db)
    return {"none": channel.NO_FADING, "rayleigh": 0.0, "rician": k / (k + 1)}[fading]


def _custom_snr(function: Plugin, users: Floats, uavs: Floats) -> tuple[Floats, Floats]:
    result = function(users.T.copy(), uavs.copy())
    if not isinstance(result, tuple | list) or len(result) != 2:
        raise InputError("the channel function should return (relay_snr, direct_snr)")
    n_users = users.shape[1]
    return (
        checked(result[0], (len(uavs), n_users), "the channel function's relay_snr", least=0),
        checked(result[1], (n_users,), "the channel function's direct_snr", least=0),
    )


class Radio:
    """A scenario's channel and association rule. It keeps no state."""

    def __init__(self, s: Scenario) -> None:
        self.scenario = s
        self.band_mhz = eq.user_band_mhz(s)
        self._hap_steady = _steady_share(s.hap_fading, s)
        self._uav_steady = _steady_share(s.uav_fading, s)
        self._impaired = has_fading(s) or s.interference
        self._by_distance = (s.channel, s.association, self._impaired) == ("paper", "greedy", False)

        hap_snr = eq.paper_hap_snr_at_1m(s)
        self.paper = channel.PaperBudget(
            s.hap_position_m, hap_snr * eq.paper_relay_gain_at_1m(s), s.path_loss_exponent
        )
        self._direct_snr_at_1m = hap_snr / eq.linear(s.direct_loss_db)
        self.standard: channel.StandardBudget | None = None
        if isinstance(s.channel, str) and s.channel != "paper":
            self.standard = channel.StandardBudget(
                s.hap_position_m,
                eq.standard_snr_at_1m(s.hap_eirp_dbm + s.uav_gain_dbi, s),
                eq.standard_snr_at_1m(s.uav_power_dbm, s),
                AL_HOURANI[s.channel],
            )
            self._direct_snr_at_1m = eq.standard_snr_at_1m(s.hap_eirp_dbm, s)
            self._clutter = np.array(TR_38811[s.channel])

    def update_direct(self, ground: Ground) -> None:
        """Compute the users' links to the HAP, where they stand and at the ground's step."""
        s, snr = self.scenario, ground.direct_snr
        if callable(s.channel):
            for world, users in enumerate(ground.users):
                any_uavs = np.tile([0.0, 0.0, s.altitude_min_m], (s.n_uavs, 1))
                snr[world] = _custom_snr(s.channel, users, any_uavs)[1]
        else:
            channel.free_space_snr(ground.users, s.hap_position_m, self._direct_snr_at_1m, snr)
        if self.standard or s.shadowing or s.hap_fading != "none":
            self._update_loss(ground)
            channel.attenuate_direct(
                ground.loss_db, ground.keys, ground.step, self._hap_steady, snr
            )
        channel.shannon_mbps(snr, self.band_mhz, ground.direct_mbps)
        if self._by_distance:
            channel.paper_limits(snr, s.path_loss_exponent, ground.limits)

    def _update_loss(self, ground: Ground) -> None:
        s = self.scenario
        if self.standard:
            draws = (ground.sight_draws, ground.shadow_draws)
            channel.tr38811_loss_db(
                ground.users, s.hap_position_m, self._clutter, s.shadowing, *draws, ground.loss_db
            )
        elif s.shadowing:
            np.multiply(ground.shadow_draws, s.shadowing_db, out=ground.loss_db)
        maps.weigh_need(ground.loss_db, ground.need)

    def relay_snr(self, ground: Ground, rows: slice, uavs: Floats, active: Bools) -> Floats:
        """(B, M, U) every relayed link, for the ground's ``rows``: one, or one for each world."""
        s, users = self.scenario, ground.users[rows]
        snr = np.empty((*active.shape, s.n_users))
        backhaul = np.full(active.shape, np.inf)
        if callable(s.channel):
            for world in range(len(uavs)):
                snr[world] = _custom_snr(s.channel, users[world % len(users)], uavs[world])[0]
        elif self.standard:
            channel.standard_snr(users, uavs, self.standard, snr, backhaul)
        else:
            channel.paper_snr(users, uavs, self.paper, snr)
        fading = (ground.keys[rows], ground.step, self._hap_steady, self._uav_steady)
        channel.impair(snr, backhaul, active, *fading, s.interference)
        return snr

    def rates_mbps(self, snr: Floats) -> Floats:
        """The rates of a matrix of links."""
        rates = np.empty_like(snr)
        channel.shannon_mbps(snr, self.band_mhz, rates)
        return rates

    def serve(self, ground: Ground, uavs: Floats, active: Bools, out: Service) -> None:
        """Associate the users of each world. A ground of one world serves any number of fleets."""
        s = self.scenario
        if self._by_distance:
            inputs = (ground.users, ground.limits, ground.direct_mbps, uavs, active)
            service.serve_paper(*inputs, tuple(self.paper), self.band_mhz, s.uav_capacity, *out)
            return
        size = max(_LINKS_AT_ONCE // (uavs.shape[1] * s.n_users), 1)
        for first in range(0, len(uavs), size):
            group = slice(first, first + size)
            rows = group if len(ground.keys) > 1 else slice(0, 1)
            snr = self.relay_snr(ground, rows, uavs[group], active[group])
            if s.association == "greedy":
                links = (snr, ground.direct_snr[rows], ground.direct_mbps[rows], active[group])
                written = (out.serving[group], out.rates_mbps[group], out.totals[group])
                service.serve_links(*links, self.band_mhz, s.uav_capacity, *written)
            else:
                for world, links_snr in enumerate(snr, first):
                    self._serve_by_rule(ground, world, links_snr, uavs[world], active[world], out)

    def _serve_by_rule(
        self, ground: Ground, world: int, snr: Floats, uavs: Floats, active: Bools, out: Service
    ) -> None:
        layout, flying = world % len(ground.keys), np.flatnonzero(active)
        relay_mbps = self.rates_mbps(snr[flying])
        chosen = apply_rule(self.scenario, relay_mbps, uavs[flying], ground, layout)
        relayed = np.flatnonzero(chosen != HAP)
        serving, rates_mbps = out.serving[world], out.rates_mbps[world]
        serving[:], rates_mbps[:] = HAP, ground.direct_mbps[layout]
        serving[relayed] = flying[chosen[relayed]]
        rates_mbps[relayed] = relay_mbps[chosen[relayed], relayed]
        service.tally(serving, rates_mbps, ground.direct_mbps[layout], out.totals[world])
