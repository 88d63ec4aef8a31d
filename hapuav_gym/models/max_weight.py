"""``association="backlog"``: max-weight scheduling (Tassiulas and Ephremides 1992).

A link's weight is the user's backlog, times what the link would send beyond the direct one.
Algorithm 4's greedy loop takes the heaviest link that is left, while any weighs more than nothing.
"""

import numpy as np

from ..compiling import kernel
from ..kernels.greedy import HAP, associate_many, new_seats
from ..kernels.simd import log2
from ..scenario import Scenario
from ..utils.arrays import Bools, Floats, Ints
from .state import Service, UserState

_TINY = 1e-100


def serve_by_backlog(
    s: Scenario, snr: Floats, users: UserState, rows: slice, in_service: Bools, out: Service
) -> None:
    """A compiled rule. It leaves the totals to the queues, which cut the rates anyway."""
    links = (snr, users.queues.waiting_mbit[rows], users.direct_mbps[rows], users.relay_mhz[rows])
    _serve(*links, s.step_s, s.uav_capacity, out.serving, out.rates_mbps)


@kernel
def _serve(
    links: Floats,  # (B, M, U) SNRs, which it turns into rates
    waiting_mbit: Floats,  # (B or 1, U)
    direct_mbps: Floats,  # (B or 1, U)
    band_mhz: Floats,  # (B or 1,)
    step_s: float,
    capacity: int,
    serving: Ints,  # (B, U), written
    rates_mbps: Floats,  # (B, U), written
) -> None:
    n_worlds, n_uavs, n_users = links.shape
    seats, limits = new_seats(n_uavs, n_users, capacity), np.full(n_users, -_TINY)
    for w in range(n_worlds):
        row = w % len(direct_mbps)
        waiting, direct, band = waiting_mbit[row], direct_mbps[row], band_mhz[row]
        for m in range(n_uavs):
            link, cost = links[w, m], seats.cost[m]
            for u in range(n_users):
                link[u] = band * log2(1 + link[u])
                extra_mbit = min(link[u] * step_s, waiting[u]) - min(direct[u] * step_s, waiting[u])
                cost[u] = -waiting[u] * extra_mbit
        associate_many(seats, limits, serving[w])
        for u in range(n_users):
            m = serving[w, u]
            rates_mbps[w, u] = direct[u] if m == HAP else links[w, m, u]
