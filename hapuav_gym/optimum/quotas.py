"""Limits on the number of UAVs to one side of a line, on which the search branches.

The relaxation can put 1.6 UAVs over one crowd and 0.4 over another. No real placement does, so
the two cases "at most 1 here" and "at most 0 there" cover them all, and each has a lower bound.
"""

from typing import NamedTuple

import numpy as np

from ..utils.arrays import Bools, Floats

_LEAST_EXCESS = 1e-3


class Quota(NamedTuple):
    """At most ``most`` UAVs have a coordinate above ``at_m``, or else at or below it."""

    axis: int
    at_m: float
    above: bool
    most: int


Quotas = tuple[Quota, ...]


def counted(quotas: Quotas, points_m: Floats) -> Bools:
    """(N, Q) whether a UAV at each of (N, 3) points counts towards each quota."""
    inside = np.empty((len(points_m), len(quotas)), bool)
    for number, quota in enumerate(quotas):
        inside[:, number] = (points_m[:, quota.axis] > quota.at_m) == quota.above
    return inside


def cells(quotas: Quotas, space: Floats) -> Floats:
    """A (2, 3) box cut into (N, 2, 3) boxes, none of which crosses a quota's line."""
    boxes = space[None].copy()
    for quota in quotas:
        axis, at_m = quota.axis, quota.at_m
        crossed = (boxes[:, 0, axis] <= at_m) & (at_m < boxes[:, 1, axis])
        upper = boxes[crossed]
        boxes[crossed, 1, axis], upper[:, 0, axis] = at_m, np.nextafter(at_m, np.inf)
        boxes = np.concatenate([boxes, upper])
    return boxes


def opposite_quotas(points_m: Floats, shares: Floats, n_uavs: int) -> Quotas:
    """Two quotas: every placement keeps one, and these shares of UAVs keep neither. Or none.

    The line runs through a wide gap, so that a UAV cannot evade it by a small move.
    """
    best: Quotas = ()
    best_score = 0.0
    for axis in range(3):
        order = np.argsort(points_m[:, axis], kind="stable")
        places_m, below = points_m[order, axis], np.cumsum(shares[order])
        for low_m, high_m, share in zip(places_m, places_m[1:], below, strict=False):
            count, at_m = int(share), float(low_m + high_m) / 2
            rest = n_uavs - count - 1
            excess = min(share - count, below[-1] - share - rest)
            if excess > _LEAST_EXCESS and excess * (high_m - low_m) > best_score:
                best_score = excess * (high_m - low_m)
                best = (Quota(axis, at_m, False, count), Quota(axis, at_m, True, rest))
    return best
