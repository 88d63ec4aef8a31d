"""Which UAV served which crowd, and when it swapped."""

import itertools
import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ..drawing.style import HAP_COLOUR, PALETTE, new_figure, plain
from ..scoring.records import CrowdMap, Record
from ..scoring.summary import Row
from ..simulation.worlds import DOWN, IDLE
from ..utils.arrays import Ints
from .leaderboard import marked, show_value

_MOST_POLICIES, _MOST_NUMBERED_UAVS = 12, 16
_STRIP_IN, _MAP_IN = 11, 4.2
_WIDE_ENOUGH = 0.014  # the share of the episode that a crowd's number needs


def draw_timelines(record: Record, rows: list[Row]) -> Figure:
    """A strip for each of the best policies, on the first layout of the first case."""
    case, strips = record.cases[0], {}
    for row in rows[:_MOST_POLICIES]:
        (entry,) = (entry for entry in case.entries if entry.label == row["policy"])
        step_s = case.setting_of(entry, "step_s")
        strips[marked(row)] = np.array(entry.timeline), step_s
    where = f", at {record.sweep}={show_value(case.value)}" if record.sweep else ""
    title = f"Which crowd gained most from each UAV, on the first layout{where}"
    return draw_duties(strips, title, case.crowds)


def draw_duties(
    strips: dict[str, tuple[Ints, float]], title: str, crowds: CrowdMap | None = None
) -> Figure:
    """For each label, (T, M) duties and the length of a step. ``crowds`` adds their map."""
    heights = [min(duties.shape[1], _MOST_NUMBERED_UAVS) + 1.5 for duties, _ in strips.values()]
    height_in = 1.2 + 0.2 * sum(heights)
    if crowds is None:
        figure = new_figure(_STRIP_IN, height_in)
        room = figure.add_gridspec()[0]
    else:
        figure = new_figure(_STRIP_IN + _MAP_IN, max(height_in, _MAP_IN))
        columns = figure.add_gridspec(1, 2, width_ratios=(_STRIP_IN, _MAP_IN))
        room = columns[0]
        _map(figure.add_subplot(columns[1]), crowds)
    grid = room.subgridspec(len(strips), 1, height_ratios=heights)
    panes = grid.subplots(sharex=True, squeeze=False)[:, 0]
    for axes, (label, (duties, step_s)) in zip(panes, strips.items(), strict=True):
        _strip(axes, duties, step_s)
        axes.set_title(plain(label), loc="left", fontsize=10, pad=2)
    panes[-1].set_xlabel("time (s)")
    key = (
        ("serves the numbered crowd", _colour(0)),
        ("swaps, or is empty", "black"),
        ("adds nothing", "white"),
    )
    handles = [Patch(label=label, facecolor=colour, edgecolor="grey") for label, colour in key]
    figure.legend(handles=handles, loc="outside lower center", ncols=3, frameon=False, fontsize=9)
    figure.suptitle(plain(title), fontsize=11)
    return figure


def _map(axes: Axes, crowds: CrowdMap) -> None:
    """Each crowd's number in its colour where it starts, and a line where it goes from there."""
    axes.plot(*np.reshape(crowds.users_m, (-1, 2)).T, ".", color=HAP_COLOUR, ms=2, label="user")
    if crowds.pads_m:
        axes.plot(*np.transpose(crowds.pads_m), "s", color="black", ms=5, label="pad")
    for crowd, track_m in crowds.tracks_m.items():
        axes.plot(*np.transpose(track_m), color=PALETTE[crowd % len(PALETTE)], linewidth=1)
        box = {"boxstyle": "round,pad=0.2", "facecolor": _colour(crowd), "edgecolor": "grey"}
        axes.annotate(str(crowd), track_m[0], (4, 4), textcoords="offset points", size=8, bbox=box)
    any_moves = any(len(track_m) > 1 for track_m in crowds.tracks_m.values())
    title = "Where the crowds start, and their ways" if any_moves else "Where the crowds are"
    axes.set_title(title, loc="left", fontsize=10, pad=2)
    axes.set(xlabel="x (m)", ylabel="y (m)", aspect="equal", anchor="N")
    axes.margins(0.1)
    limits_m = np.array([axes.get_xlim(), axes.get_ylim()])
    half_m = np.ptp(limits_m, axis=1).max() / 2  # A square, even for crowds along one road.
    x_m, y_m = limits_m.mean(axis=1)
    axes.set(xlim=(x_m - half_m, x_m + half_m), ylim=(y_m - half_m, y_m + half_m))
    axes.tick_params(labelsize=8)
    axes.locator_params(nbins=5)
    axes.legend(fontsize=8, handletextpad=0, borderpad=0.3)


def _colour(duty: int) -> Any:
    """Mixed with white, to write on. Each further round of the palette has another strength."""
    if duty in (IDLE, DOWN):
        return "black" if duty == DOWN else "white"
    lap, number = divmod(duty, len(PALETTE))
    strength = (0.6, 0.25, 0.4)[lap % 3]
    return tuple(strength * np.array(to_rgb(PALETTE[number])) + (1 - strength))


def _strip(axes: Axes, duties: Ints, step_s: float) -> None:
    steps, n_uavs = duties.shape
    for m, own in enumerate(duties.T):
        runs = [(duty, len(list(run))) for duty, run in itertools.groupby(own.tolist())]
        lengths_s = step_s * np.array([count for _, count in runs])
        spans = list(zip(lengths_s.cumsum() - lengths_s, lengths_s, strict=True))
        axes.broken_barh(spans, (m - 0.45, 0.9), facecolors=[_colour(duty) for duty, _ in runs])
        for (duty, count), (start_s, length_s) in zip(runs, spans, strict=True):
            if duty >= 0 and count >= _WIDE_ENOUGH * steps and n_uavs <= _MOST_NUMBERED_UAVS:
                axes.text(
                    start_s + length_s / 2, m, str(duty), ha="center", va="center_baseline", size=7
                )
    named = range(0, n_uavs, math.ceil(n_uavs / _MOST_NUMBERED_UAVS))
    axes.set_yticks(named, [f"UAV {m}" for m in named], fontsize=8)
    axes.set(xlim=(0, steps * step_s), ylim=(n_uavs - 0.5, -0.5))
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.tick_params(axis="y", length=0)
