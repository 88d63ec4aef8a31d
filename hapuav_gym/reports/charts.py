"""The plots of a comparison."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..arrays import Floats
from ..drawing.style import new_figure, plain, policy_style, tidy
from ..evaluation.records import Record
from ..evaluation.summary import Row, ranking_measure
from .leaderboard import THROUGHPUTS, by_policy, headline, marked, show_value
from .tables import fold, one_line

_LABEL_WIDTH, _LABEL_LINES = 34, 2
_BOUND_STYLE: dict[str, Any] = {"color": "black", "linestyle": "--", "linewidth": 1}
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
    """The ranking with its intervals, or a line for each policy along a sweep."""
    figure = _lines(record, summary) if record.sweep else _ranking(record, summary[0])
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


def _ranking(record: Record, rows: list[Row]) -> Figure:
    kind, case = ranking_measure(record), record.cases[0]
    panels = {f"{name}_mbps": f"{title} (Mbit/s)" for name, title in THROUGHPUTS.items()}
    difference = f"{kind}_difference_mbps"
    if any(row[difference] is not None for row in rows):
        panels[difference] = panels[f"{kind}_mbps"] + "\n" + _label(f"minus {record.against}")
    figure = new_figure(1.5 + 3.1 * len(panels), 1.7 + 0.4 * len(rows))
    panes = figure.subplots(1, len(panels), sharey=True, squeeze=False)[0]
    for axes, (name, title) in zip(panes, panels.items(), strict=True):
        for y, (row, value, error) in enumerate(zip(rows, *_series(rows, name), strict=True)):
            axes.errorbar(value, y, xerr=error, capsize=3, **policy_style(row["policy"]))
            if np.isfinite(value):  # one weak policy can squeeze the others onto a spot
                text = f"{value:{'+' * (name == difference)}z.2f}"
                axes.annotate(text, (value, y), (0, 6), **_VALUE_STYLE)
        axes.margins(x=0.1)
        axes.set_xlabel(title)
        if name == difference:
            axes.axvline(0, color="black", linewidth=0.8, zorder=1)
        tidy(axes)
    if not case.no_bound:
        bound = panes[0].axvline(np.mean(case.upper_bounds_mbps), zorder=1, **_BOUND_STYLE)
        figure.legend([bound], ["optimum's bound"], loc="outside lower left", frameon=False)
    panes[0].set_yticks(range(len(rows)), [_label(marked(row)) for row in rows])
    panes[0].set_ylim(len(rows) - 0.5, -0.7)
    return figure


def _lines(record: Record, summary: list[list[Row]]) -> Figure:
    kind, policies = ranking_measure(record), by_policy(summary)
    panels = {f"{kind}_mbps": f"{THROUGHPUTS[kind]} (Mbit/s)"}
    if any(row["optimum_percent"] is not None for rows in summary for row in rows):
        panels["optimum_percent"] = "Final throughput (% of optimum)"
    figure = new_figure(2.5 + 4.2 * len(panels), max(4.2, 1 + 0.3 * len(policies)))
    panes = figure.subplots(1, len(panels), squeeze=False)[0]
    for axes, (name, title) in zip(panes, panels.items(), strict=True):
        x, joined = _sweep_axis(axes, record)
        order = np.argsort(x)
        for rows in policies:
            values, errors = _series(rows, name)
            style = policy_style(rows[0]["policy"]) | {"linestyle": "-" if joined else ":"}
            axes.errorbar(x[order], values[order], errors[order], capsize=3, **style)
        axes.set_ylabel(title)
        tidy(axes)
    labels = [_label(max(map(marked, rows))) for rows in policies]
    figure.legend(panes[0].containers, labels, loc="outside right center", frameon=False)
    return figure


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
