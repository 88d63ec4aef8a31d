"""Figures 9 and 11 to 13: where the UAVs go on one layout, and whom they serve."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hapuav_gym import Placement, Scenario
from hapuav_gym.drawing import (
    HAP_COLOUR,
    PALETTE,
    draw_placement,
    headline,
    legend_handles,
    new_figure,
    policy_style,
    tidy,
)

from ..population import Evolved
from .base import PaperFigure, Row, server_name
from .experiments import Case, Outcomes

_AXES = ("x_m", "y_m", "z_m")


@dataclass(frozen=True)
class SearchMaps(PaperFigure):
    """The exhaustive search's start and end under each of its two rules."""

    share: float

    def cases(self) -> list[Case]:
        searches = ("exhaustive", "exhaustive:rule=random")
        return [Case("kmeans"), *(Case(name, share=self.share) for name in searches)]

    def draw(self, s: Scenario, outcomes: Outcomes) -> tuple[Figure, list[Row]]:
        start, best, random = (outcomes[case][0].placement for case in self.cases())
        figure = new_figure(10, 5.2)
        left, right = figure.subplots(1, 2)
        rows = _uav_rows("start", start)
        rows += _map(left, "a", "Best-SNR association", best, s)
        rows += _map(right, "b", "Random association", random, s)
        for axes in (left, right):
            marks = axes.scatter(*start.uavs[:, :2].T, s=45, marker="+", color="black", zorder=4)
        marks.set_label(f"start, {start.uavs[0, 2]:g} m")
        figure.legend(
            handles=[*legend_handles(), marks], loc="outside lower center", ncols=5, frameon=False
        )
        return figure, rows


@dataclass(frozen=True)
class GeneticMaps(PaperFigure):
    """The genetic algorithm's start, end, association matrix and convergence."""

    radius_m: float

    def cases(self) -> list[Case]:
        return [Case("kmeans", self.radius_m), Case("ga", self.radius_m)]

    def draw(self, s: Scenario, outcomes: Outcomes) -> tuple[Figure, list[Row]]:
        start, best = (outcomes[case][0].placement for case in self.cases())
        assert isinstance(best, Evolved)
        figure, (a, b, c, d) = _four_panels()
        rows = _map(a, "a", "K-means start", start, s) + _map(b, "b", "Best placement", best, s)
        _matrix(c, "(c) Association of the best placement", best)
        return figure, rows + _convergence(d, "d", best)


@dataclass(frozen=True)
class CapacityMaps(PaperFigure):
    """The genetic algorithm's placement and association matrix at two capacities."""

    radius_m: float
    capacities: tuple[int, int]

    def cases(self) -> list[Case]:
        return [Case("ga", self.radius_m, capacity) for capacity in self.capacities]

    def draw(self, s: Scenario, outcomes: Outcomes) -> tuple[Figure, list[Row]]:
        figure, panels = _four_panels()
        rows: list[Row] = []
        for column, case in enumerate(self.cases()):
            map_letter, matrix_letter = ("ab", "cd")[column]
            placement = outcomes[case][0].placement
            name = f"Capacity {case.capacity}"
            rows += _map(panels[column], map_letter, name, placement, s)
            _matrix(panels[2 + column], f"({matrix_letter}) {name}: association", placement)
        return figure, rows


def _four_panels() -> tuple[Figure, list[Axes]]:
    figure = new_figure(10, 7.6)
    figure.legend(handles=legend_handles(), loc="outside lower center", ncols=4, frameon=False)
    return figure, list(figure.subplots(2, 2, height_ratios=(2, 1)).flat)


def _map(axes: Axes, panel: str, name: str, placement: Placement, s: Scenario) -> list[Row]:
    draw_placement(axes, placement, s, legend=False)
    axes.set_title(f"({panel}) {name}\n{headline(placement)}", fontsize=10)
    rows = _uav_rows(panel, placement)
    for user, serving in enumerate(placement.serving.tolist()):
        row: Row = {"panel": panel, "kind": "user", "number": user + 1}
        row.update(zip(_AXES, placement.users[user].tolist(), strict=True))
        row["served_by"] = server_name(serving)
        row["rate_mbps"] = placement.rates_mbps[user].item()
        rows.append(row)
    return rows


def _uav_rows(panel: str, placement: Placement) -> list[Row]:
    return [
        {"panel": panel, "kind": "uav", "number": number} | dict(zip(_AXES, point, strict=True))
        for number, point in enumerate(placement.uavs.tolist(), 1)
    ]


def _matrix(axes: Axes, title: str, placement: Placement) -> None:
    """The ones of the matrix A: a row for each server, a column for each user."""
    serving, n_uavs = placement.serving, len(placement.uavs)
    colours = np.array([*PALETTE[:n_uavs], HAP_COLOUR])[serving].tolist()
    axes.bar(np.arange(len(serving)) + 1, 0.7, 1, serving - 0.35, color=colours, linewidth=0)
    servers = range(-1, n_uavs)
    axes.set_yticks(servers, [f"{server_name(m)} ({(serving == m).sum()})" for m in servers])
    axes.set_xticks(np.linspace(0, len(serving), n_uavs + 1))
    axes.set(xlabel="User, numbered by cluster", ylabel="Server (users)")
    axes.set_ylim(n_uavs - 0.4, -1.6)
    axes.set_title(title, fontsize=10)
    tidy(axes)


def _convergence(axes: Axes, panel: str, search: Evolved) -> list[Row]:
    style = policy_style("ga")
    axes.plot(search.best_mbps, label="Best", markersize=3, **style)
    axes.plot(search.mean_mbps, label="Population's mean", linestyle="--", color=style["color"])
    axes.set(xlabel="Generation", ylabel="Throughput (Mbit/s)")
    axes.locator_params(axis="x", integer=True, steps=(1, 2, 5, 10))
    axes.set_title(f"({panel}) Fitness", fontsize=10)
    axes.legend(frameon=False, fontsize=9)
    tidy(axes)
    history = zip(search.best_mbps.tolist(), search.mean_mbps.tolist(), strict=True)
    return [
        {"panel": panel, "kind": "generation", "number": n, "best_mbps": best, "mean_mbps": mean}
        for n, (best, mean) in enumerate(history)
    ]
