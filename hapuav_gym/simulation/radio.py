"""From positions to who is served at what rate: SNRs, then bands, then the association."""

from typing import Any

import numpy as np

from ..arrays import Bools, Floats
from ..kernels import channel, maps, service
from ..kernels.greedy import HAP
from ..models.association import apply_rule
from ..models.bands import allocate
from ..models.channels import make_channel
from ..models.channels.base import has_fading, linear
from ..models.state import Service, UserState
from ..scenario import Scenario

_LINKS_AT_ONCE = 64_000
"""Worlds are served in groups of about this many links, which stay in the processor's cache."""


def _steady_share(fading: str, s: Scenario) -> float:
    k = linear(s.rician_k_db)
    return {"none": channel.NO_FADING, "rayleigh": 0.0, "rician": k / (k + 1)}[fading]


class Radio:
    """A scenario's channel, bands and association rule. It keeps no state."""

    def __init__(self, s: Scenario) -> None:
        self.scenario, self.channel, self.bands = s, make_channel(s), allocate(s)
        self._steady = (_steady_share(s.hap_fading, s), _steady_share(s.uav_fading, s))
        plain = s.association == "greedy" and not (has_fading(s) or s.interference)
        self._by_distance: tuple[Any, ...] = tuple(self.channel.by_distance or ()) if plain else ()

    def update_direct(self, users: UserState) -> None:
        """Compute the users' links to the HAP, where they stand and at their step."""
        snr = users.direct_snr
        self.channel.write_direct(users)
        if lossy := self.channel.write_loss(users):
            maps.weigh_need(users.loss_db, users.need)
        if lossy or self.scenario.hap_fading != "none":
            channel.attenuate_direct(users.loss_db, users.keys, users.step, self._steady[0], snr)
        channel.shannon_mbps(snr, self.bands.direct_mhz, users.direct_mbps)
        if self._by_distance:
            channel.paper_limits(snr, self._by_distance[-1], users.limits)
        else:
            np.negative(snr, out=users.limits)

    def relay_snr(self, users: UserState, rows: slice, uavs: Floats, in_service: Bools) -> Floats:
        """(B, M, U) every relayed link, for the users' ``rows``: one, or one for each world."""
        snr = np.empty((*in_service.shape, users.limits.shape[1]))
        backhaul = np.empty(in_service.shape)
        self.channel.write_relayed(users.positions_m[rows], uavs, snr, backhaul)
        fading = (users.keys[rows], users.step, *self._steady)
        channel.impair(snr, backhaul, in_service, *fading, self.scenario.interference)
        return snr

    def relay_mbps(self, snr: Floats) -> Floats:
        """The rates of a matrix of relayed links."""
        rates = np.empty_like(snr)
        channel.shannon_mbps(snr, self.bands.relay_mhz, rates)
        return rates

    def serve(self, users: UserState, uavs: Floats, in_service: Bools, out: Service) -> None:
        """Associate the users of each world. The users of one world serve any number of fleets."""
        s, band_mhz = self.scenario, self.bands.relay_mhz
        if self._by_distance:
            inputs = (users.positions_m, users.limits, users.direct_mbps, uavs, in_service)
            service.serve_paper(*inputs, self._by_distance, band_mhz, s.uav_capacity, *out)
            return
        size = max(_LINKS_AT_ONCE // (uavs.shape[1] * s.n_users), 1)
        for first in range(0, len(uavs), size):
            group = slice(first, first + size)
            rows = group if len(users.keys) > 1 else slice(0, 1)
            snr = self.relay_snr(users, rows, uavs[group], in_service[group])
            if s.association == "greedy":
                links = (snr, users.limits[rows], users.direct_mbps[rows], in_service[group])
                written = (out.serving[group], out.rates_mbps[group], out.totals[group])
                service.serve_links(*links, band_mhz, s.uav_capacity, *written)
            else:
                for world, each in enumerate(snr, first):
                    self._serve_by_rule(users, world, each, uavs[world], in_service[world], out)

    def _serve_by_rule(
        self, users: UserState, world: int, snr: Floats, uavs: Floats, able: Bools, out: Service
    ) -> None:
        layout, flying = world % len(users.keys), np.flatnonzero(able)
        relay_mbps = self.relay_mbps(snr[flying])
        chosen = apply_rule(self.scenario, relay_mbps, uavs[flying], users, layout)
        relayed = np.flatnonzero(chosen != HAP)
        serving, rates_mbps = out.serving[world], out.rates_mbps[world]
        serving[:], rates_mbps[:] = HAP, users.direct_mbps[layout]
        serving[relayed] = flying[chosen[relayed]]
        rates_mbps[relayed] = relay_mbps[chosen[relayed], relayed]
        service.tally(serving, rates_mbps, users.direct_mbps[layout], out.totals[world])
