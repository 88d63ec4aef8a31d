"""A comparison's rows as tables for 80 columns, and the notes that go under them."""

import json
import math
import textwrap
from collections.abc import Iterator
from typing import Any

from ..scoring.measures import MEASURES, Measure
from ..scoring.records import Case, Record
from ..scoring.summary import Row, leading_measures
from .tables import Table

_VALUES_A_TABLE = 4
_MOST_DECIMALS = 4


def show_value(value: Any) -> str:
    """A setting's value as ``--set`` takes it."""
    if isinstance(value, float):
        return f"{value:.12g}"
    return value if isinstance(value, str) else json.dumps(value).replace("null", "none")


def marked(row: Row) -> str:
    """The label, with a star if the policy ignores the capacity, or a dagger for another task."""
    mark = " *" if row["ignores_capacity"] else " †" * row["changes_task"]
    return f"{row['policy']}{mark}"


def counted(count: int, noun: str) -> str:
    """Such as ``1 layout`` and ``2 layouts``."""
    return f"{count} {noun}" + "s" * (count != 1)


def headline(record: Record) -> str:
    """The environment and the number of layouts."""
    return f"{record.task['env_id']}, {counted(record.episodes, 'layout')}"


def cell(row: Row, name: str, decimals: int = 2, sign: str = "") -> str:
    """A row's value with its interval."""
    value, high = row[name], row[f"{name}_high"]
    if value is None:
        return ""
    text = f"{value:{sign}z.{decimals}f}"
    if high is None:
        return text
    # Rounding up keeps a narrow interval from looking like none at all.
    half_width = math.ceil(round((high - value) * 10**decimals, 6)) / 10**decimals
    return f"{text} ± {half_width:.{decimals}f}"


def _decimals(value: float, digits: int) -> int:
    """Those that show this many significant digits."""
    return min(max(digits - 1 - math.floor(math.log10(value or 1)), 0), _MOST_DECIMALS)


def _ratio_cell(row: Row, name: str) -> str:
    """A ratio's interval is lopsided, so both ends are shown."""
    known = (row[key] for key in (name, f"{name}_low", f"{name}_high") if row[key] is not None)
    texts = [f"{value:.{_decimals(value, 2)}f}" for value in known]
    return "{} ({}–{})".format(*texts) if len(texts) > 1 else "".join(texts)


def shown_measures(record: Record, rows: list[Row]) -> list[Measure]:
    """Those that any of the rows has a value of, the leading ones first."""
    leading = leading_measures(record)
    others = [m for m in MEASURES.values() if m.better and not (m.only_leading or m in leading)]
    return [m for m in leading + others if any(row[m.key] is not None for row in rows)]


def _heading(measure: Measure) -> str:
    return textwrap.fill(measure.label, 12) + f"\n{measure.unit}" * bool(measure.unit)


def case_tables(record: Record, case: Case, rows: list[Row], *, iqm: bool) -> list[Table]:
    """Every measure of one case. ``iqm`` adds the table of interquartile means."""
    where = f" at {record.sweep}={show_value(case.value)}" if record.sweep else ""
    measures = shown_measures(record, rows)
    leading = [measure for measure in measures if measure in leading_measures(record)]
    paired = [measure for measure in leading if measure.paired]

    def table(title: str, part: list[Measure], *texts: str, kind: str = "") -> Table:
        keys = [(m.variant(kind) if kind else m.key, m.decimals) for m in part]
        cells = [
            [marked(row), *(str(row[name]) for name in texts), *(cell(row, *key) for key in keys)]
            for row in rows
        ]
        return Table(title, ["policy", *texts, *map(_heading, part)], cells, 1 + len(texts))

    title = f"{headline(record)}{where}, ranked by {leading[0].label}"
    first_ones = leading[: _VALUES_A_TABLE - 1]  # The rule takes the last place.
    tables, others = [table(title, first_ones, "rule")], measures[len(first_ones) :]
    size = math.ceil(len(others) / math.ceil(len(others) / _VALUES_A_TABLE))
    for first in range(0, len(others), size):
        tables.append(table(f"Other measures{where}", others[first : first + size]))
    if iqm:
        title = f"Interquartile mean over seeds and layouts{where}"
        tables.append(table(title, paired, "seeds", kind="iqm"))
    if rivals := [row for row in rows if row["final_win_rate"] is not None]:
        header = [text for measure in paired for text in (_heading(measure), "wins\n%")]
        cells = [[marked(r), *_leads(r, paired), _ratio_cell(r, "decision_ratio")] for r in rivals]
        title = f"Paired difference from {record.against}{where}"
        tables.append(Table(title, ["policy", *header, "decision time\nratio"], cells))
    return tables


def _leads(row: Row, measures: list[Measure]) -> Iterator[str]:
    for measure in measures:
        yield cell(row, measure.variant("difference"), measure.decimals, "+")
        yield f"{100 * row[measure.variant('win_rate')]:.0f}"


def by_policy(summary: list[list[Row]]) -> list[list[Row]]:
    """For each policy its row in each case, in the order of their mean ranks."""
    ranked: dict[str, list[tuple[int, Row]]] = {}
    for rows in summary:
        for rank, row in enumerate(rows):
            ranked.setdefault(row["policy"], []).append((rank, row))
    ordered = sorted(ranked.values(), key=lambda pairs: sum(rank for rank, _ in pairs))
    return [[row for _, row in pairs] for pairs in ordered]


def sweep_tables(record: Record, summary: list[list[Row]]) -> list[Table]:
    """The main measures, with a column for each value of the sweep."""
    ranked, policies = leading_measures(record)[0], by_policy(summary)
    values = [show_value(case.value) for case in record.cases]
    measures = [
        (f"{headline(record)}: {ranked.label} in {ranked.unit}", ranked.key, ""),
        *((m.title, m.key, "") for m in leading_measures(record) if m.is_derived),
        (f"Paired difference from {record.against} in Mbit/s", ranked.variant("difference"), "+"),
    ]
    tables = []
    for title, name, sign in measures:
        shown = [rows for rows in policies if any(row[name] is not None for row in rows)]
        for first in range(0, len(values) if shown else 0, _VALUES_A_TABLE):
            part = slice(first, first + _VALUES_A_TABLE)
            cells = [
                [max(map(marked, rows)), *(cell(row, name, sign=sign) for row in rows[part])]
                for rows in shown
            ]
            tables.append(Table(f"{title}, by {record.sweep}", ["policy", *values[part]], cells))
    return tables
