"""Figures 3 to 7: each user's rate against the distance to whoever serves them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from hapuav_gym import Placement, Scenario, equations
from hapuav_gym.common import Ints
from hapuav_gym.drawing import PALETTE, new_figure, policy_style, tidy

from .base import PaperFigure, Row, server_name
from .experiments import Case, Outcomes

_TIGHT: dict[str, Any] = {"handletextpad": 0, "columnspacing": 0.8, "markerscale": 1.5}
_UAV_MARKERS = "osD^v"
_RULE_LABELS = {"best-snr": "Through the UAVs (best SNR)", "hap-only": "From the HAP"}


@dataclass(frozen=True)
class Rates(PaperFigure):
    """A panel for each radius, with a series for each of ``uavs``, or else for each rule."""

    rules: tuple[str, ...]
    radii_m: tuple[float, ...]
    uavs: tuple[int, ...] = ()

    def cases(self) -> list[Case]:
        return [Case(rule, radius_m) for radius_m in self.radii_m for rule in self.rules]

    def draw(self, s: Scenario, outcomes: Outcomes) -> tuple[Figure, list[Row]]:
        figure = new_figure(9, 3.9)
        rows: list[Row] = []
        panels = figure.subplots(1, len(self.radii_m), sharex=True, sharey=True)
        for case in self.cases():
            axes = panels[self.radii_m.index(case.radius_m)]
            rows += self._scatter(axes, s, case, outcomes[case][0].placement)
        for axes, radius_m in zip(panels, self.radii_m, strict=True):
            axes.set(title=f"Radius {radius_m:g} m", xlabel="Distance from the server (m)")
            if self.rules != ("best-snr",):  # The other rules' distances span two decades.
                axes.set_xscale("log")
                axes.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
                axes.xaxis.set_major_formatter("{x:g}")
            tidy(axes)
        panels[0].set_ylabel("A user's rate (Mbit/s)")
        key = panels[0].get_legend_handles_labels()
        figure.legend(*key, loc="outside lower center", ncols=5, frameon=False, **_TIGHT)
        return figure, rows

    def _scatter(self, axes: Axes, s: Scenario, case: Case, placement: Placement) -> list[Row]:
        servers_m = np.vstack([placement.uavs, s.hap_position_m])[placement.serving]
        distances_m = equations.distance_m(servers_m, placement.users)
        rates_mbps = placement.rates_mbps
        rows: list[Row] = []
        for users, style in self._series(case, placement):
            axes.scatter(distances_m[users], rates_mbps[users], s=16, lw=0, alpha=0.8, **style)
            rows += [
                {
                    "radius_m": case.radius_m,
                    "association": case.algorithm,
                    "user": user + 1,
                    "served_by": server_name(placement.serving[user]),
                    "distance_m": distances_m[user].item(),
                    "rate_mbps": rates_mbps[user].item(),
                }
                for user in users.tolist()
            ]
        return rows

    def _series(self, case: Case, placement: Placement) -> Iterator[tuple[Ints, dict[str, Any]]]:
        if not self.uavs:
            style = policy_style(case.algorithm) | {"label": _RULE_LABELS[case.algorithm]}
            yield np.arange(len(placement.users)), style
        for m in self.uavs:
            label = f"{server_name(m)}, {placement.uavs[m, 2]:g} m high"
            style = {"color": PALETTE[m], "marker": _UAV_MARKERS[m], "label": label}
            yield np.flatnonzero(placement.serving == m), style
