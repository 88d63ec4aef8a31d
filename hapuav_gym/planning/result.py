"""The outcome of ``plan``, to print, to read as figures and rows, and to save."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from ..drawing.style import as_png
from ..reports.page import image, paragraph
from ..reports.tables import Table, as_html, as_text
from ..utils.arrays import Floats
from ..utils.files import new_folder
from . import plan_figures, plan_files, plan_text, schedule_files
from .deployment import Deployment
from .schedule import Schedule


class Plan:
    """What ``plan`` returns: a placement or a schedule. ``print`` shows its table and findings.

    Attributes:
        policy: The name of the policy that made it.
        n_uavs: How many UAVs it uses.
        positions_m: Where they are, in the environment's metres: (M, 3) for a placement. For a
            schedule of T steps it is (T + 1, M, 3), from the start on.
        uavs: The same in the coordinates of the users' file: a dict for each UAV, as in
            ``uavs.csv``. For a schedule, a dict for each waypoint, as in ``schedule.csv``.
        users: A dict for each user, as in ``users.csv``.
        swaps: A dict for each landing, as in ``swaps.csv``. A placement has none.
        throughput_mbps: The sum of all users' rates; for a schedule, its mean over the episode.
        fair_mbps: A schedule's fair throughput. None for a placement.
        delay_s: With traffic, the mean time that data waited. Otherwise None.
        delivered_percent: With traffic, the share of the data that was sent. Otherwise None.
        bound_mbps: What no placement's throughput exceeds with as many UAVs, or no schedule's
            fair throughput. None if no bound is proved; ``print`` then says why.
        target: With ``target_mbps``, a dict of whether it is ``reached``, what is proved, and the
            ``trials``, as in ``plan.json``. Otherwise None.
        notes: What the plan assumes or leaves out.
    """

    def __init__(self, _outcome: Deployment | Schedule, /) -> None:
        self._outcome, record = _outcome, _outcome.record()
        self.policy: str = record["policy"]
        self.n_uavs: int = record["n_uavs"]
        self.users: list[dict[str, Any]] = record["users"]
        self.swaps: list[dict[str, Any]] = record.get("swaps", [])
        self.fair_mbps: float | None = record.get("fair_mbps")
        self.delay_s: float | None = record.get("delay_s")
        self.delivered_percent: float | None = record.get("delivered_percent")
        self.target: dict[str, Any] | None = record.get("target")
        self.notes: list[str] = record["notes"]
        if isinstance(_outcome, Schedule):
            self.positions_m: Floats = np.array([state.uavs for state in _outcome.flight.states])
            self.uavs: list[dict[str, Any]] = record["waypoints"]
            self.throughput_mbps: float = record["mean_mbps"]
            self.bound_mbps: float | None = record["bound_mbps"]
        else:
            self.positions_m = _outcome.trial.uavs.copy()
            self.uavs = record["uavs"]
            self.throughput_mbps = record["throughput_mbps"]
            self.bound_mbps = record["upper_bound_mbps"]

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write the plan as JSON, CSV, GeoJSON, pictures and an HTML report.

        Args:
            folder: A new or empty folder. One that holds anything is refused.
        """
        write_files(self, new_folder(Path(folder), "plan"))

    def __repr__(self) -> str:
        table, findings = self._summary()
        return as_text([table], findings)

    def _repr_html_(self) -> str:
        """For a notebook."""
        table, findings = self._summary()
        if isinstance(self._outcome, Schedule):
            figure = schedule_files.draw_map(self._outcome)
        else:
            figure = plan_figures.draw_map(self._outcome)
        return "\n".join([as_html(table), *map(paragraph, findings), image(as_png(figure))])

    def _summary(self) -> tuple[Table, list[str]]:
        outcome = self._outcome
        if isinstance(outcome, Schedule):
            return schedule_files.uav_table(outcome), schedule_files.findings(outcome)
        return plan_text.uav_table(outcome), plan_text.findings(outcome)


def stored_form(plan: Plan) -> dict[str, Any]:
    """The content of ``plan.json`` or ``schedule.json``."""
    return plan._outcome.record()


def write_files(plan: Plan, folder: Path) -> Path:
    """Write every file into a folder that exists, and give the path of the report."""
    if isinstance(plan._outcome, Schedule):
        return schedule_files.write_schedule(plan._outcome, folder)
    return plan_files.write_plan(plan._outcome, folder)
