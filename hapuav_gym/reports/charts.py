"""The plots of a comparison."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..arrays import Floats
from ..drawing.style import new_figure, plain, policy_style, tidy
from ..errors import one_line
from ..scoring.measures import MEASURES
from ..scoring.records import Record
from ..scoring.summary import Row, ranking_measure
from .leaderboard import by_policy, headline, marked, show_value, shown_measures
from .tables import fold

_LABEL_WIDTH, _LABEL_LINES = 34, 2
_VALUE_STYLE: dict[str, Any] = {
    "textcoords": "offset points",
    "horizontalalignment": "center",
    "fontsize": 8,
    "bbox": {"facecolor": "white", "edgecolor": "none", "pad": 0.5},
}
_UNITS = {
    "dbm_per_hz": "dBm/Hz",
    "mbps_per_w": "Mbit/s per W",
    "m": "m",
    "mps": "m/s",
    "s": "s",
    "hz": "Hz",
    "db": "dB",
    "dbi": "dBi",
    "dbm": "dBm",
    "wh": "Wh",
}


def draw_comparison(record: Record, summary: list[list[Row]]) -> Figure:
    """The measure that ranks the policies, and how they differ in it."""
    ranked, rows = ranking_measure(record), [row for rows in summary for row in rows]
    panels = {
        ranked.key: ranked.title,
        "optimum_percent": MEASURES["optimum_percent"].title,
        ranked.variant("difference"): ranked.title + "\n" + _label(f"minus {record.against}"),
    }
    known = {key: title for key, title in panels.items() if any(r[key] is not None for r in rows)}
    return _draw(record, summary, known)


def draw_measures(record: Record, summary: list[list[Row]]) -> Figure:
    """A panel for every measure."""
    measures = shown_measures([row for rows in summary for row in rows])
    return _draw(record, summary, {m.key: f"{m.title}\n{m.better} is better" for m in measures})


def _draw(record: Record, summary: list[list[Row]], panels: dict[str, str]) -> Figure:
    """A ranking with its intervals in each panel, or a line for each policy along a sweep."""
    policies, across = by_policy(summary), min(len(panels), 3)
    down, height_in = -(-len(panels) // across), 3.4 if record.sweep else 1 + 0.36 * len(policies)
    figure = new_figure(2 + 3.3 * across, 0.6 + height_in * down)
    panes = figure.subplots(down, across, sharey=not record.sweep, squeeze=False).ravel()
    for axes, (name, title) in zip(panes, panels.items(), strict=False):
        if record.sweep:
            _lines(axes, record, policies, name)
            axes.set_ylabel(title)
        else:
            _ranking(axes, summary[0], name)
            axes.set_xlabel(title)
        tidy(axes)
    for axes in panes[len(panels) :]:
        axes.remove()
    if record.sweep:
        labels = [_label(max(map(marked, rows))) for rows in policies]
        figure.legend(panes[0].containers, labels, loc="outside right center", frameon=False)
    title = headline(record) + ", with 95 % intervals" * (record.episodes > 1)
    if any(row["ignores_capacity"] for rows in summary for row in rows):
        title += " (* ignores the UAV capacity)"
    figure.suptitle(title, fontsize=11)
    return figure


def _label(text: str) -> str:
    parts = fold(one_line(text), _LABEL_WIDTH).split("\n")
    lines = [line for part in parts for line in textwrap.wrap(part, _LABEL_WIDTH)]
    return "\n".join(map(plain, lines[:_LABEL_LINES])) + "…" * (len(lines) > _LABEL_LINES)


def _series(rows: list[Row], name: str) -> tuple[Floats, Floats]:
    """The values and the half-widths of their intervals, with NaN where there is none."""
    values, highs = np.array([[row[name], row[f"{name}_high"]] for row in rows], float).T
    return values, highs - values


def _ranking(axes: Axes, rows: list[Row], name: str) -> None:
    for y, (row, value, error) in enumerate(zip(rows, *_series(rows, name), strict=True)):
        axes.errorbar(value, y, xerr=error, capsize=3, **policy_style(row["policy"]))
        if np.isfinite(value):  # one weak policy can squeeze the others onto a spot
            axes.annotate(f"{value:z.2f}", (value, y), (0, 6), **_VALUE_STYLE)
    if "difference" in name:
        axes.axvline(0, color="black", linewidth=0.8, zorder=1)
    axes.margins(x=0.1)
    axes.set_yticks(range(len(rows)), [_label(marked(row)) for row in rows])
    axes.set_ylim(len(rows) - 0.5, -0.7)


def _lines(axes: Axes, record: Record, policies: list[list[Row]], name: str) -> None:
    x, joined = _sweep_axis(axes, record)
    order = np.argsort(x)
    for rows in policies:
        values, errors = _series(rows, name)
        style, dashes = policy_style(rows[0]["policy"]), "-" if joined else ":"
        axes.errorbar(x[order], values[order], errors[order], capsize=3, ls=dashes, **style)


def _sweep_axis(axes: Axes, record: Record) -> tuple[Floats, bool]:
    """Label the axis. Return each case's place on it, and whether the values are numbers."""
    name, values = str(record.sweep), [case.value for case in record.cases]
    numeric = all(type(value) in (int, float) for value in values)
    x = np.array(values if numeric else range(len(values)), float)
    if numeric and x.min() > 0 and x.max() >= 50 * x.min():
        axes.set_xscale("log")
        axes.minorticks_off()
    if not numeric or len(x) <= 8:
        axes.set_xticks(x, [_label(show_value(value)) for value in values])
    unit = next((unit for ending, unit in _UNITS.items() if name.endswith(f"_{ending}")), None)
    axes.set_xlabel(f"{name} ({unit})" if unit else name)
    return x, numeric
