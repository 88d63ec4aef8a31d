"""Each user's queue of data. All arrays are (B, U) unless they say otherwise."""

import numpy as np

from ..compiling import kernel
from ..utils.arrays import Bools, Floats, Ints
from .service import sum_up

_ROUNDING = 1e-12


@kernel
def wait(
    backlog_mbit: Floats,
    arrived_mbit: Floats,
    present: Bools,
    step_s: float,
    waiting_mbit: Floats,  # written
    offered_mbit: Floats,  # updated
    waited_mbit_s: Floats,  # updated
) -> None:
    """The start of a step: all that is queued waits for this step, as Little's law counts it."""
    for w in range(len(present)):
        for u in range(present.shape[1]):
            offered_mbit[w, u] += arrived_mbit[w, u]
            waited_mbit_s[w, u] += backlog_mbit[w, u] * step_s
            waiting_mbit[w, u] = backlog_mbit[w, u] * present[w, u]


@kernel
def send(
    waiting_mbit: Floats,  # (B or 1, U)
    direct_mbps: Floats,  # (B or 1, U)
    step_s: float,
    serving: Ints,
    rates_mbps: Floats,  # those of the links, updated to what is sent
    totals: Floats,  # (B, 4), written
) -> None:
    """A link sends no more than waits for it. The same goes for the HAP's, had it been alone."""
    alone_mbps = np.empty(serving.shape[1])
    for w in range(len(serving)):
        row = w % len(waiting_mbit)
        for u in range(len(alone_mbps)):
            wanted_mbps = waiting_mbit[row, u] / step_s
            rates_mbps[w, u] = min(rates_mbps[w, u], wanted_mbps)
            alone_mbps[u] = min(direct_mbps[row, u], wanted_mbps)
        sum_up(serving[w], rates_mbps[w], alone_mbps, totals[w])


@kernel
def drain(waiting_mbit: Floats, rates_mbps: Floats, step_s: float, backlog_mbit: Floats) -> None:
    """Write what is left after the step. A queue that was sent whole is exactly empty."""
    for w in range(len(backlog_mbit)):
        for u in range(backlog_mbit.shape[1]):
            left_mbit = waiting_mbit[w, u] - rates_mbps[w, u] * step_s
            backlog_mbit[w, u] = left_mbit if left_mbit > _ROUNDING * waiting_mbit[w, u] else 0.0


@kernel
def fill(
    arrived_mbit: Floats,  # updated: nothing arrives for the absent
    present: Bools,
    labels: Ints,
    backlog_mbit: Floats,  # updated
    site_backlog_mbit: Floats,  # (B, K), written
    site_arrived_mbit: Floats,  # (B, K), written
) -> None:
    """Add the arrivals to the queues, and sum both up for each site."""
    site_backlog_mbit[:] = 0
    site_arrived_mbit[:] = 0
    for w in range(len(present)):
        for u in range(present.shape[1]):
            arrived_mbit[w, u] *= present[w, u]
            backlog_mbit[w, u] += arrived_mbit[w, u]
        for u in range(present.shape[1]):
            site = np.uint64(labels[w, u])
            site_backlog_mbit[w, site] += backlog_mbit[w, u]
            site_arrived_mbit[w, site] += arrived_mbit[w, u]
