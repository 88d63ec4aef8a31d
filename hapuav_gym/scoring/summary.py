"""A comparison as plain rows: one a policy, or one an episode."""

from typing import Any

import numpy as np

from .measures import MEASURES, Measure, with_percents
from .records import Case, Entry, Record
from .statistics import Estimate, estimate, interquartile_mean, ratio, win_rate

Row = dict[str, Any]

_OF_THE_POLICY = frozenset(("observation", "replan_steps"))
_COVERED_BY_THE_BOUND = _OF_THE_POLICY | {
    "association",
    "uav_share",
    "start",
    "start_altitudes_m",
    "action",
}


def leading_measures(record: Record) -> list[Measure]:
    """Those that tell the story of a comparison. The first one ranks it.

    The last step's throughput does so only if UAVs settle for good. Where users move, it even
    falls on the step at which a planner's plan is stalest.
    """
    scenarios = [case.task["scenario"] for case in record.cases]
    fair = [s.get("objective") == "fair" for s in scenarios]
    weighted = any(s["energy_weight_mbps_per_w"] for s in scenarios)
    if all(fair) and not weighted:
        keys = "fair_mbps bound_percent mean_mbps worst_tenth_mbps"
    elif any(fair):
        keys = "mean_reward fair_mbps bound_percent energy_wh"
    elif weighted or any(s["battery_wh"] for s in scenarios):
        keys = "mean_reward mean_mbps energy_wh"
    elif any(case.users_move for case in record.cases) or any(map(_fades, scenarios)):
        keys = "mean_mbps energy_wh decision_ms"
    else:
        keys = "final_mbps mean_mbps optimum_percent"
    stored = record.cases[0].entries[0].episodes  # An earlier release stored fewer.
    return [m for m in map(MEASURES.__getitem__, keys.split()) if m.key in stored or m.is_derived]


def _fades(scenario: dict[str, Any]) -> bool:
    return {scenario["hap_fading"], scenario["uav_fading"]} != {"none"}


def own_task(entry: Entry) -> dict[str, Any]:
    """The settings that it declares and that give it another task than the case's."""
    return {name: value for name, value in entry.settings.items() if name not in _OF_THE_POLICY}


def changes_the_problem(entry: Entry) -> bool:
    """Whether it declares settings under which the case's bound need not hold."""
    return not entry.settings.keys() <= _COVERED_BY_THE_BOUND


def summarise(record: Record) -> list[list[Row]]:
    """For each case a row for each policy, the best first."""
    rank = leading_measures(record)[0].key
    return [
        sorted((_row(record, case, entry) for entry in case.entries), key=lambda row: -row[rank])
        for case in record.cases
    ]


def episode_rows(record: Record) -> list[Row]:
    """A row for each case, policy, seed and layout."""
    return [
        {
            **_names(record, case, entry),
            "seed_index": seed,
            "layout": layout,
            **{key: values[seed][layout] for key, values in entry.episodes.items()},
            **dict.fromkeys(("upper_bound_mbps", "fair_bound_mbps")),
            case.bounded: None if case.no_bound else case.upper_bounds_mbps[layout],
        }
        for case in record.cases
        for entry in case.entries
        for seed in range(len(entry.sources))
        for layout in range(record.episodes)
    ]


def _names(record: Record, case: Case, entry: Entry) -> Row:
    return {"policy": entry.label} | ({record.sweep: case.value} if record.sweep else {})


def _row(record: Record, case: Case, entry: Entry) -> Row:
    stored = {key: np.array(values) for key, values in entry.episodes.items()}
    if not (case.no_bound or entry.ignores_capacity or changes_the_problem(entry)):
        stored[case.bounded] = np.array(case.upper_bounds_mbps)
    values = with_percents(stored)
    row = _names(record, case, entry) | {
        "rule": entry.rule,
        "action": (case.task["scenario"] | entry.settings).get("action", "continuous"),
        "ignores_capacity": entry.ignores_capacity,
        "changes_task": bool(own_task(entry)),
        "seeds": len(entry.sources),
        "episodes": record.episodes,
    }

    def put(name: str, found: Estimate | None) -> None:
        row.update(zip((name, f"{name}_low", f"{name}_high"), found or [None] * 3, strict=True))

    rival = next((e for e in case.entries if e.label == record.against and e is not entry), None)
    for key, measure in MEASURES.items():
        own = values.get(key)
        put(key, None if own is None else estimate(own))
        if measure.paired:
            put(measure.variant("iqm"), None if own is None else estimate(own, interquartile_mean))
            lead, wins = None, None
            if own is not None and rival is not None and key in rival.episodes:
                other = np.array(rival.episodes[key])
                lead, wins = estimate(own, minus=other), win_rate(own, other)
            put(measure.variant("difference"), lead)
            row[measure.variant("win_rate")] = wins
    others_ms = np.array(rival.episodes["decision_ms"] if rival else 0.0)
    timed = values["decision_ms"].all() and others_ms.all()
    put("decision_ratio", ratio(values["decision_ms"], others_ms) if timed else None)
    return row
