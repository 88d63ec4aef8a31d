"""From positions to who is served at what rate: SNRs, then bands, then the association."""

from typing import Any

import numpy as np

from ..kernels import channel, queues, reach, service
from ..kernels.greedy import HAP
from ..models.association import apply_rule
from ..models.bands import allocate, max_snr
from ..models.channels import make_channel
from ..models.channels.base import has_fading, linear
from ..models.compiled_rules import COMPILED_RULES
from ..models.state import Service, UserState
from ..scenario import Scenario
from ..utils.arrays import Bools, Floats

_LINKS_AT_ONCE = 64_000
"""Worlds are served in groups of about this many links, which stay in the processor's cache."""


def _steady_share(fading: str, s: Scenario) -> float:
    k = linear(s.rician_k_db)
    return {"none": channel.NO_FADING, "rayleigh": 0.0, "rician": k / (k + 1)}[fading]


class Radio:
    """A scenario's channel, bands and association rule. It keeps no state.

    Where users are tracked, those who are present share the HAP's band as if there were no others.
    """

    def __init__(self, s: Scenario) -> None:
        self.scenario, self.channel, self.bands = s, make_channel(s), allocate(s)
        self._steady = (_steady_share(s.hap_fading, s), _steady_share(s.uav_fading, s))
        self.direct_fades = s.hap_fading != "none"
        self._has_traffic = s.has_traffic
        self._compiled_rule = COMPILED_RULES.get(str(s.association))
        in_python = isinstance(s.association, str) and self._compiled_rule is None
        # Then it pays to keep the last association for as long as nothing moves.
        links_vary = has_fading(s) or callable(s.channel) or s.has_traffic
        self.is_slow_and_steady = in_python and not links_vary
        self._max_snr = max_snr(s)
        is_impaired = has_fading(s) or s.interference or s.max_bit_per_hz is not None
        plain = s.association == "greedy" and not is_impaired
        self._by_distance: tuple[Any, ...] = tuple(self.channel.by_distance or ()) if plain else ()

    def update_direct(self, users: UserState) -> None:
        """Compute the users' links to the HAP, where they stand and at their step."""
        s, snr = self.scenario, users.direct_snr
        self.channel.write_direct(users)
        if lossy := self.channel.write_loss(users):
            channel.weigh_need(users.loss_db, users.need)
        if lossy or self.direct_fades:
            channel.attenuate_direct(users.loss_db, users.keys, users.steps, self._steady[0], snr)
        if users.tracked:
            snr *= users.present * self._snr_factor(users)[:, None]
            users.need[:] = users.present * (users.need if lossy else 1)
        if s.max_bit_per_hz is not None:
            np.minimum(snr, self._max_snr, out=snr)
        channel.shannon_mbps(snr, self.bands.direct_mhz, users.direct_mbps)
        users.relay_mhz.fill(self.bands.relay_mhz)
        if users.tracked:
            users.direct_mbps /= _attendance(users)[:, None]
            users.relay_mhz /= 1 if s.uav_bandwidth_hz else _attendance(users)
        self._write_limits(users)

    def relay_snr(self, users: UserState, rows: slice, uavs: Floats, in_service: Bools) -> Floats:
        """(B, M, U) every relayed link, for the users' ``rows``: one, or one for each world."""
        snr = np.empty((*in_service.shape, users.limits.shape[1]))
        backhaul = np.empty(in_service.shape)
        self.channel.write_relayed(users, rows, uavs, snr, backhaul)
        if users.tracked:
            snr *= self._snr_factor(users)[rows, None, None]
        fading = (users.keys[rows], users.steps[rows], *self._steady)
        channel.impair(
            snr, backhaul, in_service, *fading, self.scenario.interference, self._max_snr
        )
        return snr

    def serve(self, users: UserState, uavs: Floats, in_service: Bools, out: Service) -> None:
        """Associate the users of each world. The users of one world serve any number of fleets."""
        s = self.scenario
        if self._by_distance and not users.tracked:
            crowd = (users.positions_m, users.limits, users.boxes, users.direct_mbps)
            rules = (self._by_distance, self.bands.relay_mhz, s.uav_capacity)
            service.serve_paper(*crowd, uavs, in_service, *rules, *out)
        elif uavs.shape[0] * uavs.shape[1] * s.n_users <= _LINKS_AT_ONCE:
            self._serve_group(users, slice(None), uavs, in_service, out)
        else:
            self._serve_in_groups(users, uavs, in_service, out)
        if self._has_traffic:
            wanted = (users.queues.waiting_mbit, users.direct_mbps, s.step_s)
            queues.send(*wanted, out.serving, out.rates_mbps, out.totals)
        if users.tracked:
            jain, anything = out.totals[:, service.FAIRNESS], out.totals[:, service.THROUGHPUT] > 0
            jain[:] = np.where(anything, np.minimum(jain / _attendance(users), 1), 1)

    def _serve_in_groups(
        self, users: UserState, uavs: Floats, in_service: Bools, out: Service
    ) -> None:
        size = max(_LINKS_AT_ONCE // (uavs.shape[1] * self.scenario.n_users), 1)
        for first in range(0, len(uavs), size):
            group = slice(first, first + size)
            rows = group if len(users.keys) > 1 else slice(0, 1)
            part = Service(out.serving[group], out.rates_mbps[group], out.totals[group])
            self._serve_group(users, rows, uavs[group], in_service[group], part)

    def _serve_group(
        self, users: UserState, rows: slice, uavs: Floats, in_service: Bools, out: Service
    ) -> None:
        snr = self.relay_snr(users, rows, uavs, in_service)
        if self._compiled_rule is not None:
            self._compiled_rule(self.scenario, snr, users, rows, in_service, out)
            return
        for n in range(len(snr)):
            layout = ((rows.start or 0) + n) % len(users.keys)
            written = [out.serving[n], out.rates_mbps[n], out.totals[n]]
            self._serve_by_rule(users, layout, snr[n], uavs[n], in_service[n], written)

    def _snr_factor(self, users: UserState) -> Floats:
        return _attendance(users) ** self.channel.power_per_user

    def _write_limits(self, users: UserState) -> None:
        """From the SNR at which a relayed link is as fast as the direct one."""
        even_snr = users.direct_snr
        if self.scenario.uav_bandwidth_hz:
            even_snr = np.exp2(np.minimum(users.direct_mbps / users.relay_mhz[:, None], 1000)) - 1
        if self._by_distance and not users.tracked:
            channel.paper_limits(even_snr, self._by_distance[-1], users.limits)
            reach.draw_boxes(users.positions_m, users.limits, users.boxes)
        else:
            np.negative(even_snr, out=users.limits)
        if users.tracked:
            users.limits[~users.present] = -np.inf

    def _serve_by_rule(
        self, users: UserState, layout: int, snr: Floats, uavs: Floats, able: Bools, out: list[Any]
    ) -> None:
        s, (serving, rates, totals) = self.scenario, out
        flying, present = np.flatnonzero(able), np.flatnonzero(users.present[layout])
        relay_mbps = rates_mbps(snr[np.ix_(flying, present)], users.relay_mhz[layout])
        chosen = apply_rule(s, relay_mbps, uavs[flying], users, layout)
        relayed = np.flatnonzero(chosen != HAP)
        chosen_mbps = relay_mbps[chosen[relayed], relayed]
        if s.uav_bandwidth_hz:  # A rule that ignores the capacity gets no more spectrum.
            load = np.bincount(chosen[relayed])[chosen[relayed]]
            chosen_mbps *= s.uav_capacity / np.maximum(load, s.uav_capacity)
        serving[:], rates[:] = HAP, users.direct_mbps[layout]
        serving[present[relayed]], rates[present[relayed]] = flying[chosen[relayed]], chosen_mbps
        service.tally(serving, rates, users.direct_mbps[layout], totals)


def _attendance(users: UserState) -> Floats:
    """(B,) the share of the users who are present, with nobody counting as one."""
    return np.asarray(np.maximum(users.present.sum(axis=1), 1) / users.present.shape[1])


def rates_mbps(snr: Floats, band_mhz: float) -> Floats:
    """The rates of a matrix of links."""
    rates = np.empty(snr.shape)
    channel.shannon_mbps(np.ascontiguousarray(snr), band_mhz, rates)
    return rates
