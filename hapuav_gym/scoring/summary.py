"""A comparison as plain rows: one a policy, or one an episode."""

import math
from typing import Any, get_args

import numpy as np

from ..models.objectives import Bound
from ..utils.arrays import Floats
from .measures import Measure, with_percents
from .ranking import leading_measures, measures_of
from .records import PolicyRecord, Record, TaskRecord
from .statistics import Estimate, estimate, interquartile_mean, ratio, win_rate

Row = dict[str, Any]

OTHER_KEYS = (
    *("policy", "rule", "action", "ignores_capacity", "changes_task", "seeds", "episodes"),
    *("decision_ratio", "decision_ratio_low", "decision_ratio_high", "seed_index", "layout"),
    *get_args(Bound),
)
"""The keys of rows that belong to no measure."""

# A task fixes the world and its score. How a policy sees, acts and is rewarded is its own affair.
_OF_THE_POLICY = frozenset(("observation", "action", "reward_fn", "replan_steps"))
_COVERED_BY_THE_BOUND = _OF_THE_POLICY | {"association", "uav_share", "start", "start_altitudes_m"}


def task_changes(entry: PolicyRecord) -> dict[str, Any]:
    """Those of a policy's own settings that give it another task than the case's."""
    return {name: value for name, value in entry.settings.items() if name not in _OF_THE_POLICY}


def changes_the_problem(entry: PolicyRecord) -> bool:
    """Whether it declares settings under which the case's bound need not hold."""
    return not entry.settings.keys() <= _COVERED_BY_THE_BOUND


def keys_of(measure: Measure) -> set[str]:
    """Every key that a measure can take in a row."""
    estimates = (measure.key, measure.variant("iqm"), measure.variant("difference"))
    keys = {key + ending for key in estimates for ending in ("", "_low", "_high")}
    return keys | {measure.variant("win_rate")}


def summarise(record: Record) -> list[list[Row]]:
    """For each case a row for each policy, the best first."""
    measures, ranked = list(measures_of(record).values()), leading_measures(record)[0]

    def best_first(row: Row) -> float:
        if row[ranked.key] is None:
            return math.inf
        return float(row[ranked.key] if ranked.better == "lower" else -row[ranked.key])

    return [
        sorted((_row(record, case, entry, measures) for entry in case.entries), key=best_first)
        for case in record.cases
    ]


def episode_rows(record: Record) -> list[Row]:
    """A row for each case, policy, seed and layout. All have the same keys."""
    measured = [key for entry in record.entries for key in entry.episodes]
    empty = dict.fromkeys([*measured, *get_args(Bound)])
    rows = []
    for case in record.cases:
        for entry in case.entries:
            for seed, layout in np.ndindex(len(entry.sources), record.episodes):
                row = _names(record, case, entry) | {"seed_index": seed, "layout": layout} | empty
                row |= {key: values[seed][layout] for key, values in entry.episodes.items()}
                if case.bounded and _is_bounded(case, entry):
                    row[case.bounded] = case.upper_bounds_mbps[layout]
                rows.append(row)
    return rows


def _names(record: Record, case: TaskRecord, entry: PolicyRecord) -> Row:
    return {"policy": entry.label} | ({record.sweep: case.value} if record.sweep else {})


def _is_bounded(case: TaskRecord, entry: PolicyRecord) -> bool:
    """Whether the case has a bound, and this policy cannot escape it."""
    return not (case.no_bound or entry.ignores_capacity or changes_the_problem(entry))


def _values(case: TaskRecord, entry: PolicyRecord) -> dict[str, Floats]:
    """(seeds, layouts) every measure that the policy has a value of."""
    stored = {key: np.array(values) for key, values in entry.episodes.items()}
    if case.bounded and _is_bounded(case, entry):
        stored[case.bounded] = np.array(case.upper_bounds_mbps)
    return stored | with_percents(stored)


def _row(record: Record, case: TaskRecord, entry: PolicyRecord, measures: list[Measure]) -> Row:
    row = _names(record, case, entry) | {
        "rule": entry.rule,
        "action": (case.task["scenario"] | entry.settings).get("action", "continuous"),
        "ignores_capacity": entry.ignores_capacity,
        "changes_task": bool(task_changes(entry)),
        "seeds": len(entry.sources),
        "episodes": record.episodes,
    }
    values = _values(case, entry)
    baselines = [
        each for each in case.entries if each.label == record.against and each is not entry
    ]
    baseline_values = _values(case, baselines[0]) if baselines else {}
    for measure in measures:
        own = values.get(measure.key)
        row |= _columns(measure.key, None if own is None else estimate(own))
        if measure.paired:
            row |= _paired_columns(measure, own, baseline_values.get(measure.key))
    own_ms, baseline_ms = values["decision_ms"], baseline_values.get("decision_ms", np.zeros(1))
    both_timed = own_ms.all() and baseline_ms.all()
    return row | _columns("decision_ratio", ratio(own_ms, baseline_ms) if both_timed else None)


def _paired_columns(measure: Measure, own: Floats | None, baseline: Floats | None) -> Row:
    iqm, difference, wins = None, None, None
    if own is not None:
        iqm = estimate(own, interquartile_mean)
    if own is not None and baseline is not None:
        difference, wins = estimate(own, minus=baseline), win_rate(own, baseline, measure.better)
    return {
        **_columns(measure.variant("iqm"), iqm),
        **_columns(measure.variant("difference"), difference),
        measure.variant("win_rate"): wins,
    }


def _columns(key: str, found: Estimate | None) -> Row:
    value, low, high = found or (None, None, None)
    return {key: value, f"{key}_low": low, f"{key}_high": high}
