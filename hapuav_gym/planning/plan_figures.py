"""The map of a plan, and its throughput against the number of UAVs."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from ..drawing.buildings import add_height_key, draw_buildings
from ..drawing.labels import separate_labels
from ..drawing.placement import draw_placement, headline
from ..drawing.style import HAP_COLOUR, PALETTE, new_figure, plain, policy_style, tidy
from ..reports.leaderboard import counted
from ..userdata import Users
from .coordinates import axes_of
from .deployment import Deployment
from .plan_text import title
from .sizing import Sizing

_MOST_IDS = 40
_LONGEST_ID, _LONGEST_TITLE = 20, 90


def draw_map(plan: Deployment) -> Figure:
    """The placement, with the UAVs' numbers and, in a small crowd, the users' ids."""
    placement, users = plan.trial, plan.site.users
    figure = new_figure(9, 8)
    axes = figure.subplots()
    draw_placement(axes, placement, plan.site.scenario, numbered=True)
    if (seen := plan.in_sight()) is not None and (buildings := plan.site.problem.buildings):
        draw_buildings(axes, buildings)
        add_height_key(axes)
    if seen is not None and not seen.all():
        x_m, y_m, _ = placement.users[~seen].T
        hidden = axes.scatter(x_m, y_m, s=22, marker="x", lw=0.8, color="black")
        figure.legend(
            [hidden], ["no line of sight to its station"], loc="outside lower center", frameon=False
        )
    for name, (x_m, y_m, _) in zip(users.ids, placement.users, strict=True):
        if len(users) <= _MOST_IDS:
            axes.annotate(
                _shortened(name, _LONGEST_ID),
                (x_m, y_m),
                xytext=(3, -9),
                zorder=2.5,  # under the UAVs
                textcoords="offset points",
                path_effects=[withStroke(linewidth=2, foreground="white")],
                size="x-small",
                color="#555555",
            )
    name_origin(axes, users)
    figure.suptitle(f"{_shortened(title(plan), _LONGEST_TITLE)}\n{headline(placement)}")
    separate_labels(axes)
    return figure


def name_origin(axes: Axes, users: Users) -> None:
    """Say where in the file's coordinates a map's metres count from."""
    (east, north), names = users.to_file_coordinates([[0, 0]])[0], axes_of(users)
    if users.geographic or east or north:
        axes.set_xlabel(f"metres east of {names[0]} {east:.10g}")
        axes.set_ylabel(f"metres north of {names[1]} {north:.10g}")


def draw_sizing(sizing: Sizing, policy: str) -> Figure:
    """Each number that was tried, its bound, and the target."""
    figure = new_figure(7, 4.5)
    axes, trials = figure.subplots(), sizing.trials
    numbers = [trial.n_uavs for trial in trials]
    bounds = np.array([trial.upper_bound_mbps for trial in trials], float)
    axes.plot(
        numbers,
        [trial.throughput_mbps for trial in trials],
        label=f"placed by {_shortened(policy, 2 * _LONGEST_ID)}",
        linewidth=1,
        **policy_style(policy),
    )
    if np.isfinite(bounds[1:]).any():
        axes.plot(numbers, bounds, "_", color=PALETTE[5], ms=13, mew=1.5, label="proven bound")
    axes.axhline(sizing.target_mbps, color=PALETTE[1], linestyle="--", label="target")
    if not sizing.reached and sizing.ceiling_mbps is not None:
        axes.axhline(sizing.ceiling_mbps, color=HAP_COLOUR, ls=":", label="bound for any number")
    outcome = "not reached"
    if sizing.reached:
        axes.axvline(sizing.chosen.n_uavs, color=PALETTE[1], linestyle=":", linewidth=1)
        outcome = f"reached with {counted(sizing.chosen.n_uavs, 'UAV')}"
    axes.set(xlabel="number of UAVs", ylabel="throughput (Mbit/s)")
    axes.set_title(f"{sizing.target_mbps:.10g} Mbit/s is {outcome}")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    tidy(axes)
    figure.legend(loc="outside lower center", ncols=4, frameon=False, fontsize="small")
    return figure


def _shortened(text: str, longest: int) -> str:
    return plain(text if len(text) <= longest else text[: longest - 1] + "…")
