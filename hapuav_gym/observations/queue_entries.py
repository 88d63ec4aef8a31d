"""What ``observation="sites"`` adds with traffic: an entry for each site's queue."""

import numpy as np

from ..compiling import kernel
from ..utils.arrays import Floats, Floats32, Ints
from .sites_layout import QUEUE, SITE_VIEW

_WIDTH, _FLAGS = SITE_VIEW.entry_size, len(SITE_VIEW.kinds)
_BACKLOG_BITS_PER_HZ = SITE_VIEW.backlog_bits_per_hz
_RATE_BITS_PER_S_PER_HZ = SITE_VIEW.rate_bits_per_s_per_hz


@kernel
def observe_queues(
    backlog_mbit: Floats,  # (B, K)
    arrived_mbit: Floats,  # (B, K)
    sizes: Ints,  # (B, K)
    band_mhz: Floats,  # (B,) of a relayed link
    step_s: float,
    n_uavs: int,
    out: Floats32,  # (B, M · block); the end of each block is written
) -> None:
    """Every UAV sees the same: each site's backlog and last arrivals, for each member."""
    n_worlds, n_sites = sizes.shape
    blocks = out.reshape(n_worlds, n_uavs, out.shape[1] // n_uavs)
    entries = np.zeros(n_sites * _WIDTH, np.float32)
    first = blocks.shape[2] - len(entries)
    for w in range(n_worlds):
        for site in range(n_sites):
            members_mhz, at = max(sizes[w, site], 1) * band_mhz[w], site * _WIDTH + _FLAGS
            backlog = backlog_mbit[w, site] / members_mhz
            arriving = arrived_mbit[w, site] / members_mhz / step_s
            entries[at + QUEUE.backlog] = backlog / (backlog + _BACKLOG_BITS_PER_HZ)
            entries[at + QUEUE.arrived] = arriving / (arriving + _RATE_BITS_PER_S_PER_HZ)
        for m in range(n_uavs):
            block = blocks[w, m, first:]
            for i in range(len(entries)):
                block[i] = entries[i]
