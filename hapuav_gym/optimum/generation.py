"""Branch and price for problem (9): a placement, and prices that prove how good it is."""

import time
from dataclasses import dataclass, field

import numpy as np

from ..simulation.placement import Placement
from ..simulation.problem import Problem
from ..utils.arrays import Floats
from .fleet import Fleet
from .master import Master, Relaxation
from .pricing import ROUNDING, Column, Pricing, Survey, with_rounding
from .quotas import Quota, Quotas, opposite_quotas

_FIRST_STEP, _LAST_STEP = 0.05, 16
_ROUND_EVERY = 3
_MOST_BRANCHES = 31
_PACK_AT_BRANCH = 3


@dataclass(eq=False)
class _Branch:
    """The placements that keep some quotas."""

    quotas: Quotas
    prices: Floats  # (U + Q,) those with the lowest bound so far
    bound: float = np.inf  # on the gain
    columns: list[Column] = field(default_factory=list)
    exhausted: bool = False

    def within(self, quota: Quota) -> "_Branch":
        return _Branch((*self.quotas, quota), np.append(self.prices, 0), self.bound, self.columns)


class Generation:
    """The search for one problem. Gains, worths and prices are all in weighted Mbit/s."""

    def __init__(
        self, problem: Problem, weights: Floats, gap_percent: float, time_limit_s: float
    ) -> None:
        self._problem, self._n_uavs = problem, problem.scenario.n_uavs
        self._n_users = len(problem.users)
        self._pricing = Pricing(problem, weights)
        self._hap_only = float(self._pricing.direct_mbps.sum())
        self._gap = max(gap_percent / 100, 10 * ROUNDING)
        self._branch = _Branch((), np.zeros(self._n_users))  # the one being worked on

        picks = np.linspace(0, self._n_users - 1, self._n_uavs).astype(int)
        start = problem.users[None, picks].clip(problem.low_m, problem.high_m)
        self._best = Fleet(self._pricing, problem.legal(start)[0])
        # The first calls compile the kernels, which the time limit does not cover.
        self._pricing.column(problem.low_m, self._branch.prices)
        self._survey(self._branch.prices, 0.0, deadline=0.0)
        self._deadline = time.monotonic() + time_limit_s

    def run(self) -> tuple[Placement, float]:
        """The best placement found, and the bound on any placement's throughput."""
        self._place_greedily()
        leaves = [self._branch]
        for number in range(_MOST_BRANCHES):
            if self._is_done() or self._branch.exhausted or self._best.gain_mbps <= 0:
                break
            leaves.remove(self._branch)
            leaves += self._explore(pack=number == _PACK_AT_BRANCH)
            self._branch = max(leaves, key=lambda leaf: leaf.bound)
        bound_mbps = with_rounding(self._hap_only + self._branch.bound, self._problem)
        return self._best.placement(), bound_mbps

    def _allowance(self) -> float:
        return (self._gap - 2 * ROUNDING) * (self._hap_only + self._best.gain_mbps)

    def _is_done(self) -> bool:
        closed = self._branch.bound - self._best.gain_mbps <= self._allowance()
        return closed or time.monotonic() > self._deadline

    def _survey(self, prices: Floats, par: float, deadline: float) -> Survey:
        """Search at these prices. Whatever they are, they give a bound (Lagrangian relaxation)."""
        branch, tolerance = self._branch, self._allowance() / (4 * self._n_uavs)
        survey = self._pricing.survey(prices, branch.quotas, par, tolerance, deadline)
        tolls = prices[self._n_users :] @ [quota.most for quota in branch.quotas]
        bound = float(prices[: self._n_users].sum() + tolls + self._n_uavs * survey.bound_mbps)
        if bound < branch.bound:
            branch.bound, branch.prices = bound, prices.copy()
        return survey

    def _place_greedily(self) -> None:
        """Put each UAV where it adds most, with several UAVs from each survey."""
        fleet, placed = self._best, 0
        halfway = (time.monotonic() + self._deadline) / 2
        while placed < self._n_uavs:
            before = placed
            survey = self._survey(fleet.gains_mbps, 0.0, halfway)
            points_m, worths = survey.points_m, survey.worths_mbps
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

    def _explore(self, *, pack: bool) -> list[_Branch]:
        """Lower the branch's bound, and give what takes its place: its two halves, or itself."""
        branch, unit = self._branch, self._best.gain_mbps / np.count_nonzero(self._best.gains_mbps)
        master = Master(self._n_users, self._n_uavs, branch.quotas, unit)
        for column in branch.columns:
            master.add(column)
        if not branch.quotas:
            self._try_own_prices(master)
        quotas = self._generate(master, unit)
        if (pack or not quotas) and not self._is_done():
            self._consider(master, master.pack(branch.prices, self._deadline))
        branch.columns, branch.exhausted = master.columns, True
        return [branch.within(quota) for quota in quotas] or [branch]

    def _generate(self, master: Master, unit: float) -> Quotas:
        """Alternate prices and columns, until the gap is closed or it takes quotas to close it.

        Prices stay within a step of the best so far, or they would swing wildly (box-step).
        """
        branch, step, rounds = self._branch, _FIRST_STEP * unit, 0
        seen = (-1, np.inf)
        while not self._is_done():
            boxed = master.relax(branch.prices, step, self._deadline)
            if boxed is None:
                break
            rounds += 1
            # A survey that runs out of memory can bring neither a column nor a lower bound.
            before, seen = seen, (master.additions, branch.bound)
            stalled = seen == before or branch.bound - boxed.gain_mbps < self._allowance() / 2
            if stalled or rounds % _ROUND_EVERY == 0:
                self._consider(master, _rounded(boxed.columns))
                stuck = stalled and step > _LAST_STEP * unit
                if stuck or self._is_near_its_limit(boxed):
                    quotas = self._quotas_needed(master, stuck=stuck)
                    if quotas or stuck:
                        return quotas
            step = 4 * step if stalled else max(step / 2, _FIRST_STEP * unit)
            self._add_columns(master, boxed.prices, boxed.par_mbps)
        return ()

    def _quotas_needed(self, master: Master, *, stuck: bool) -> Quotas:
        """Those that cut off the relaxation at free prices, unless it rounds to a placement."""
        free = master.relax(self._branch.prices, np.inf, self._deadline)
        if free is None or not free.columns:
            return ()
        self._consider(master, _rounded(free.columns))
        if not (stuck or self._is_near_its_limit(free)):
            return ()
        points_m = np.array([column.point_m for column in free.columns])
        return opposite_quotas(points_m, free.shares, self._n_uavs)

    def _is_near_its_limit(self, relaxation: Relaxation) -> bool:
        """No prices bring the bound below a relaxation's gain: is that most of the gap?"""
        lead = relaxation.gain_mbps - self._best.gain_mbps
        return lead > max(self._allowance() / 2, self._branch.bound - relaxation.gain_mbps)

    def _try_own_prices(self, master: Master) -> None:
        """The prices at which every UAV of the best placement is worth as much as the weakest."""
        columns = self._best.columns()
        par = min(float(column.gains_mbps.sum()) for column in columns)
        prices = np.zeros_like(self._branch.prices)
        for column in columns:
            master.add(column)
            if len(column.users):
                prices[column.users] = _above_waterline(column.gains_mbps, par)
        self._add_columns(master, prices, par)

    def _add_columns(self, master: Master, prices: Floats, par: float) -> None:
        if self._is_done():
            return
        for point_m in self._survey(prices, par, self._deadline).points_m[: 20 + 4 * self._n_uavs]:
            if not self._is_done():
                master.add(self._pricing.column(point_m, prices[: self._n_users]))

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
    level = float(np.interp(kept, [0, *below], [0, *ordered]))
    return np.maximum(gains - level, 0)


def _rounded(columns: list[Column]) -> list[Column]:
    """The columns, less those whose users mostly belong to earlier ones."""
    taken: set[int] = set()
    chosen = []
    for column in columns:
        users = column.users.tolist()
        if len(taken.intersection(users)) < 0.4 * len(users):
            taken.update(users)
            chosen.append(column)
    return chosen
