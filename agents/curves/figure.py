"""A chart of learning curves as ``curves.png``, ``curves.pdf`` and ``curves.csv``."""

import textwrap
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter

from hapuav_gym.common import InputError
from hapuav_gym.drawing import PALETTE, new_figure, plain, policy_style, save_figure, tidy
from hapuav_gym.evaluation import MEASURES
from hapuav_gym.reports import write_csv

from .chart import Band, Chart

_PNG, _PDF, _CSV = "curves.png", "curves.pdf", "curves.csv"
_CSV_START = b'"label","kind","measure"'
_AXIS_TITLES = {
    "env_steps": "Environment steps (in each, the whole fleet moves)",
    "seconds": "Time spent learning (s)",
}
_MARKERS = "osD^vPX"
_DASHES = ("--", "-.", ":")
_LABEL_WIDTH, _NOTE_WIDTH = 26, 110  # characters
_MOST_MARKERS = 10


def write_chart(chart: Chart, folder: Path) -> None:
    """The figure in both formats, and its numbers. A baseline's row has no place on the axis."""
    rows: list[list[object]] = []
    for band in chart.bands:
        for point in zip(band.x, band.mean, band.lowest, band.highest, strict=True):
            rows.append([band.label, "run", chart.key, band.n_seeds, *map(float, point)])
    for name, value in chart.baselines.items():
        rows.append([name, "baseline", chart.key, None, None, value, None, None])
    header = ["label", "kind", "measure", "seeds", chart.axis, "mean", "lowest", "highest"]
    write_csv(folder / _CSV, header, rows)
    save_figure(draw_chart(chart), folder / _PNG, folder / _PDF)


def check_replaceable(folder: Path) -> None:
    """Refuse a folder in which files of these names are the user's own."""
    table = folder / _CSV
    if table.exists() and table.read_bytes().startswith(_CSV_START):
        return
    for name in (_PNG, _PDF, _CSV):
        if (folder / name).exists():
            raise InputError(f"{folder / name} is yours, and stays; use hapuav curves")


def draw_chart(chart: Chart) -> Figure:
    """Markers and dashes tell the lines apart in grey print, too."""
    figure = new_figure(6.8, max(3.6, 0.4 * (len(chart.bands) + len(chart.baselines))))
    axes = figure.subplots()
    baseline_colours = {name: policy_style(name)["color"] for name in chart.baselines}
    colours = [colour for colour in PALETTE if colour not in baseline_colours.values()]
    lines: list[Any] = []
    for number, band in enumerate(chart.bands):
        colour = colours[number % len(colours)]
        if band.n_seeds > 1:
            axes.fill_between(band.x, band.lowest, band.highest, color=colour, alpha=0.2, lw=0)
        lines += axes.plot(
            band.x,
            band.mean,
            color=colour,
            marker=_MARKERS[number % len(_MARKERS)],
            markersize=3.5,
            markevery=max(len(band.x) // _MOST_MARKERS, 1),
        )
    for number, (name, value) in enumerate(chart.baselines.items()):
        dashes = _DASHES[number % len(_DASHES)]
        lines.append(axes.axhline(value, color=baseline_colours[name], ls=dashes, lw=1.2, zorder=1))

    tidy(axes)
    axes.set(xlabel=_AXIS_TITLES[chart.axis], ylabel=MEASURES[chart.key].title)
    axes.set_xlim(left=0)
    if chart.axis == "env_steps":
        axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    # The labels come afterwards, as a legend may drop one that starts with an underscore.
    legend = axes.legend(
        lines, [""] * len(lines), loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=9
    )
    labels = [*map(_legend_label, chart.bands), *map(plain, chart.baselines)]
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(label)
    figure.supxlabel(_caption(chart), x=0.01, ha="left", fontsize=7.5, color="#555555")
    return figure


def _legend_label(band: Band) -> str:
    seeds = "1\xa0seed" if band.n_seeds == 1 else f"{band.n_seeds}\xa0seeds"
    return _folded(f"{band.label} ({seeds})", _LABEL_WIDTH)


def _caption(chart: Chart) -> str:
    method = "On the validation layouts."
    if any(band.n_seeds > 1 for band in chart.bands):
        method += " A line is the mean of a run's seeds, and its band spans the lowest and highest."
    return "\n".join(_folded(line, _NOTE_WIDTH) for line in (method, *chart.notes))


def _folded(text: str, width: int) -> str:
    return "\n".join(map(plain, textwrap.wrap(text, width)))
