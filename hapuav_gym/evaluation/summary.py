"""A comparison as plain rows: one a policy, or one an episode."""

from typing import Any

import numpy as np

from ..arrays import Floats
from .records import MEASURES, Case, Entry, Record
from .statistics import Estimate, estimate, interquartile_mean, ratio, win_rate

Row = dict[str, Any]

_COVERED_BY_THE_BOUND = frozenset(
    ("association", "uav_share", "observation", "replan_steps", "start", "start_altitudes_m")
)


def ranking_measure(record: Record) -> str:
    """``final`` where users stand still, and ``mean`` where they move."""
    return "mean" if any(case.users_move for case in record.cases) else "final"


def changes_the_problem(entry: Entry) -> bool:
    """Whether it declares settings under which the case's bound need not hold."""
    return not entry.settings.keys() <= _COVERED_BY_THE_BOUND


def summarise(record: Record) -> list[list[Row]]:
    """For each case a row for each policy, the best first."""
    rank = f"{ranking_measure(record)}_mbps"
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
            **{measure: entry.episodes[measure][seed][layout] for measure in MEASURES},
            "upper_bound_mbps": None if case.no_bound else case.upper_bounds_mbps[layout],
        }
        for case in record.cases
        for entry in case.entries
        for seed in range(len(entry.sources))
        for layout in range(record.episodes)
    ]


def _names(record: Record, case: Case, entry: Entry) -> Row:
    return {"policy": entry.label} | ({record.sweep: case.value} if record.sweep else {})


def _percent(values: Floats, of: Any) -> Floats | None:
    return 100 * values / np.array(of) if np.all(of) else None


def _row(record: Record, case: Case, entry: Entry) -> Row:
    values = {measure: np.array(entry.episodes[measure]) for measure in MEASURES}
    final_mbps, hap_only_mbps = values["final_mbps"], values.pop("hap_only_mbps")
    bounded = not (case.no_bound or entry.ignores_capacity or changes_the_problem(entry))
    shares = {
        "optimum_percent": _percent(final_mbps, case.upper_bounds_mbps) if bounded else None,
        "gain_percent": _percent(final_mbps - hap_only_mbps, hap_only_mbps),
    }
    row = _names(record, case, entry) | {
        "rule": entry.rule,
        "ignores_capacity": entry.ignores_capacity,
        "seeds": len(entry.sources),
        "episodes": record.episodes,
    }

    def put(name: str, found: Estimate | None) -> None:
        row.update(zip((name, f"{name}_low", f"{name}_high"), found or [None] * 3, strict=True))

    for name, series in (values | shares).items():
        put(name, None if series is None else estimate(series))
    rival = next((e for e in case.entries if e.label == record.against and e is not entry), None)
    for kind in ("final", "mean"):
        own = values[f"{kind}_mbps"]
        other = None if rival is None else np.array(rival.episodes[f"{kind}_mbps"])
        put(f"{kind}_iqm_mbps", estimate(own, interquartile_mean))
        put(f"{kind}_difference_mbps", None if other is None else estimate(own, minus=other))
        row[f"{kind}_win_rate"] = None if other is None else win_rate(own, other)
    others_ms = np.array(rival.episodes["decision_ms"] if rival else 0.0)
    timed = values["decision_ms"].all() and others_ms.all()
    put("decision_ratio", ratio(values["decision_ms"], others_ms) if timed else None)
    return row
