"""Rows that stand for many users, and samples of them."""

import numpy as np

from ..errors import InputError
from ..utils.arrays import Floats, Ints
from ..utils.limits import MAX_USERS
from .numerals import read_numbers
from .rows import Identity
from .table import Cells, Doubt, quoted

_GOLDEN = (5**0.5 - 1) / 2


def read_counts(cells: Cells, mark: str, notes: list[str]) -> Floats:
    """Each row's people. An empty cell is nobody, and so is a grid's negative mark for no data."""
    counts = read_numbers(cells, mark, optional=True)
    if len(unknown := np.flatnonzero(~(counts >= 0))):
        where = cells.places.names(unknown)
        notes.append(
            Doubt(f"{quoted(cells.name)} is empty or negative in {where}, which count as nobody")
        )
    if not (counts > 0).any():
        raise InputError(f"{quoted(cells.name)} counts nobody; pass another count_column")
    return np.where(counts > 0, counts, 0.0)


def copies(
    cells: Cells | None, counts: Floats, who: Identity, sample: int | None, notes: list[str]
) -> Ints:
    """How many users each id stands for."""
    weights = np.zeros(len(who.ids))
    weights[who.users[::-1]] = counts[::-1]
    for row in np.flatnonzero(weights[who.users] != counts)[:1]:
        assert cells is not None
        raise cells.fault(
            row, "but the same id has another count before; keep the rows of one time"
        )
    total = sample or max(round(weights.sum()), 1)
    if total > MAX_USERS:
        raise InputError(
            f"counts {total:,} users, above the limit of {MAX_USERS:,}; pass sample=1000"
        )
    if sample is None and (weights % 1).any():
        notes.append(f"the counts add up to {weights.sum():.6g}, and became {total:,} whole users")
    return largest_remainder(weights, total)


def largest_remainder(weights: Floats, total: int) -> Ints:
    """Whole shares of ``total``. Ties are spread over the rows, so that no region is favoured."""
    quotas = weights * total / weights.sum()
    shares: Ints = np.floor(quotas + 1e-9).astype(np.int64)
    order = np.lexsort((np.arange(len(weights)) * _GOLDEN % 1, (shares - quotas).round(9)))
    shares[order[: total - shares.sum()]] += 1
    return shares


def copied_ids(ids: tuple[str, ...], counts: Ints) -> tuple[str, ...]:
    """``Mill#1``, ``Mill#2`` and so on, where an id stands for several."""
    kept = np.flatnonzero(counts).tolist()
    return tuple(
        f"{ids[i]}#{n + 1}" if counts[i] > 1 else ids[i] for i in kept for n in range(counts[i])
    )
