"""One moment of an episode as a frame of a video."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from numpy.typing import NDArray

from ..drawing.labels import separate_labels
from ..drawing.placement import draw_placement, headline
from ..drawing.style import PALETTE
from ..models.objectives import objective_class
from ..scenario import Scenario
from ..simulation.placement import Snapshot
from ..utils.arrays import Floats
from .queues import SiteQueues, draw_queues

_MOST_NUMBERED_BARS = 8


def picture(
    state: Snapshot,
    s: Scenario,
    *,
    area_m: float,
    trails: Floats | None = None,
    queues: SiteQueues | None = None,
    caption: str,
) -> NDArray[np.uint8]:
    """The map as an RGB array of a fixed size.

    Batteries go beside it, with the key to the queues or else to the users' data.
    """
    fair, batteries = objective_class(s.objective).counts_data_so_far, s.battery_wh is not None
    width_in = 7.2 if fair or batteries or queues else 5.6
    figure = Figure(figsize=(width_in, 5.6), dpi=100)
    canvas, scale = FigureCanvasAgg(figure), 5.6 / width_in
    axes = figure.add_axes((0.14 * scale, 0.09, 0.79 * scale, 0.79))
    shades = None
    if fair and queues is None:
        shades = shade_by_data(state, figure.add_axes((0.82, 0.09, 0.025, 0.4)))
    draw_placement(axes, state, s, area_m=area_m, trails=trails, shades=shades)
    if queues is not None:
        draw_queues(axes, figure.add_axes((0.79, 0.09, 0.19, 0.39)), queues)
    if batteries:
        _draw_batteries(figure.add_axes((0.82, 0.62, 0.16, 0.22)), state)
    figure.suptitle(f"{caption}: {_in_words(state, fair, s.has_traffic)}", fontsize=11)
    separate_labels(axes)
    pixels, (width, height) = canvas.print_to_buffer()  # type: ignore[no-untyped-call]
    return np.frombuffer(pixels, np.uint8).reshape(height, width, 4)[..., :3].copy()


def _in_words(state: Snapshot, fair: bool, has_traffic: bool) -> str:
    parts = []
    if fair:
        parts.append(f"fair throughput so far {state.fair_mbps:.0f} Mbit/s")
    if has_traffic:
        parts.append(f"mean delay so far {state.delay_s:.0f} s")
        parts.append(f"backlog {state.backlog_mbit.sum() / 1000:.1f} Gbit")
    return ", ".join(parts) or headline(state)


def shade_by_data(state: Snapshot, bar: Axes) -> Any:
    """A colour for each user's mean rate so far, and their key in ``bar``."""
    rates_mbps = state.data_mbit / np.maximum(state.present_s, 1e-9)
    most_mbps = 2 * state.mean_rates_mbps.mean() if state.data_mbit.any() else 1.0
    return _shade(rates_mbps, most_mbps, "a user's mean rate so far (Mbit/s)", bar)


def shade_by_delay(state: Snapshot, bar: Axes) -> Any:
    """A colour for each user's mean delay so far, and their key in ``bar``."""
    delays_s = state.waited_mbit_s / np.maximum(state.offered_mbit, 1e-9)
    return _shade(delays_s, delays_s.max() or 1.0, "a user's mean delay (s)", bar)


def _shade(values: Floats, most: float, label: str, bar: Axes) -> Any:
    colours = ListedColormap(colormaps["inferno"](np.linspace(0, 0.88, 12)))
    key = ScalarMappable(Normalize(0, most), colours)
    bar.figure.colorbar(key, bar).set_label(label, size=8)
    bar.tick_params(labelsize=8)
    return key.to_rgba(values)


def _draw_batteries(axes: Axes, state: Snapshot) -> None:
    numbers = np.arange(state.n_uavs)
    axes.bar(numbers, 100, color="#EEEEEE")
    axes.bar(numbers, 100 * state.charge, color=np.resize(PALETTE, state.n_uavs).tolist())
    for m in (
        np.flatnonzero(state.swap_left_s).tolist() if state.n_uavs <= _MOST_NUMBERED_BARS else []
    ):
        axes.text(m, 72, "swap", rotation=90, ha="center", va="center", size=8)
    axes.set(ylim=(0, 100), xticks=numbers[:: -(-state.n_uavs // _MOST_NUMBERED_BARS)])
    axes.set_title("battery (%)", size=9)
    axes.set_xlabel("UAV", size=8, labelpad=1)
    axes.tick_params(labelsize=8, length=2)
    axes.spines[["top", "right"]].set_visible(False)
