"""The set-packing problem over the columns found so far, solved by HiGHS.

Nothing that is proved rests on these answers: they only suggest prices and placements.
"""

import time
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, linprog, milp
from scipy.sparse import csr_array

from ..arrays import Floats
from .pricing import Column

_MOST_CHOICES = 1000
_MOST_NODES = 200


class Relaxation(NamedTuple):
    """The linear programme's answer."""

    prices: Floats  # (U,)
    par_mbps: float  # the price of a UAV
    shares: Floats  # how much of each column is used


class Master:
    """Choose at most ``n_uavs`` columns with no user in common, for the greatest gain."""

    def __init__(self, n_users: int, n_uavs: int, unit_mbps: float) -> None:
        self._n_users, self._n_uavs = n_users, n_uavs
        self._unit_mbps = unit_mbps  # a typical user's gain: HiGHS's tolerances are absolute
        self._by_users: dict[bytes, Column] = {}

    @property
    def columns(self) -> list[Column]:
        """The columns, in the order of ``Relaxation.shares``."""
        return list(self._by_users.values())

    def add(self, column: Column) -> None:
        """Keep a column, unless the same users have a better one."""
        key = column.users.tobytes()
        known = self._by_users.get(key)
        if key and (known is None or column.gains_mbps.sum() > known.gains_mbps.sum()):
            self._by_users[key] = column

    def relax(self, low: Floats, high: Floats, deadline: float) -> Relaxation | None:
        """The dual of the relaxation, with prices held in a range; None if HiGHS gives up."""
        uses, gains = self._matrix(self.columns)
        rows = np.unique(uses.indices)
        costs = np.append(np.ones(self._n_users), self._n_uavs)
        limits = np.column_stack([np.append(low, 0), np.append(high, np.inf)]) / self._unit_mbps
        result = linprog(
            costs[rows],
            A_ub=-uses[:, rows],
            b_ub=-gains,
            bounds=limits[rows],
            method="highs-ds",
            options={"time_limit": _left_s(deadline), "presolve": False},
        )
        if not result.success:
            return None
        values = np.append(low, 0)
        values[rows] = np.maximum(result.x, 0) * self._unit_mbps
        return Relaxation(values[:-1], float(values[-1]), -result["ineqlin"].marginals)

    def pack(self, prices: Floats, deadline: float) -> list[Column]:
        """The best whole choice among the columns that are worth most at these prices."""
        columns = sorted(self.columns, key=lambda c: (prices[c.users] - c.gains_mbps).sum())
        columns = columns[:_MOST_CHOICES]
        uses, gains = self._matrix(columns)
        rows = np.unique(uses.indices)
        room = np.append(np.ones(self._n_users), self._n_uavs)
        result = milp(
            -gains,
            constraints=LinearConstraint(uses[:, rows].T, ub=room[rows]),
            integrality=np.ones(len(columns), np.int64),
            bounds=Bounds(0, 1),
            # Undoing a presolve can make HiGHS print to stdout, whatever its options say.
            options={"time_limit": _left_s(deadline), "node_limit": _MOST_NODES, "presolve": False},
        )
        return [] if result.x is None else [columns[j] for j in np.flatnonzero(result.x > 0.5)]

    def _matrix(self, columns: list[Column]) -> tuple["csr_array[np.float64]", Floats]:
        """(N, U + 1) the users, and the one UAV, that each column takes; (N,) its gain."""
        ends = np.cumsum([len(column.users) for column in columns])
        taken = np.insert(np.concatenate([c.users for c in columns]), ends, self._n_users)
        starts = np.append(0, ends + np.arange(1, len(ends) + 1))
        uses = csr_array((np.ones(len(taken)), taken, starts), (len(ends), self._n_users + 1))
        gains = np.add.reduceat(np.concatenate([c.gains_mbps for c in columns]), [0, *ends[:-1]])
        return uses, gains / self._unit_mbps


def _left_s(deadline: float) -> float:
    return max(deadline - time.monotonic(), 1e-3)
