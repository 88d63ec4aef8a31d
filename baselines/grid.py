"""Algorithm 3: the best point of a grid for each cluster, found by exact branch and bound."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from hapuav_gym import Placement, Scenario
from hapuav_gym.common import (
    MAX_COORDINATE_M,
    Floats,
    InputError,
    Ints,
    among,
    check_memory,
    check_number,
    check_seed,
)
from hapuav_gym.evaluation import rate_range_mbps
from hapuav_gym.simulation import Problem, ScenarioLike, centroids_m, share_count

RANGE_M, STEP_M, ALTITUDE_STEP_M = 50.0, 1.0, 0.28
"""The grid of Section 5."""

_RULES = ("best-snr", "random")
_LINKS_AT_ONCE = 40_000
_PROMISING_BLOCKS = 8  # whose middles are scored in each round
_ROUNDING = 1e-9
"""The relative slack on a bound, far above the difference between NumPy and the kernels."""


@dataclass(frozen=True)
class Grid:
    """Lines 4 to 6 of Algorithm 3."""

    range_m: float
    step_m: float
    altitude_step_m: float

    def __post_init__(self) -> None:
        check_number("range_m", self.range_m, 0, MAX_COORDINATE_M)
        check_number("step_m", self.step_m, 1e-6, MAX_COORDINATE_M)
        check_number("altitude_step_m", self.altitude_step_m, 1e-6, MAX_COORDINATE_M)

    def shape(self, s: Scenario) -> tuple[int, int, int]:
        """The points along x, y and altitude. Refuses more than a plain search could record."""
        across = int(2 * self.range_m / self.step_m + 1e-9) + 1
        up = int((s.altitude_max_m - s.altitude_min_m) / self.altitude_step_m + 1e-9) + 1
        what = f"the throughputs of a grid of {across:,} × {across:,} × {up:,} points"
        check_memory(8 * across**2 * up, what, "raise step_m or altitude_step_m, or lower range_m")
        return across, across, up

    def points_m(self, problem: Problem, centre_m: Floats, indices: Ints) -> Floats:
        """The positions of (..., 3) indices. Those beyond the area lie on its edge."""
        corner_m = np.append(centre_m - self.range_m, problem.low_m[2])
        steps_m = np.array([self.step_m, self.step_m, self.altitude_step_m])
        return np.asarray(np.clip(corner_m + indices * steps_m, problem.low_m, problem.high_m))


def cluster_settings(share: float | None, rule: str) -> dict[str, Any]:
    """The scenario's settings for Algorithm 3's association."""
    if rule not in _RULES:
        raise InputError(f"invalid rule={rule!r}; {among(str(rule), _RULES)}")
    settings: dict[str, Any] = {"association": f"cluster-{rule}"}
    if share is not None:
        settings["uav_share"] = check_number("share", share, 0, 1)
    return settings


def exhaustive(
    users: Any,
    scenario: ScenarioLike | None = None,
    *,
    seed: int = 0,
    share: float | None = None,
    rule: str = "best-snr",
    range_m: float = RANGE_M,
    step_m: float = STEP_M,
    altitude_step_m: float = ALTITUDE_STEP_M,
) -> Placement:
    """Algorithm 3: each UAV takes the best grid point for its cluster, whatever its capacity.

    Args:
        users: (U, 3) metres, a file of users, the result of ``read_users``, or an environment.
        scenario: A preset's name, a TOML path or a ``Scenario``. The default is ``paper``.
        seed: Fixes shadowing and every random choice.
        share: The share of each cluster that its UAV serves; by default ``uav_share``.
        rule: Which users those are: ``best-snr`` or ``random``.
        range_m: How far the grid reaches from the centroid, in x and in y.
        step_m: The grid's step in x and y.
        altitude_step_m: Its step in altitude.

    Returns:
        The best points, with each cluster's share of users on its UAV.
    """
    grid = Grid(range_m, step_m, altitude_step_m)
    settings = cluster_settings(share, rule)
    problem = Problem.of(users, scenario, check_seed(seed)).replace(**settings)
    return problem.place(search_clusters(problem, grid))


def search_clusters(problem: Problem, grid: Grid, *, prune: bool = True) -> Floats:
    """(M, 3) the best points under a ``cluster-…`` rule. Spare UAVs double up on them."""
    s = problem.scenario
    shape, labels = grid.shape(s), problem.labels()
    alone = problem.replace(interference=False)  # The algorithm looks at one UAV at a time.
    prune = prune and problem.radio.channel.law is not None
    points_m = []
    for label, centre_m in enumerate(centroids_m(problem.users, labels)):
        cluster = _Cluster(alone, np.flatnonzero(labels == label), grid, centre_m)
        points_m.append(cluster.best_point_m(shape, prune))
    return np.resize(points_m, (s.n_uavs, 3))


class _Best(NamedTuple):
    """The best point so far: its gain over the HAP, and its index in the flattened grid."""

    gain_mbps: float = -math.inf
    point: int = 0

    def or_better(self, other: "_Best") -> "_Best":
        """The one with the greater gain. In a tie, the earlier point."""
        wins_a_tie = other.gain_mbps == self.gain_mbps and other.point < self.point
        return other if other.gain_mbps > self.gain_mbps or wins_a_tie else self


class _Cluster:
    """The search of one cluster. A block is the (2, 3) first and last index of part of the grid."""

    def __init__(self, problem: Problem, members: Ints, grid: Grid, centre_m: Floats) -> None:
        self._problem, self._grid, self._centre_m = problem, grid, centre_m
        self._count = share_count(len(members), problem.scenario.uav_share)
        if problem.scenario.association == "cluster-random":
            random_order = np.argsort(-problem.lottery()[members], kind="stable")
            members = members[random_order[: self._count]]
        self._members = members
        self._direct_mbps = problem.direct_mbps[members]
        self._weights = problem.weights()[members]

    def best_point_m(self, shape: tuple[int, int, int], prune: bool) -> Floats:
        """Lines 4 to 12. Of equally good points it gives the first, as the plain loops would."""
        if not self._count:
            return self._points_m(np.zeros(3, np.int64))
        best = self._branch_and_bound(shape) if prune else self._scan(shape)
        return self._points_m(np.array(np.unravel_index(best.point, shape)))

    def _batch_size(self) -> int:
        """How many points or blocks are worked on at once."""
        return max(_LINKS_AT_ONCE // len(self._members), 1)

    def _scan(self, shape: tuple[int, int, int]) -> _Best:
        """The best point, from scoring them all."""
        best, total, size = _Best(), math.prod(shape), self._batch_size()
        for first in range(0, total, size):
            indices = np.arange(first, min(first + size, total))
            best = best.or_better(self._best_of(indices, shape))
        return best

    def _branch_and_bound(self, shape: tuple[int, int, int]) -> _Best:
        """The best point. The search is depth first, so few blocks wait at any time."""
        best, size = _Best(), self._batch_size()
        whole_grid = [(0, 0, 0), np.subtract(shape, 1)]
        waiting = [np.array([whole_grid])]
        while waiting:
            blocks = waiting.pop()
            bounds_mbps = self._bounds_mbps(blocks)
            order = np.argsort(bounds_mbps)  # the most promising last
            is_one_point = (blocks[:, 0] == blocks[:, 1]).all(axis=1)

            # Score the single points that may win, and the middles of the most promising blocks.
            scored = is_one_point & (bounds_mbps >= best.gain_mbps)
            scored[order[-_PROMISING_BLOCKS:]] = True
            middles = blocks[scored].sum(axis=1) // 2
            indices = np.ravel_multi_index(tuple(middles.T), shape)
            best = best.or_better(self._best_of(indices, shape))

            # Split the other blocks that may still win.
            is_open = ~is_one_point & (bounds_mbps >= best.gain_mbps)
            parts = _split(blocks[order][is_open[order]])
            waiting += [parts[first : first + size] for first in range(0, len(parts), size)]
        return best

    def _points_m(self, indices: Ints) -> Floats:
        return self._grid.points_m(self._problem, self._centre_m, indices)

    def _best_of(self, indices: Ints, shape: tuple[int, int, int]) -> _Best:
        """Line 7: the best of the points with these indices in the flattened grid."""
        points_m = self._points_m(np.stack(np.unravel_index(indices, shape), axis=1))
        relay_mbps = self._problem.relay_mbps(points_m)[:, self._members]
        served = np.argsort(-relay_mbps, axis=1, kind="stable")[:, : self._count]
        gains_mbps = self._weights * (relay_mbps - self._direct_mbps)
        gains_mbps = np.take_along_axis(gains_mbps, served, axis=1).sum(axis=1)
        most_mbps = gains_mbps.max()
        return _Best(float(most_mbps), int(indices[gains_mbps == most_mbps].min()))

    def _bounds_mbps(self, blocks: Ints) -> Floats:
        """No point of a block gains more than this.

        A user whose greatest rate is below the least rates of ``count`` others is served nowhere in
        the block. The served gain at most what the best ``count`` of the rest can.
        """
        users = self._problem.users[self._members]
        least, most = rate_range_mbps(self._problem, users, self._points_m(blocks))
        most += _ROUNDING * (most + self._direct_mbps + self._problem.radio.bands.relay_mhz)
        may_be_served = most >= np.sort(least, axis=1)[:, -self._count, None]
        gains_mbps = np.where(may_be_served, self._weights * (most - self._direct_mbps), -np.inf)
        return np.asarray(np.sort(gains_mbps, axis=1)[:, -self._count :].sum(axis=1))


def _split(blocks: Ints) -> Ints:
    """Halve blocks along every axis on which they have more than one point, keeping their order."""
    for axis in range(3):
        middle = blocks[:, :, axis].sum(axis=1) // 2
        blocks = np.repeat(blocks, 2, axis=0)
        blocks[0::2, 1, axis], blocks[1::2, 0, axis] = middle, middle + 1
        blocks = blocks[blocks[:, 0, axis] <= blocks[:, 1, axis]]
    return blocks
