"""The set-packing problem over the columns found so far, solved by HiGHS.

Nothing that is proved rests on these answers: they only suggest prices and placements.
"""

import time
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, linprog, milp
from scipy.sparse import csr_array

from ..utils.arrays import Floats, Ints
from .pricing import Column
from .quotas import Quotas, counted

_MOST_CHOICES = 1000
_MOST_NODES = 200
_UNUSED = 1e-9
_TOLL_STEPS = 10
"""A toll is set against a whole UAV's worth, so it moves further than a user's price."""


class Relaxation(NamedTuple):
    """The linear programme's answer."""

    prices: Floats  # (U + Q,) of each user, then of each quota
    par_mbps: float  # the price of a UAV
    gain_mbps: float  # of everything at those prices
    columns: list[Column]  # those in use, the largest share first
    shares: Floats


class _Entry(NamedTuple):
    column: Column
    rows: Ints  # what it takes: its users, its quotas, and a UAV
    gain_mbps: float


class Master:
    """Choose at most ``n_uavs`` columns, within the quotas and with no user in common."""

    def __init__(self, n_users: int, n_uavs: int, quotas: Quotas, unit_mbps: float) -> None:
        self._n_users, self._quotas = n_users, quotas
        self._room = np.concatenate([np.ones(n_users), [q.most for q in quotas], [n_uavs]])
        self._unit_mbps = unit_mbps  # a typical user's gain: HiGHS's tolerances are absolute
        self.additions = 0
        self._entries: dict[bytes, _Entry] = {}

    @property
    def columns(self) -> list[Column]:
        """All that were kept."""
        return [entry.column for entry in self._entries.values()]

    def add(self, column: Column) -> None:
        """Keep a column, unless a better one takes the same users and quotas."""
        others = np.flatnonzero([*counted(self._quotas, column.point_m[None])[0], True])
        rows = np.concatenate([column.users, self._n_users + others])
        known, gain_mbps = self._entries.get(rows.tobytes()), float(column.gains_mbps.sum())
        if gain_mbps > (known.gain_mbps if known else 0):
            self._entries[rows.tobytes()] = _Entry(column, rows, gain_mbps)
            self.additions += 1

    def relax(self, centre: Floats, step: float, deadline: float) -> Relaxation | None:
        """The relaxation, with prices within a step of the centre's; None if HiGHS gives up."""
        entries = list(self._entries.values())
        uses, gains, rows = self._matrix(entries)
        steps = np.where(np.arange(len(centre)) < self._n_users, step, _TOLL_STEPS * step)
        low, high = np.append(np.maximum(centre - steps, 0), 0), np.append(centre + steps, np.inf)
        result = linprog(  # type: ignore[call-overload]  # the stubs leave out sparse matrices
            self._room[rows],
            A_ub=-uses,
            b_ub=-gains,
            bounds=np.column_stack([low, high])[rows] / self._unit_mbps,
            method="highs-ds",
            options={"time_limit": _left_s(deadline), "presolve": False},
        )
        if not result.success:
            return None
        values, shares = low, -result["ineqlin"].marginals
        values[rows] = np.maximum(result.x, 0) * self._unit_mbps
        used = np.argsort(-shares, kind="stable")[: np.count_nonzero(shares > _UNUSED)]
        gain_mbps, columns = float(values @ self._room), [entries[j].column for j in used]
        return Relaxation(values[:-1], float(values[-1]), gain_mbps, columns, shares[used])

    def pack(self, prices: Floats, deadline: float) -> list[Column]:
        """The best whole choice among the columns that are worth most at these prices."""
        entries = sorted(
            self._entries.values(), key=lambda e: prices[e.rows[:-1]].sum() - e.gain_mbps
        )[:_MOST_CHOICES]
        uses, gains, rows = self._matrix(entries)
        result = milp(
            -gains,
            constraints=LinearConstraint(uses.T, ub=self._room[rows]),
            integrality=np.ones(len(entries), np.int64),
            bounds=Bounds(0, 1),
            # Undoing a presolve can make HiGHS print to stdout, whatever its options say.
            options={"time_limit": _left_s(deadline), "node_limit": _MOST_NODES, "presolve": False},
        )
        if result.x is None:
            return []
        return [entries[j].column for j in np.flatnonzero(result.x > 0.5)]

    def _matrix(self, entries: list[_Entry]) -> tuple["csr_array[np.float64]", Floats, Ints]:
        """(N, R) what each entry takes, (N,) its gain, and the (R,) rows that any of them takes."""
        rows, taken = np.unique(np.concatenate([e.rows for e in entries]), return_inverse=True)
        starts = np.cumsum([0, *(len(e.rows) for e in entries)])
        uses = csr_array((np.ones(len(taken)), taken, starts), (len(entries), len(rows)))
        return uses, np.array([e.gain_mbps for e in entries]) / self._unit_mbps, rows


def _left_s(deadline: float) -> float:
    return max(deadline - time.monotonic(), 1e-3)
