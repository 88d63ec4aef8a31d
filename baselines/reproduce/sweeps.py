"""Figures 8, 10 and 14 to 16: the mean of many layouts along a swept setting."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple

from matplotlib.figure import Figure

from hapuav_gym import Scenario
from hapuav_gym.drawing import new_figure, policy_style, tidy

from .base import PaperFigure, Row
from .experiments import Case, Outcome, Outcomes, throughput_mbps, values


class Axis(NamedTuple):
    """An axis's label, its CSV column, and how its value is read."""

    label: str
    column: str
    read: Callable[[Any], float]


def _cpu_s(outcome: Outcome) -> float:
    return outcome.cpu_s


RADIUS = Axis("Cluster radius (m)", "radius_m", lambda case: case.radius_m)
SHARE = Axis("Users on UAVs (%)", "share_percent", lambda case: round(100 * case.share))
# A UAV's cluster has 40 users.
SEATS = Axis("Most users on UAVs (%)", "seats_percent", lambda case: 100 * case.capacity / 40)
THROUGHPUT = Axis("Total throughput (Mbit/s)", "throughput_mbps", throughput_mbps)
TIME = Axis("Processor time for a layout (s)", "time_s", _cpu_s)


@dataclass(frozen=True)
class Line:
    """The cases of one algorithm, drawn in that policy's style."""

    label: str
    cases: list[Case]
    style: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Sweep(PaperFigure):
    """Lines of means, in bands of one standard deviation over the layouts."""

    x: Axis
    y: Axis
    lines: tuple[Line, ...]

    averaged: ClassVar[bool] = True

    def cases(self) -> list[Case]:
        return [case for line in self.lines for case in line.cases]

    def draw(self, s: Scenario, outcomes: Outcomes) -> tuple[Figure, list[Row]]:
        figure = new_figure(6.4, 4.6)
        axes = figure.subplots()
        rows: list[Row] = []
        for line in self.lines:
            found = values(outcomes, line.cases, self.y.read)
            xs = [self.x.read(case) for case in line.cases]
            means, spreads = found.mean(axis=1), found.std(axis=1, ddof=1)
            style = policy_style(line.cases[0].algorithm)
            style |= {"markersize": 5, **line.style}
            axes.plot(xs, means, label=line.label, **style)
            axes.fill_between(
                xs, means - spreads, means + spreads, color=style["color"], alpha=0.2, linewidth=0
            )
            rows += [
                {
                    "series": line.label,
                    self.x.column: x,
                    f"mean_{self.y.column}": mean,
                    f"sd_{self.y.column}": spread,
                    "layouts": found.shape[1],
                }
                for x, mean, spread in zip(xs, means.tolist(), spreads.tolist(), strict=True)
            ]
        axes.set(xlabel=self.x.label, ylabel=self.y.label)
        if self.y.column == TIME.column:
            axes.set_yscale("log")
            axes.yaxis.set_major_formatter("{x:g}")
        axes.set_title(f"Mean ± standard deviation of {rows[0]['layouts']} layouts", fontsize=9)
        columns = 2 if len(self.lines) == 4 else 3
        figure.legend(
            loc="outside lower center", ncols=columns, frameon=False, fontsize=9, handlelength=3
        )
        tidy(axes)
        return figure, rows
