"""Where one UAV is worth most when users have prices: branch and bound over boxes of positions."""

import math
import time
from typing import NamedTuple

import numpy as np

from ..models.bands import max_snr
from ..simulation.problem import Problem
from ..utils.arrays import Floats, Ints
from . import kernels
from .kernels import BOUND, POINT, TOLL, WORTH
from .quotas import Quotas, cells, counted

ROUNDING = 1e-9
"""The share added to the bound for rounding errors, which are near 1e-15 for each rate."""
_ROUNDING_BITS = 1e-14
"""And as much a hertz, since 1 + SNR loses the digits of a very weak signal."""
_MOST_ENTRIES = 8_000_000
"""The users of all open boxes together, which bounds the memory and the time of one level."""
_ENTRIES_A_BOX = 16
_CLIMB_RANGE_M = 24.0
_FINEST_M, _COARSE_M = 0.2, 14.0


class Column(NamedTuple):
    """One UAV's position, its users, and their gains over the direct rates."""

    point_m: Floats
    users: Ints
    gains_mbps: Floats


class Survey(NamedTuple):
    """The outcome of a search of the whole area and altitude range."""

    bound_mbps: float  # no position is worth more
    points_m: Floats  # (N, 3) good ones that lie apart, the best first
    worths_mbps: Floats  # (N,)


def with_rounding(bound_mbps: float, problem: Problem) -> float:
    """A bound, raised by far more than floating-point errors could have lowered it."""
    weak_signals_mbps = _ROUNDING_BITS * len(problem.users) * max(problem.radio.bands)
    return bound_mbps * (1 + ROUNDING) + weak_signals_mbps


def link_of(problem: Problem) -> kernels.Link:
    """The constants of a problem whose channel has a law."""
    radio, capacity = problem.radio, min(problem.scenario.uav_capacity, len(problem.users))
    assert radio.channel.law is not None, "why_no_bound keeps other channels away"
    max_level = math.log2(max_snr(problem.scenario))
    return kernels.Link(radio.channel.law, radio.bands.relay_mhz, capacity, max_level)


def walls_of(problem: Problem) -> kernels.Walls:
    """Its buildings as the kernels take them."""
    if (buildings := problem.buildings) is None:
        return None
    return buildings.city.index, buildings.heights_m, buildings.indoors(problem.users)


def _crowd_of(users: Floats, weights: Floats | float) -> Floats:
    """(U, 3) users as the kernels take them, without tolls or shade."""
    crowd = np.zeros((kernels.CROWD_ROWS, len(users)))
    crowd[[kernels.X, kernels.Y, kernels.Z]] = users.T
    crowd[kernels.WEIGHT] = weights
    return crowd


def rate_range_mbps(problem: Problem, users: Floats, boxes: Floats) -> Floats:
    """(2, N, U) the least and the greatest relayed rate that each user can get from anywhere in
    each of (N, 2, 3) boxes, without interference."""
    crowd, rates_mbps = _crowd_of(users, 1.0), np.empty((2, len(boxes), len(users)))
    kernels.rate_ranges(link_of(problem), crowd, np.ascontiguousarray(boxes), rates_mbps)
    if problem.buildings is not None:
        rates_mbps[0] = 0  # A wall in the first hop may take nearly all.
    return rates_mbps


class Pricing:
    """A position's worth is the sum of its ``uav_capacity`` largest positive gains less prices.

    All rates and gains count with the users' ``weights``.
    """

    def __init__(self, problem: Problem, weights: Floats) -> None:
        self.problem, self.weights = problem, weights
        self.direct_mbps = weights * problem.direct_mbps
        self._link, self._walls = link_of(problem), walls_of(problem)
        self._space = np.array([problem.low_m, problem.high_m])
        self._crowd = _crowd_of(problem.users, weights)

    def column(self, point_m: Floats, prices: Floats, *, climb: bool = False) -> Column:
        """The best users for a UAV at a point, or at the top of the hill that it is on."""
        self._crowd[TOLL] = self.direct_mbps + prices
        point_m, reach_m = point_m.copy(), _CLIMB_RANGE_M if climb else 0.0
        box = np.array([point_m - reach_m, point_m + reach_m]).clip(*self._space)
        ids, earnings = kernels.climb(
            self._link, self._walls, self._crowd, box, point_m, reach_m / 3, 0.02
        )
        best = np.argsort(-earnings, kind="stable")[: self._link.capacity]
        best = np.sort(best[earnings[best] > 0])
        return Column(point_m, ids[best], earnings[best] + prices[ids[best]])

    def survey(
        self, prices: Floats, quotas: Quotas, par: float, tolerance: float, deadline: float
    ) -> Survey:
        """Look for positions worth more than ``par``, and bound the worth of all.

        ``prices`` are the users', then the quotas' tolls, which a UAV that counts must pay. The
        bound is always valid. Given time and memory, it exceeds the best worth found by at most
        ``tolerance`` or a tenth of that worth's lead over ``par``; or ``par`` by ``tolerance``.
        """
        n_users = len(self.problem.users)
        self._crowd[TOLL] = self.direct_mbps + prices[:n_users]
        tolls = prices[n_users:]
        boxes, ids = cells(quotas, self._space), np.arange(n_users)
        spans = np.tile([0, n_users], (len(boxes), 1))
        bound, lead, cutoff, tried = 0.0, 0.0, par + tolerance, []
        while True:
            found, new_ids = np.zeros((len(boxes), 5)), np.empty(_entries(spans), np.int64)
            kernels.bound_boxes(
                self._link, self._walls, self._crowd, boxes, spans, ids, new_ids, cutoff, found
            )
            if quotas:
                found[:, [BOUND, WORTH]] -= (counted(quotas, boxes[:, 0]) @ tolls)[:, None]
            bounds, worths = found[:, BOUND], found[:, WORTH]
            tried.append(found[worths > par])
            lead = max(lead, worths.max() - par)
            cutoff = par + max(tolerance, lead / 2)
            is_open = (bounds > cutoff) & (bounds - worths > max(tolerance, lead / 10))
            if self._walls is not None:
                # Shadows' edges take many small boxes, so only those that set the bound get them.
                sizes_m = (boxes[:, 1] - boxes[:, 0]).max(axis=1)
                sets_bound = bounds > par + lead + max(tolerance, lead / 10)
                is_open &= sizes_m > np.where(sets_bound, _FINEST_M, _COARSE_M)
            spans, ids = spans[is_open].repeat(2, axis=0), new_ids
            size = _entries(spans) + _ENTRIES_A_BOX * len(spans)
            if not 0 < size <= _MOST_ENTRIES or time.monotonic() > deadline:
                return Survey(max(bound, bounds.max()), *self._apart(np.concatenate(tried)))
            bound, boxes = bounds[~is_open].max(initial=bound), _halves(boxes[is_open])

    def _apart(self, tried: Floats) -> tuple[Floats, Floats]:
        """The best point in each square of the ground, half as wide as the lowest altitude."""
        tried = tried[np.argsort(-tried[:, WORTH], kind="stable")]
        points_m, worths = tried[:, POINT:], tried[:, WORTH]
        east, north = np.floor(points_m[:, :2] / (self.problem.low_m[2] / 2)).T
        _, firsts = np.unique(east + 1j * north, return_index=True)  # one number for each square
        firsts.sort()
        return points_m[firsts], worths[firsts]


def _entries(spans: Ints) -> int:
    return int((spans[:, 1] - spans[:, 0]).sum())


def _halves(boxes: Floats) -> Floats:
    """Each (2, 3) box cut across its longest edge."""
    number, axis = np.arange(len(boxes)), (boxes[:, 1] - boxes[:, 0]).argmax(axis=1)
    middle = (boxes[number, 0, axis] + boxes[number, 1, axis]) / 2
    halves = boxes.repeat(2, axis=0)
    halves[2 * number, 1, axis] = halves[2 * number + 1, 0, axis] = middle
    return halves
