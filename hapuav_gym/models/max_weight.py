"""``association="backlog"``: max-weight scheduling (Tassiulas and Ephremides 1992).

A link's weight is the user's backlog, times what the link would send beyond the direct one.
Algorithm 4's greedy loop takes the heaviest link that is left, while any weighs more than nothing.
"""

from ..compiling import kernel
from ..kernels.greedy import new_candidates
from ..kernels.service import list_faster, serve_candidates, to_rates_mbps
from ..scenario import Scenario
from ..utils.arrays import Bools, Floats, Ints
from .state import Service, UserState


def serve_by_backlog(
    s: Scenario, snr: Floats, users: UserState, rows: slice, in_service: Bools, out: Service
) -> None:
    """A compiled rule. It leaves the totals to the queues, which cut the rates anyway."""
    _serve(
        snr,
        users.limits[rows],
        users.queues.waiting_mbit[rows],
        users.direct_mbps[rows],
        users.relay_mhz[rows],
        s.step_s,
        s.uav_capacity,
        out.serving,
        out.rates_mbps,
    )


@kernel
def _serve(
    snr: Floats,  # (B, M, U)
    limits: Floats,  # (B or 1, U)
    waiting_mbit: Floats,  # (B or 1, U)
    direct_mbps: Floats,  # (B or 1, U)
    band_mhz: Floats,  # (B or 1,)
    step_s: float,
    capacity: int,
    serving: Ints,  # (B, U), written
    rates_mbps: Floats,  # (B, U), written
) -> None:
    n_worlds, n_uavs, n_users = snr.shape
    candidates = new_candidates(n_uavs, n_users)
    for w in range(n_worlds):
        row = w % len(limits)
        waiting, direct, band = waiting_mbit[row], direct_mbps[row], band_mhz[row]
        for m in range(n_uavs):
            relay = candidates.costs[m][: list_faster(snr[w, m], limits[row], candidates, m)]
            to_rates_mbps(relay, band)
            for i in range(len(relay)):
                u = candidates.users[m, i]
                relayed_mbit = min(relay[i] * step_s, waiting[u])
                direct_mbit = min(direct[u] * step_s, waiting[u])
                candidates.costs[m, i] = -waiting[u] * (relayed_mbit - direct_mbit)
        links = snr[w], direct, band
        serve_candidates(candidates, capacity, 0.0, links, serving[w], rates_mbps[w])
