"""The total backlog over time, as a plot and as rows."""

import math
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from ..drawing.style import new_figure, plain, policy_styles, tidy
from ..scoring.records import Record
from ..scoring.summary import Row
from ..utils.arrays import Floats
from .labels import folded
from .leaderboard import headline
from .selection import ShownCase, select

_PANELS_ACROSS, _MARKS_A_LINE = 3, 8


class Curve(NamedTuple):
    """What waits for all users under one policy."""

    policy: str
    label: str
    times_s: Floats
    backlog_mbit: Floats


def has_backlogs(record: Record) -> bool:
    """Whether any policy played with traffic."""
    return any(entry.backlog_mbit for entry in record.entries)


def backlog_rows(record: Record, summary: list[list[Row]]) -> list[Row]:
    """A row for each case, policy and step."""
    rows = []
    for shown in select(record, summary):
        for curve in _curves(shown):
            points = zip(curve.times_s.tolist(), curve.backlog_mbit.tolist(), strict=True)
            names = {"policy": curve.policy, **shown.swept}
            rows += [names | {"time_s": time_s, "backlog_mbit": mbit} for time_s, mbit in points]
    return rows


def draw_backlogs(record: Record, summary: list[list[Row]]) -> Figure:
    """A line for each policy, in a panel for each case that has traffic."""
    panels = {}
    for shown in select(record, summary):
        if curves := _curves(shown):
            panels[shown.heading] = curves
    mean = ", as a mean over the layouts" if record.episodes > 1 else ""
    return draw_curves(panels, f"{headline(record)}: the data that waits{mean}")


def draw_curves(panels: dict[str, list[Curve]], title: str) -> Figure:
    """For each heading a panel of curves. All have one scale."""
    across = min(len(panels), _PANELS_ACROSS)
    down = math.ceil(len(panels) / across)
    figure = new_figure(5 + 3.4 * across, 1 + 3.2 * down)
    panes = figure.subplots(down, across, sharey=True, squeeze=False).ravel()
    styles = policy_styles(list({curve.policy for each in panels.values() for curve in each}))
    lines = {}
    for axes, (heading, curves) in zip(panes, panels.items(), strict=False):
        for curve in curves:
            every = math.ceil(len(curve.times_s) / _MARKS_A_LINE)
            style = styles[curve.policy] | {"markevery": every, "ms": 5, "mfc": "none"}
            (lines[curve.label],) = axes.plot(curve.times_s, curve.backlog_mbit / 1000, **style)
        axes.set(xlabel="time (s)", ylabel="total backlog (Gbit)")
        axes.set_xlim(left=0)
        axes.set_title(plain(heading), fontsize=10)
        tidy(axes)
    panes[0].set_ylim(bottom=0)
    for axes in panes[len(panels) :]:
        axes.remove()
    labels = [folded(label) for label in lines]
    figure.legend(lines.values(), labels, loc="outside right center", frameon=False, handlelength=4)
    figure.suptitle(plain(title), fontsize=11)
    return figure


def _curves(shown: ShownCase) -> list[Curve]:
    """Those of the case's policies that played with traffic."""
    curves = []
    for entry, label in shown.policies:
        if entry.backlog_mbit:
            step_s = shown.case.setting_of(entry, "step_s")
            times_s = step_s * np.arange(1, len(entry.backlog_mbit) + 1)
            curves.append(Curve(entry.label, label, times_s, np.array(entry.backlog_mbit)))
    return curves
