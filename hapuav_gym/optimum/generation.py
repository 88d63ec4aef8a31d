"""Column generation for problem (9): a placement, and user prices that prove how good it is."""

import time

import numpy as np

from ..arrays import Floats
from ..simulation.placement import Placement
from ..simulation.problem import Problem
from .fleet import Fleet
from .master import Master, Relaxation
from .pricing import Column, Pricing, Survey

_ROUNDING = 1e-9
"""The share added to the bound for rounding errors, which are near 1e-15 for each rate."""
_FIRST_STEP = 0.1
_ROUND_EVERY = 3


class Generation:
    """The search for one problem. Gains, worths and prices are all in Mbit/s."""

    def __init__(self, problem: Problem, gap_percent: float, time_limit_s: float) -> None:
        self._problem, self._n_uavs = problem, problem.scenario.n_uavs
        self._pricing = Pricing(problem)
        self._hap_only = float(problem.direct_mbps.sum())
        self._gap = max(gap_percent / 100, 10 * _ROUNDING)
        self._prices = np.zeros(len(problem.users))  # those with the lowest bound so far
        self._bound = np.inf  # on the gain

        picks = np.linspace(0, len(problem.users) - 1, self._n_uavs).astype(int)
        self._best = Fleet(self._pricing, problem.users[picks].clip(problem.low_m, problem.high_m))
        # The first calls compile the kernels, which the time limit does not cover.
        self._pricing.column(problem.low_m, self._prices)
        self._pricing.survey(self._prices, 0.0, 0.0, deadline=0.0)
        self._deadline = time.monotonic() + time_limit_s

    def run(self) -> tuple[Placement, float]:
        """The best placement found, and the bound on any placement's throughput."""
        self._place_greedily()
        if not self._is_done() and self._best.gain_mbps > 0:
            self._generate()
        return self._best.placement(), (self._hap_only + self._bound) * (1 + _ROUNDING)

    def _allowance(self) -> float:
        return (self._gap - 2 * _ROUNDING) * (self._hap_only + self._best.gain_mbps)

    def _is_done(self) -> bool:
        closed = self._bound - self._best.gain_mbps <= self._allowance()
        return closed or time.monotonic() > self._deadline

    def _survey(self, prices: Floats, par: float, deadline: float | None = None) -> Survey:
        """Search at these prices. Whatever they are, they give a bound (Lagrangian relaxation)."""
        tolerance = self._allowance() / (4 * self._n_uavs)
        survey = self._pricing.survey(prices, par, tolerance, deadline or self._deadline)
        bound = float(prices.sum() + self._n_uavs * survey.bound_mbps)
        if bound < self._bound:
            self._bound, self._prices = bound, prices.copy()
        return survey

    def _place_greedily(self) -> None:
        """Put each UAV where it adds most, with several UAVs from each survey."""
        fleet, placed = self._best, 0
        halfway = (time.monotonic() + self._deadline) / 2
        while placed < self._n_uavs:
            before = placed
            _, points_m, worths = self._survey(fleet.gains_mbps, 0.0, halfway)
            for point_m, worth in zip(points_m[: 20 * self._n_uavs], worths, strict=False):
                if placed == self._n_uavs or worth < worths[0] / 2 or time.monotonic() > halfway:
                    break
                column = self._pricing.column(point_m, fleet.gains_mbps)
                if (column.gains_mbps - fleet.gains_mbps[column.users]).sum() > 0.9 * worth:
                    fleet.put(placed, self._pricing.column(point_m, fleet.gains_mbps, climb=True))
                    placed += 1
            if placed == before:
                break
        fleet.settle(self._allowance() / 20, self._deadline)

    def _generate(self) -> None:
        """Alternate prices and columns. Prices stay within a step of the best so far (box-step)."""
        unit = self._best.gain_mbps / np.count_nonzero(self._best.gains_mbps)
        master = Master(len(self._prices), self._n_uavs, unit)
        self._try_own_prices(master)
        step, rounds = _FIRST_STEP * unit, 0
        while not self._is_done():
            low, high = np.maximum(self._prices - step, 0), self._prices + step
            relaxation = master.relax(low, high, self._deadline)
            if relaxation is None:
                break
            prices, par, _ = relaxation
            rounds += 1
            stalled = self._bound - (prices.sum() + self._n_uavs * par) < self._allowance() / 2
            if stalled or rounds % _ROUND_EVERY == 0:
                self._consider(master, _rounded(master.columns, relaxation))
            if stalled and step > 4 * unit:
                break
            step = 4 * step if stalled else max(step / 2, _FIRST_STEP * unit)
            self._add_columns(master, prices, par)
        if not self._is_done():
            self._consider(master, master.pack(self._prices, self._deadline))

    def _try_own_prices(self, master: Master) -> None:
        """The prices at which every UAV of the best placement is worth as much as the weakest."""
        columns = self._best.columns()
        par = min(float(column.gains_mbps.sum()) for column in columns)
        prices = np.zeros_like(self._prices)
        for column in columns:
            master.add(column)
            if len(column.users):
                prices[column.users] = _above_waterline(column.gains_mbps, par)
        self._add_columns(master, prices, par)

    def _add_columns(self, master: Master, prices: Floats, par: float) -> None:
        for point_m in self._survey(prices, par).points_m[: 20 + 4 * self._n_uavs]:
            if time.monotonic() < self._deadline:
                master.add(self._pricing.column(point_m, prices))

    def _consider(self, master: Master, columns: list[Column]) -> None:
        """Settle a fleet of these columns, with any UAVs left over where they are in the best."""
        fleet = Fleet(self._pricing, self._best.uavs)
        for m, column in enumerate(columns[: self._n_uavs]):
            fleet.put(m, column)
        fleet.settle(self._allowance() / 20, self._deadline)
        for column in fleet.columns():
            master.add(column)
        if fleet.gain_mbps > self._best.gain_mbps:
            self._best = fleet
            self._try_own_prices(master)


def _above_waterline(gains: Floats, kept: float) -> Floats:
    """What each gain has above the one level that leaves ``kept`` in all below it."""
    ordered = np.sort(gains)
    below = np.cumsum(ordered) + ordered * np.arange(len(gains))[::-1]
    return np.maximum(gains - np.interp(kept, [0, *below], [0, *ordered]), 0)


def _rounded(columns: list[Column], relaxation: Relaxation) -> list[Column]:
    """The columns in use, the largest shares first, less those whose users are mostly taken."""
    taken, chosen = np.zeros(len(relaxation.prices), bool), []
    for j in np.argsort(-relaxation.shares, kind="stable")[: np.sum(relaxation.shares > 1e-9)]:
        if taken[columns[j].users].mean() < 0.4:
            taken[columns[j].users] = True
            chosen.append(columns[j])
    return chosen
