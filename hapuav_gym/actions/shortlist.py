"""The few sites that ``observation="compact"`` lists for a UAV, and that it may be sent to."""

import math

from ..compiling import part
from ..models.state import NO_SITE
from ..utils.arrays import Floats, Ints

Sites = tuple[Floats, Ints, Floats]
"""One world's (K, 2) centres, (K,) sizes, and (K,) backlogs, which are empty without traffic."""

LENGTH = 6
_BEHIND_ALL = 2.0  # The keys that order the sites lie between 0 and 1.
_KM2, _GBIT = 1e6, 1e3


@part
def list_sites(
    uav: int,
    uavs_m: Floats,  # (M, 3)
    bound_for: Ints,  # (M,)
    sites: Sites,
    keys: Floats,  # (K,) working space
    listed: Ints,  # written; ``NO_SITE`` where there are too few
) -> None:
    """First the site that the UAV is bound for, so that the first choice always means "go on".

    The others follow by distance, or with traffic from the largest backlog down. Those that
    another UAV is bound for come last.
    """
    centres_m, sizes, backlog_mbit = sites
    for site in range(len(sizes)):
        dx, dy = centres_m[site, 0] - uavs_m[uav, 0], centres_m[site, 1] - uavs_m[uav, 1]
        if sizes[site] == 0:
            keys[site] = math.inf
        elif len(backlog_mbit):
            keys[site] = _GBIT / (_GBIT + backlog_mbit[site])
        else:
            keys[site] = 1 - _KM2 / (_KM2 + dx * dx + dy * dy)
    for other in range(len(bound_for)):
        if bound_for[other] >= 0:
            keys[bound_for[other]] += _BEHIND_ALL
    own = bound_for[uav]
    if own >= 0 and sizes[own] > 0:
        keys[own] = -1.0
    for rank in range(len(listed)):
        first, least = NO_SITE, math.inf
        for site in range(len(sizes)):
            if keys[site] < least:
                first, least = site, keys[site]
        listed[rank] = first
        if first != NO_SITE:
            keys[first] = math.inf


@part
def nearest_pad_m(pads_m: Floats, x_m: float, y_m: float) -> tuple[float, float]:
    """The position of the pad that is nearest to a point."""
    nearest, least_m2 = 0, math.inf
    for pad in range(len(pads_m)):
        apart_m2 = (pads_m[pad, 0] - x_m) ** 2 + (pads_m[pad, 1] - y_m) ** 2
        if apart_m2 < least_m2:
            nearest, least_m2 = pad, apart_m2
    return pads_m[nearest, 0], pads_m[nearest, 1]
