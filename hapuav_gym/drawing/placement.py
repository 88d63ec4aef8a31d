"""The map of one placement."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from matplotlib.transforms import ScaledTranslation

from ..models.scene import Drawable
from ..scenario import Scenario
from ..utils.arrays import Floats
from .buildings import draw_buildings
from .style import HAP_COLOUR, PALETTE, as_png, new_figure, tidy

_MOST_LABELS, _MOST_NUMBERS = 20, 64
_ONE_SPOT = 0.012  # of the view's width
_ABREAST, _PITCH_PT = 4, 7.5
_PAD: dict[str, Any] = {"marker": "s", "mfc": "none", "mec": "black", "mew": 1.3, "ms": 10}


def draw_placement(
    axes: Axes,
    placement: Drawable,
    scenario: Scenario | None,
    *,
    area_m: float | None = None,
    trails: Floats | None = None,
    legend: bool = True,
    numbered: bool = False,
    shades: Any = None,
) -> None:
    """Users in the colour of who serves them, UAVs with altitude and (T, M, 3) trails, the HAP.

    The view is ±``area_m``, or else as large as the content. With ``shades``, a colour for each
    user, who serves them shows as a ring. A snapshot adds its pads and buildings, and leaves out
    the absent.
    """
    scene = placement._scene()
    there, pads_m = scene.present, scene.pads_m
    users, uavs, serving = scene.users[there], scene.uavs, scene.serving[there]
    relayed = serving >= 0
    colours = np.resize(PALETTE, len(uavs))
    size = float(np.clip(2000 / max(len(users), 1), 1, 10))
    x_m, y_m = users[:, 0], users[:, 1]
    served_by, served_size = colours[serving[relayed]].tolist(), max(size, 5)
    if shades is None:
        axes.scatter(x_m[~relayed], y_m[~relayed], s=size * 0.7, color=HAP_COLOUR, linewidths=0)
        axes.scatter(x_m[relayed], y_m[relayed], s=served_size, color=served_by, linewidths=0)
    else:
        axes.scatter(x_m[relayed], y_m[relayed], s=4 * served_size, color=served_by, linewidths=0)
        axes.scatter(x_m, y_m, s=size, color=shades[there], linewidths=0)
    axes.plot(*pads_m.T, ls="", zorder=2.5, **_PAD)
    ground_m = np.vstack([users, uavs])[:, :2]
    span_m = 2 * area_m if area_m else np.ptp(ground_m, axis=0).max()
    if scenario is not None:
        _draw_hap(axes, np.array(scenario.hap_position_m[:2]), ground_m.mean(axis=0), span_m)
    _draw_uavs(axes, uavs, colours.tolist(), _ONE_SPOT * span_m, numbered)
    for m in range(len(uavs) if trails is not None else 0):
        axes.plot(*np.asarray(trails)[:, m, :2].T, color=colours[m], linewidth=1, alpha=0.7)
    if area_m is not None:
        axes.set(xlim=(-area_m, area_m), ylim=(-area_m, area_m))
    else:
        axes.margins(0.08)
    axes.set(xlabel="x (m)", ylabel="y (m)")
    axes.set_aspect("equal", adjustable="box" if area_m else "datalim")
    tidy(axes)
    if scene.buildings is not None:
        draw_buildings(axes, scene.buildings)
    if legend:
        axes.legend(
            handles=legend_handles(pads=len(pads_m) > 0, shaded=shades is not None)[
                scenario is None :
            ],
            loc="lower center",
            bbox_to_anchor=(0.5, 1),
            ncols=5,
            fontsize=8,
            frameon=False,
            columnspacing=0.8,
            handletextpad=0.1,
        )


def _draw_hap(axes: Axes, hap_m: Floats, middle_m: Floats, span_m: float) -> None:
    """One that is far outside the view stands at its edge, with its distance."""
    offset_m = hap_m - middle_m
    if np.abs(offset_m).max() < 2 * span_m + 1000:
        axes.plot(*hap_m, "*", ms=12, mew=0, color="black")
        return
    x, y = 0.5 + 0.47 * offset_m / np.abs(offset_m).max()
    axes.plot(x, y, "*", ms=12, mew=0, color="black", transform=axes.transAxes)
    where: dict[str, Any] = {"xycoords": "axes fraction", "textcoords": "offset points"}
    words = f"{np.hypot(*offset_m) / 1000:.0f} km away"
    axes.annotate(
        words,
        (x, y),
        (0, 9 if y < 0.9 else -15),
        ha="right" if x > 0.5 else "left",
        size=8,
        **where,
    )


def _draw_uavs(axes: Axes, uavs: Floats, colours: list[str], spot_m: float, numbered: bool) -> None:
    """Those on one spot stand side by side, with one label for all."""
    left = list(range(len(uavs)))
    while left:
        x, y = point = uavs[left[0], :2]
        group = [m for m in left if np.hypot(*(uavs[m, :2] - point)) <= spot_m]
        left = [m for m in left if m not in group]
        middle = (min(len(group), _ABREAST) - 1) / 2
        for place, m in enumerate(group):
            row, column = divmod(place, _ABREAST)
            shift_in = _PITCH_PT / 72 * (column - middle), -_PITCH_PT / 72 * row
            moved = axes.transData + ScaledTranslation(*shift_in, axes.figure.dpi_scale_trans)
            axes.plot(x, y, "^", mfc=colours[m], mec="black", ms=7, zorder=3, transform=moved)
        altitudes = dict.fromkeys(f"{altitude_m:.0f}" for altitude_m in np.sort(uavs[group, 2]))
        words = []
        if numbered and len(uavs) <= _MOST_NUMBERS:
            words.append(", ".join(f"#{m}" for m in group))
        elif len(group) > 1:
            words.append(f"{len(group)} UAVs")
        if len(uavs) <= _MOST_LABELS:
            words.append(", ".join(altitudes) + " m")
        axes.annotate(
            ": ".join(words),
            (x, y),
            xytext=(9, 9),
            textcoords="offset points",
            fontsize=8,
            path_effects=[withStroke(linewidth=2, foreground="white")],
        )
    axes.update_datalim(uavs[:, :2])


def legend_handles(*, pads: bool = False, shaded: bool = False) -> list[Line2D]:
    """The key to a map's marks."""
    marks: tuple[tuple[Any, ...], ...] = (
        ("HAP", "*", "black", "none", 11),
        ("UAV, altitude", "^", PALETTE[0], "black", 7),
        ("its users", "o", PALETTE[0], "none", 4),
        ("the HAP's users", "o", HAP_COLOUR, "none", 4),
    )
    if shaded:
        marks = (*marks[:2], ("its users", "o", "white", PALETTE[0], 5))
    handles = [
        Line2D([], [], ls="", label=label, marker=marker, mfc=face, mec=edge, ms=size)
        for label, marker, face, edge, size in marks
    ]
    if pads:
        handles.append(Line2D([], [], ls="", label="pad", **_PAD))
    return handles


def headline(placement: Drawable) -> str:
    """The throughput in a few words."""
    return placement._scene().headline


def placement_png(placement: Drawable) -> bytes:
    """Its map, for a notebook."""
    figure = new_figure(6, 5.5)
    draw_placement(figure.subplots(), placement, None)
    figure.suptitle(headline(placement), fontsize=11)
    return as_png(figure)
