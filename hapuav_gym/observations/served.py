"""What the users of each UAV add up to. The local and the compact view both show it."""

import numpy as np

from ..compiling import part
from ..kernels.greedy import HAP
from ..kernels.selection import Selection, select
from ..utils.arrays import Floats, Ints

SERVED, GAIN_MBPS, PULL_X, PULL_Y = range(4)
"""The columns of the sums."""


@part
def sum_served(
    users_m: Floats,  # (3, U)
    uavs_m: Floats,  # (M, 3)
    serving: Ints,
    rates_mbps: Floats,
    direct_mbps: Floats,
    relayed: Selection,  # written
    sums: Floats,  # (M, 4), written
) -> int:
    """Each UAV's users, their gain, and their pull: the sum of offset / distance².

    Returns the number of users whom it has listed in ``relayed``.
    """
    for u in range(len(serving)):
        relayed.flags[u] = serving[u] != HAP
    sums[:] = 0
    count = select(relayed)
    for i in range(count):
        u = relayed.indices[i]
        m = np.uint64(serving[u])
        dx, dy = users_m[0, u] - uavs_m[m, 0], users_m[1, u] - uavs_m[m, 1]
        inverse = 1 / (dx * dx + dy * dy + (users_m[2, u] - uavs_m[m, 2]) ** 2)
        sums[m, SERVED] += 1
        sums[m, GAIN_MBPS] += rates_mbps[u] - direct_mbps[u]
        sums[m, PULL_X] += dx * inverse
        sums[m, PULL_Y] += dy * inverse
    return count
