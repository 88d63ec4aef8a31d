"""The few sites that ``observation="compact"`` lists for a UAV, and that it may be sent to."""

import math

from ..compiling import part
from ..models.state import NO_SITE
from ..utils.arrays import Floats, Ints

LENGTH = 6
_BEHIND_ALL_M2 = 1e14  # more than any squared distance


@part
def list_sites(
    uav: int,
    uavs_m: Floats,  # (M, 3)
    bound_for: Ints,  # (M,)
    centres_m: Floats,  # (K, 2)
    sizes: Ints,  # (K,)
    keys: Floats,  # (K,) working space
    listed: Ints,  # written; ``NO_SITE`` where there are too few
) -> None:
    """First the site that the UAV is bound for, so that the first choice always means "go on".

    The others follow by distance, and those that another UAV is bound for come last.
    """
    for site in range(len(sizes)):
        dx, dy = centres_m[site, 0] - uavs_m[uav, 0], centres_m[site, 1] - uavs_m[uav, 1]
        keys[site] = dx * dx + dy * dy if sizes[site] > 0 else math.inf
    for other in range(len(bound_for)):
        if bound_for[other] >= 0:
            keys[bound_for[other]] += _BEHIND_ALL_M2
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
