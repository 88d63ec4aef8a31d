"""A feasible placement and association, and the moves that improve it."""

import time

import numpy as np

from ..kernels.greedy import HAP
from ..models.association import optimal
from ..simulation.placement import Placement
from ..utils.arrays import Floats
from .pricing import Column, Pricing

_MOST_RATES = 2_000_000
MOST_LINKS = 50_000
"""The exact association cannot be interrupted, so it is left out above this many useful links."""


class Fleet:
    """UAVs at (M, 3) points, at first without users."""

    def __init__(self, pricing: Pricing, uavs: Floats) -> None:
        self._pricing, self._problem = pricing, pricing.problem
        self.uavs = uavs.copy()
        self.serving = np.full(len(self._problem.users), HAP)
        self.gains_mbps = np.zeros(len(self.serving))  # over the direct rates

    @property
    def gain_mbps(self) -> float:
        """The throughput above the HAP's alone."""
        return float(self.gains_mbps.sum())

    def columns(self) -> list[Column]:
        """Each UAV with its users."""
        members = (np.flatnonzero(self.serving == m) for m in range(len(self.uavs)))
        return [
            Column(point.copy(), users, self.gains_mbps[users])
            for point, users in zip(self.uavs, members, strict=True)
        ]

    def put(self, m: int, column: Column) -> None:
        """Move a UAV that has no users, and give it these, whoever served them."""
        self.uavs[m] = column.point_m
        self.serving[column.users], self.gains_mbps[column.users] = m, column.gains_mbps

    def settle(self, tolerance: float, deadline: float) -> None:
        """Let each UAV climb, then associate again, for as long as that gains anything."""
        self._associate()
        before = -np.inf
        while self.gain_mbps > before + tolerance and time.monotonic() < deadline:
            before = self.gain_mbps
            for m in range(len(self.uavs)):
                if time.monotonic() < deadline:
                    self._renew(m, climb=True)
            self._associate_exactly()

    def placement(self) -> Placement:
        """The outcome, with the environment's own rates."""
        problem = self._problem
        rates_mbps = problem.direct_mbps.copy()
        for column in self.columns():
            rates_mbps[column.users] = problem.relay_mbps(column.point_m[None])[0, column.users]
        hap_only_mbps = float(problem.direct_mbps.sum())
        return Placement(problem.users.copy(), self.uavs, self.serving, rates_mbps, hap_only_mbps)

    def _renew(self, m: int, *, climb: bool) -> None:
        """A UAV picks its users anew. Another's user costs what that one would lose."""
        own = self.serving == m
        self.serving[own], self.gains_mbps[own] = HAP, 0
        self.put(m, self._pricing.column(self.uavs[m], self.gains_mbps, climb=climb))

    def _associate(self) -> None:
        if not self._associate_exactly():
            for m in np.setdiff1d(np.arange(len(self.uavs)), self.serving):
                self._renew(m, climb=False)

    def _associate_exactly(self) -> bool:
        problem, n_uavs = self._problem, len(self.uavs)
        if n_uavs * len(self.serving) > _MOST_RATES:
            return False
        gains = self._pricing.weights * (problem.relay_mbps(self.uavs) - problem.direct_mbps)
        if np.count_nonzero(gains > 0) > MOST_LINKS:
            return False
        self.serving = optimal(gains, problem.scenario.uav_capacity)
        chosen = gains[self.serving, np.arange(len(self.serving))]
        self.gains_mbps = np.where(self.serving == HAP, 0.0, chosen)
        return True
