"""The plots of a comparison."""

import math
from typing import Any, Literal, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.scale import SymmetricalLogScale

from ..drawing.style import Styles, new_figure, plain, policy_styles, tidy
from ..scoring.measures import Measure
from ..scoring.ranking import leading_measures, main_measures
from ..scoring.records import Record
from ..scoring.summary import Row
from ..utils.arrays import Floats
from .labels import folded
from .leaderboard import (
    by_policy,
    cell,
    headline,
    marked,
    marked_in_any,
    show_value,
    shown_measures,
)
from .setting_names import axis_of

_WIDE_SPAN = 10  # An axis turns logarithmic if its values span more than this factor.
_SHIFT = 0.025  # between two policies' error bars, as a share of a sweep's axis
_MARKS = {"*": "ignores the UAV capacity", "†": "has a task of its own"}
_SWEEP_STYLE: dict[str, Any] = {"capsize": 1.5, "markersize": 5, "markerfacecolor": "none"}
_VALUE_STYLE: dict[str, Any] = {
    "textcoords": "offset points",
    "horizontalalignment": "center",
    "fontsize": 8,
    "bbox": {"facecolor": "white", "edgecolor": "none", "pad": 0.5},
}


class _Panel(NamedTuple):
    """One measure of every policy."""

    key: str
    title: str
    view: Literal["plain", "gap", "difference"] = "plain"
    decimals: int = 2


def draw_comparison(record: Record, summary: list[list[Row]]) -> Figure:
    """The ranking, on scales that tell the leaders apart however far behind the last one is."""
    ranked, *others = main_measures(record)
    rows = [row for rows in summary for row in rows]

    def with_values(panels: list[_Panel]) -> list[_Panel]:
        return [panel for panel in panels if any(row[panel.key] is not None for row in rows)]

    shares = [m for m in leading_measures(record) if m.is_share_of_bound]
    gaps = with_values([_Panel(m.key, _gap_title(m), "gap") for m in shares])
    title = folded(ranked.title) + "\n" + folded(f"minus {record.against}")
    if ranked.better == "lower":
        title += "\nlower is better"
    key = ranked.variant("difference")
    differences = with_values([_Panel(key, title, "difference", ranked.decimals)])
    if record.sweep or others or not gaps:
        beside = with_values([_plain_panel(measure) for measure in others])
        return _draw(record, summary, [_plain_panel(ranked), *beside, *gaps, *differences])
    # The gap stands in for the score, whose values go on the right as text.
    figure = _draw(record, summary, gaps + differences)
    values = figure.axes[-1].secondary_yaxis("right")
    scores = [cell(row, ranked.key, ranked.decimals).partition(" ±")[0] for row in rows]
    values.set_ticks(range(len(rows)), scores)
    values.set_ylabel(folded(ranked.title))
    values.spines["right"].set_visible(False)
    values.tick_params(length=0)
    return figure


def _plain_panel(measure: Measure) -> _Panel:
    title = f"{folded(measure.title)}\n{measure.better} is better"
    return _Panel(measure.key, title, decimals=measure.decimals)


def _gap_title(share: Measure) -> str:
    title = share.title.replace("Share of", "Gap to").replace("share of", "gap to")
    return folded(title) + "\nlower is better"


def draw_measures(record: Record, summary: list[list[Row]]) -> Figure:
    """A panel for every measure."""
    measures = shown_measures(record, [row for rows in summary for row in rows])
    return _draw(record, summary, [_plain_panel(measure) for measure in measures])


def _draw(record: Record, summary: list[list[Row]], panels: list[_Panel]) -> Figure:
    """A ranking with its intervals in each panel, or a line for each policy along a sweep."""
    policies, across = by_policy(summary), min(len(panels), 3)
    styles = policy_styles([rows[0]["policy"] for rows in policies])
    down = math.ceil(len(panels) / across)
    height_in = 3.4 if record.sweep else 1 + 0.36 * max(len(policies), 3)
    figure = new_figure(2 + 3.6 * across, 0.6 + height_in * down)
    panes = figure.subplots(down, across, sharey=not record.sweep, squeeze=False).ravel()
    for axes, panel in zip(panes, panels, strict=False):
        if record.sweep:
            _lines(axes, record, policies, panel, styles)
        else:
            _ranking(axes, summary[0], panel, styles)
        axis = axes.yaxis if record.sweep else axes.xaxis
        axis.set_label_text(panel.title)
        if panel.view != "plain":
            _logarithmic_if_wide(axis, *_series([row for rows in summary for row in rows], panel))
            draw_line = axes.axhline if record.sweep else axes.axvline
            draw_line(0, color="black", lw=0.8, zorder=1)
        tidy(axes)
    for axes in panes[len(panels) :]:
        axes.remove()
    if record.sweep:
        labels = [folded(marked_in_any(rows)) for rows in policies]
        place: dict[str, Any] = {"loc": "outside right center", "frameon": False, "handlelength": 4}
        figure.legend(panes[0].containers, labels, **place)
    marks = {marked(row).removeprefix(row["policy"]) for rows in summary for row in rows}
    key = ", ".join(f"{mark} {meaning}" for mark, meaning in _MARKS.items() if f" {mark}" in marks)
    title = plain(headline(record))
    if record.episodes > 1:
        title += ", with 95 % intervals"
    if record.sweep and len(policies) > 1:
        title += "; points are set side by side"
    figure.suptitle(f"{title}\n{key}" if key else title, fontsize=11)
    return figure


def _logarithmic_if_wide(axis: Axis, values: Floats, errors: Floats) -> None:
    """Where one policy would squeeze the others onto a spot, go logarithmic beyond the nearest."""
    sizes = np.abs(values) + np.nan_to_num(errors)
    sizes = sizes[sizes > 0]
    if not len(sizes) or sizes.max() < _WIDE_SPAN * sizes.min():
        return
    linear = 10 ** np.floor(np.log10(2 * max(sizes.min(), 1e-4 * sizes.max())))
    axis.axes.set(**{f"{axis.axis_name}scale": SymmetricalLogScale(axis, linthresh=linear)})  # type: ignore[attr-defined]
    axis.set_major_formatter(lambda value, _: f"{value:zg}".replace("-", "−"))
    axis.set_label_text(f"{axis.get_label_text()}\n(logarithmic beyond {linear:g})")
    axis.axes.autoscale_view()


def _series(rows: list[Row], panel: _Panel) -> tuple[Floats, Floats]:
    """The values and the half-widths of their intervals, with NaN where there is none."""
    values, highs = np.array([[row[panel.key], row[f"{panel.key}_high"]] for row in rows], float).T
    return 100 - values if panel.view == "gap" else values, highs - values


def _ranking(axes: Axes, rows: list[Row], panel: _Panel, styles: Styles) -> None:
    for y, (row, value, error) in enumerate(zip(rows, *_series(rows, panel), strict=True)):
        axes.errorbar(value, y, xerr=error, capsize=3, **styles[row["policy"]])
        if np.isfinite(value):
            axes.annotate(f"{value:z.{panel.decimals}f}", (value, y), (0, 6), **_VALUE_STYLE)
    axes.margins(x=0.1)
    axes.locator_params(axis="x", nbins=5)  # so that long numbers do not touch
    axes.set_yticks(range(len(rows)), [folded(marked(row)) for row in rows])
    axes.set_ylim(len(rows) - 0.5, -0.7)


def _lines(
    axes: Axes, record: Record, policies: list[list[Row]], panel: _Panel, styles: Styles
) -> None:
    x = _sweep_axis(axes, record)
    order = np.argsort(x)
    for rows, shifted in zip(policies, _side_by_side(axes, x, len(policies)), strict=True):
        values, errors = _series(rows, panel)
        style = styles[rows[0]["policy"]]
        axes.errorbar(shifted[order], values[order], errors[order], **_SWEEP_STYLE, **style)


def _side_by_side(axes: Axes, x: Floats, count: int) -> Floats:
    """(count, cases) places around ``x``, so that no error bar hides another."""
    is_log = axes.get_xscale() == "log"
    places = np.log(x) if is_log else x
    gaps = np.diff(np.sort(places)) if len(x) > 1 else np.ones(1)
    shift = min(_SHIFT * gaps.sum(), 0.6 * gaps.min() / count)
    shifted = places + shift * (np.arange(count)[:, None] - (count - 1) / 2)
    return np.asarray(np.exp(shifted) if is_log else shifted)


def _sweep_axis(axes: Axes, record: Record) -> Floats:
    """Label the axis, and return each case's place on it."""
    title, values = axis_of(str(record.sweep), [case.value for case in record.cases])
    numeric = all(type(value) in (int, float) for value in values)
    x = np.array(values if numeric else range(len(values)), float)
    if numeric and x.min() > 0 and x.max() >= 50 * x.min():
        axes.set_xscale("log")
        axes.minorticks_off()
    if not numeric or len(x) <= 8:
        axes.set_xticks(x, [folded(show_value(value)) for value in values])
    axes.set_xlabel(title)
    return x
