"""Choosing the policies and the values of a sweep that a figure shows."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError, among
from ..scoring.records import PolicyRecord, Record, TaskRecord
from ..scoring.summary import Row
from .leaderboard import marked, show_value


class Shown(NamedTuple):
    """One policy in one case."""

    entry: PolicyRecord
    label: str  # with the mark that it has in the tables


class ShownCase(NamedTuple):
    """The chosen policies of one case."""

    case: TaskRecord
    policies: list[Shown]
    swept: Row  # the swept setting and its value; empty without a sweep

    @property
    def heading(self) -> str:
        """Such as ``n_uavs=3``; empty without a sweep."""
        return "".join(f"{name}={show_value(value)}" for name, value in self.swept.items())


def select(
    record: Record,
    summary: list[list[Row]],
    policies: str | Iterable[str] | None = None,
    at: Any = None,
) -> list[ShownCase]:
    """Choose from a comparison.

    Args:
        record: The comparison.
        summary: Its rows for each case, the best first.
        policies: A label, or some in the order in which to show them. Default: all, the best first.
        at: One value of the sweep. Default: all.

    Raises:
        InputError: The comparison has no such policy or value.
    """
    labels = _checked_labels(record, policies)
    chosen = []
    for case, rows in zip(record.cases, summary, strict=True):
        if at is None or _is_value(at, case.value):
            entries = {entry.label: entry for entry in case.entries}
            shown = {row["policy"]: Shown(entries[row["policy"]], marked(row)) for row in rows}
            swept = {record.sweep: case.value} if record.sweep else {}
            chosen.append(ShownCase(case, [shown[label] for label in labels or shown], swept))
    if at is not None and record.sweep is None:
        raise InputError(f"at={at!r} chooses a value of a sweep, and this comparison has none")
    if not chosen:
        values = ", ".join(show_value(case.value) for case in record.cases)
        raise InputError(f"the sweep has no {record.sweep}={at}; its values are {values}")
    return chosen


def _checked_labels(record: Record, policies: Any) -> list[str]:
    if policies is None:
        return []
    known = [entry.label for entry in record.cases[0].entries]
    is_one = isinstance(policies, str) or not isinstance(policies, Iterable)
    labels = [policies] if is_one else list(policies)
    if not labels:
        raise InputError("name at least one policy, or leave policies out to show them all")
    for label in labels:
        if label not in known:
            raise InputError(f"{label!r} is no compared policy's label; {among(str(label), known)}")
    return labels


def _is_value(given: Any, value: Any) -> bool:
    """Whether it is the stored value, or that value as the tables write it."""
    if isinstance(given, str):
        return given == show_value(value)
    return bool(np.array_equal(given, value))
