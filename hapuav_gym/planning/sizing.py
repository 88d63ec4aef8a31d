"""The fewest UAVs that reach a throughput."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from ..optimum import Optimum
from ..optimum.ceiling import ceiling_mbps
from ..optimum.solver import GAP_PERCENT
from .site import Site

_ROUGH_GAP_PERCENT = 1.0
_ROUGH_SHARE, _CAREFUL_SHARE = 0.1, 0.5
"""How much of the time that is left one solve may take."""
_LEAST_TIME_S = 0.1
_OVERSHOOT = 1.5


@dataclass(frozen=True)
class Sizing:
    """The numbers of UAVs that were tried for a target."""

    target_mbps: float
    trials: list[Optimum]  # by rising number, from 0
    ceiling_mbps: float | None  # no number of UAVs gives more

    @property
    def chosen(self) -> Optimum:
        """The fewest that reach the target, or else the best of all."""
        reaching = (t for t in self.trials if t.throughput_mbps >= self.target_mbps)
        return next(reaching, max(self.trials, key=lambda t: t.throughput_mbps))

    @property
    def reached(self) -> bool:
        """Whether any number that was tried reaches the target."""
        return self.chosen.throughput_mbps >= self.target_mbps

    @property
    def proven_least_uavs(self) -> int:
        """No placement of fewer UAVs reaches the target: one more never lowers the optimum."""
        bounds = ((t.n_uavs, t.upper_bound_mbps) for t in self.trials)
        return max((n + 1 for n, b in bounds if b is not None and b < self.target_mbps), default=0)

    @property
    def proven_fewest(self) -> bool:
        """Whether the target is reached, and one UAV fewer is proved not to reach it."""
        return self.reached and self.proven_least_uavs == self.chosen.n_uavs

    @property
    def proven_impossible(self) -> bool:
        """Whether no number of UAVs can reach the target. More than one a user never helps."""
        above_ceiling = self.ceiling_mbps is not None and self.ceiling_mbps < self.target_mbps
        return above_ceiling or self.proven_least_uavs > len(self.chosen.users)


def find_fewest(
    site: Site,
    target_mbps: float,
    max_uavs: int,
    time_limit_s: float,
    report: Callable[[float, str], None],
) -> Sizing:
    """Add UAVs until the target is reached, then close in until one fewer falls short.

    Each number gets a rough solve, and a careful one only if that leaves the matter open. The
    solves share the time limit; a policy's own time comes on top.
    """
    trials, careful = {0: site.without_uavs()}, {0}
    most, ceiling = min(max_uavs, len(site.users)), ceiling_mbps(site.problem)

    def attempt(n_uavs: int, gap_percent: float, share: float) -> None:
        report(min(site.solving_s / time_limit_s, 1), f"trying {n_uavs} UAVs")
        left_s = max(share * (time_limit_s - site.solving_s), _LEAST_TIME_S)
        trials[n_uavs] = site.attempt(n_uavs, gap_percent, left_s, trials.get(n_uavs))

    while True:
        sizing = Sizing(target_mbps, _in_order(trials), ceiling)
        if (n_uavs := _next_number(sizing, most)) is not None:
            attempt(n_uavs, _ROUGH_GAP_PERCENT, _ROUGH_SHARE)
        elif (n_uavs := _in_doubt(sizing, careful)) is not None:
            careful.add(n_uavs)
            attempt(n_uavs, GAP_PERCENT, _CAREFUL_SHARE)
        else:
            return sizing


def _in_order(trials: dict[int, Optimum]) -> list[Optimum]:
    """By rising number, each with the lowest bound of any number that is at least as large."""
    ordered, lowest_mbps = [], math.inf
    for _, trial in sorted(trials.items(), reverse=True):
        if trial.upper_bound_mbps is not None:
            lowest_mbps = min(lowest_mbps, trial.upper_bound_mbps)
            trial = replace(trial, upper_bound_mbps=lowest_mbps)
        ordered.append(trial)
    return ordered[::-1]


def _next_number(sizing: Sizing, most: int) -> int | None:
    """A number to try, by the slope of the throughput, or None if the search has closed in."""
    if sizing.reached:
        high = sizing.chosen
        fewer = [t for t in sizing.trials if t.n_uavs < high.n_uavs]
        width = high.n_uavs - fewer[-1].n_uavs if fewer else 0
        if width <= 1:
            return None
        low, margin = fewer[-1], max(width // 8, 1)
        more = math.ceil((sizing.target_mbps - low.throughput_mbps) / _slope(low, high))
        return low.n_uavs + min(max(more, margin), width - margin)
    last = sizing.trials[-1]
    if last.n_uavs >= most:
        return None
    more = max(last.n_uavs, 1)
    if last.n_uavs and (slope := _slope(sizing.trials[-2], last)) > 0:
        needed = _OVERSHOOT * (sizing.target_mbps - last.throughput_mbps) / slope
        more = math.ceil(min(max(needed, more / 8), more))
    return min(last.n_uavs + more, most)


def _in_doubt(sizing: Sizing, careful: set[int]) -> int | None:
    """The number that most needs a careful solve: one fewer than the answer, then the answer."""
    n_uavs = sizing.chosen.n_uavs
    unsettled = [n_uavs - 1] if sizing.reached and not sizing.proven_fewest else []
    return next((n for n in (*unsettled, n_uavs) if n not in careful), None)


def _slope(fewer: Optimum, more: Optimum) -> float:
    return (more.throughput_mbps - fewer.throughput_mbps) / (more.n_uavs - fewer.n_uavs)
