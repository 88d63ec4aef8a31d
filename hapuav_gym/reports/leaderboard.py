"""A comparison's rows as tables that fit 80 columns."""

import json
import math
import textwrap
from typing import Any

from ..scoring.measures import Measure
from ..scoring.ranking import leading_measures, main_measures, measures_of, task_score
from ..scoring.records import Record, TaskRecord
from ..scoring.summary import Row
from .tables import Table

_VALUES_A_TABLE = 4
_DIFFERENCES_A_TABLE = 2
_MOST_DECIMALS = 4


def show_value(value: Any) -> str:
    """A setting's value as ``--set`` takes it."""
    if isinstance(value, float):
        return f"{value:.12g}"
    return value if isinstance(value, str) else json.dumps(value).replace("null", "none")


def marked(row: Row) -> str:
    """The label, with a star if the policy ignores the capacity, or a dagger for another task."""
    if row["ignores_capacity"]:
        return f"{row['policy']} *"
    return f"{row['policy']} †" if row["changes_task"] else str(row["policy"])


def marked_in_any(rows: list[Row]) -> str:
    """One policy's label along a sweep: with a mark, if any of its rows has one."""
    return max(map(marked, rows))  # A marked label sorts after the bare one.


def counted(count: int, noun: str) -> str:
    """Such as ``1 layout`` and ``2 layouts``."""
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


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
    """The decimals that show this many significant digits."""
    return min(max(digits - 1 - math.floor(math.log10(value or 1)), 0), _MOST_DECIMALS)


def _ratio_cell(row: Row, name: str) -> str:
    """A ratio's interval is lopsided, so both ends are shown."""
    known = (row[key] for key in (name, f"{name}_low", f"{name}_high") if row[key] is not None)
    texts = [f"{value:.{_decimals(value, 2)}f}" for value in known]
    return "{} ({}–{})".format(*texts) if len(texts) > 1 else "".join(texts)


def shown_measures(record: Record, rows: list[Row]) -> list[Measure]:
    """The measures that any of the rows has a value of, the leading ones first."""
    leading, table = leading_measures(record), measures_of(record)
    others = [m for m in table.values() if m.better and not (m.only_leading or m in leading)]
    return [m for m in leading + others if any(row[m.key] is not None for row in rows)]


def _heading(measure: Measure) -> str:
    name = textwrap.fill(measure.label, 13)
    return f"{name}\n{measure.unit}" if measure.unit else name


def _direction(measure: Measure) -> str:
    """Words for a title, if lower is better."""
    return " (lower is better)" if measure.better == "lower" else ""


def _in_even_groups(measures: list[Measure], most: int) -> list[list[Measure]]:
    """As few groups as can be, of about equal size."""
    if not measures:
        return []
    size = math.ceil(len(measures) / math.ceil(len(measures) / most))
    return [measures[first : first + size] for first in range(0, len(measures), size)]


def _values_table(
    title: str, rows: list[Row], measures: list[Measure], *texts: str, kind: str = ""
) -> Table:
    """``texts`` are the keys of columns of text. ``kind`` chooses a variant of the measures."""
    keys = [(m.variant(kind) if kind else m.key, m.decimals) for m in measures]
    cells = [
        [marked(row), *(str(row[name]) for name in texts), *(cell(row, *key) for key in keys)]
        for row in rows
    ]
    return Table(title, ["policy", *texts, *map(_heading, measures)], cells, 1 + len(texts))


def _leading(record: Record, rows: list[Row]) -> list[Measure]:
    """The leading measures that any of the rows has a value of."""
    return [m for m in leading_measures(record) if any(row[m.key] is not None for row in rows)]


def _ranking_tables(record: Record, rows: list[Row], where: str = "") -> list[Table]:
    """The task's measures, with any own reward and own measures."""
    ranked, leading = leading_measures(record)[0], _leading(record, rows)
    title = f"{headline(record)}{where}, ranked by {ranked.label}{_direction(ranked)}"
    first_ones = leading[: _VALUES_A_TABLE - 1]  # The rule takes the last place.
    tables = [_values_table(title, rows, first_ones, "rule")]
    for part in _in_even_groups(leading[len(first_ones) :], _VALUES_A_TABLE):
        tables.append(_values_table(f"The same ranking{where}, continued", rows, part))
    return tables


def _difference_tables(
    record: Record, rows: list[Row], measures: list[Measure], where: str = ""
) -> list[Table]:
    rivals = [row for row in rows if record.against not in (None, row["policy"])]
    if not rivals:
        return []
    title = f"Paired difference from {record.against}{where}"
    parts = _in_even_groups(measures, _DIFFERENCES_A_TABLE)
    return [_differences(title, rivals, part, timed=part is parts[-1]) for part in parts]


def short_tables(record: Record, summary: list[list[Row]]) -> list[Table]:
    """For a terminal: the task's and the user's measures, and the difference in the score."""
    ranked, *others = leading_measures(record)
    scores = [ranked, *(m for m in others if m.key == task_score(record).key)]
    if record.sweep:
        return sweep_tables(record, summary, differences=scores)
    (rows,) = summary
    return _ranking_tables(record, rows) + _difference_tables(record, rows, scores)


def case_tables(record: Record, case: TaskRecord, rows: list[Row]) -> list[Table]:
    """For the files: every measure of one case."""
    where = f" at {record.sweep}={show_value(case.value)}" if record.sweep else ""
    leading = _leading(record, rows)
    others = [measure for measure in shown_measures(record, rows) if measure not in leading]
    paired = [measure for measure in leading if measure.paired]
    tables = _ranking_tables(record, rows, where)
    for part in _in_even_groups(others, _VALUES_A_TABLE):
        tables.append(_values_table(f"Other measures{where}", rows, part))
    title = f"Interquartile mean over seeds and layouts{where}"
    for part in _in_even_groups(paired, _VALUES_A_TABLE - 1):
        tables.append(_values_table(title, rows, part, "seeds", kind="iqm"))
    return tables + _difference_tables(record, rows, paired, where)


def _differences(title: str, rows: list[Row], measures: list[Measure], *, timed: bool) -> Table:
    header, lines = ["policy"], [[marked(row)] for row in rows]
    for measure in measures:
        header += [_heading(measure), "wins\n%"]
        for row, line in zip(rows, lines, strict=True):
            line.append(cell(row, measure.variant("difference"), measure.decimals, "+"))
            line.append(wins_cell(row, measure))
    if timed:
        header.append("decision time\nratio")
        for row, line in zip(rows, lines, strict=True):
            line.append(_ratio_cell(row, "decision_ratio"))
    return Table(title, header, lines)


def wins_cell(row: Row, measure: Measure) -> str:
    """A row's win rate in percent."""
    wins = row[measure.variant("win_rate")]
    return "" if wins is None else f"{100 * wins:.0f}"


def by_policy(summary: list[list[Row]]) -> list[list[Row]]:
    """For each policy its row in each case, in the order of their mean ranks."""
    ranked: dict[str, list[tuple[int, Row]]] = {}
    for rows in summary:
        for rank, row in enumerate(rows):
            ranked.setdefault(row["policy"], []).append((rank, row))
    ordered = sorted(ranked.values(), key=lambda pairs: sum(rank for rank, _ in pairs))
    return [[row for _, row in pairs] for pairs in ordered]


def sweep_tables(
    record: Record, summary: list[list[Row]], differences: list[Measure] | None = None
) -> list[Table]:
    """The main measures, with a column for each value of the sweep.

    ``differences`` are those whose paired difference is shown: by default, all of them.
    """
    main, policies = main_measures(record), by_policy(summary)
    shares = [m for m in leading_measures(record) if m.is_share_of_bound and m not in main]
    values = [show_value(case.value) for case in record.cases]

    def tables_of(title: str, key: str, decimals: int, sign: str = "") -> list[Table]:
        shown = [rows for rows in policies if any(row[key] is not None for row in rows)]
        if not shown:
            return []
        tables = []
        for first in range(0, len(values), _VALUES_A_TABLE):
            part = slice(first, first + _VALUES_A_TABLE)
            cells = [
                [marked_in_any(rows), *(cell(row, key, decimals, sign) for row in rows[part])]
                for rows in shown
            ]
            tables.append(Table(f"{title}, by {record.sweep}", ["policy", *values[part]], cells))
        return tables

    def unit(measure: Measure) -> str:
        return (f" in {measure.unit}" if measure.unit else "") + _direction(measure)

    ranked, *others = main
    title = f"{headline(record)}: {ranked.label}{unit(ranked)}"
    tables = tables_of(title, ranked.key, ranked.decimals)
    for measure in others + shares:
        tables += tables_of(measure.title + _direction(measure), measure.key, measure.decimals)
    for measure in differences or main:
        which = f": {measure.label}" if others else ""
        title = f"Paired difference from {record.against}{which}{unit(measure)}"
        tables += tables_of(title, measure.variant("difference"), measure.decimals, "+")
    return tables
