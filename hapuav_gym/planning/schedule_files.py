"""A flight schedule in words, and its folder: JSON, CSV, GeoJSON, pictures and a page."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from ..drawing.buildings import add_height_key
from ..drawing.labels import separate_labels
from ..drawing.placement import draw_placement
from ..drawing.style import new_figure, plain, save_figure
from ..models.bands import spectrum
from ..rendering.frames import shade_by_data, shade_by_delay
from ..reports.backlogs import Curve, draw_curves
from ..reports.leaderboard import counted
from ..reports.page import page, paragraph
from ..reports.tables import Table, as_html
from ..reports.timelines import draw_duties
from ..scoring.measures import MEASURES
from ..utils.files import write_json, write_text
from .buildings import on_buildings
from .coordinates import Row, axes_of
from .geodata import feature, points, write_geojson, write_rows
from .plan_figures import name_origin
from .schedule import Schedule

_WITH_A_LINE_OF_THEIR_OWN = ("fair_mbps", "delay_s")


def title(schedule: Schedule) -> str:
    """Who flew how many UAVs over how many users."""
    end = schedule.states[-1]
    uavs, users = counted(end.n_uavs, "UAV"), counted(len(end.mean_rates_mbps), "user")
    return f"{uavs} over {users} for {end.time_s:g} s, flown by {schedule.policy}"


def uav_table(schedule: Schedule) -> Table:
    """Each UAV's swaps, distance and data."""
    states, swaps, rows = schedule.states, schedule.swap_rows(), []
    ground_m = np.array([state.uavs[:, :2] for state in states])
    flown_m = np.linalg.norm(np.diff(ground_m, axis=0), axis=2).sum(axis=0)
    for m, distance_m in enumerate(flown_m):
        times = ", ".join(f"{row['start_s']:g}" for row in swaps if row["uav"] == m)
        rate_mbps = np.mean([state.rates_mbps[state.serving == m].sum() for state in states[1:]])
        rows.append([f"UAV {m}", times or "never", f"{distance_m / 1000:.1f}", f"{rate_mbps:.1f}"])
    return Table(title(schedule), ["station", "swaps at (s)", "flown (km)", "mean Mbit/s"], rows, 2)


def findings(schedule: Schedule) -> list[str]:
    """The score, the delay or the fair throughput, the bound, and what the schedule leaves out."""
    end, bound_mbps = schedule.states[-1], schedule.bound_mbps
    total_mbps = end.data_mbit.sum() / end.time_s
    score, lines = schedule.task.score, []
    if score.key not in _WITH_A_LINE_OF_THEIR_OWN:
        measure = MEASURES[score.key]
        value = f"{schedule.score:.{measure.decimals}f} {measure.unit}".strip()
        lines.append(f"The task's score is the {measure.label}: {value}; {score.better} is better.")
    if schedule.task.scenario.has_traffic:
        lines.append(_on_the_queues(schedule))
    if score.key == "fair_mbps" or not schedule.task.scenario.has_traffic:
        lines.append(
            f"Fair throughput: {end.fair_mbps:.1f} Mbit/s, of {total_mbps:.1f} Mbit/s in all."
        )
    if bound_mbps is None:
        lines.append(f"No bound is proven: {schedule.no_bound_reason}.")
    else:
        lines.append(
            f"That is {100 * end.fair_mbps / bound_mbps:.1f} % of the bound: no way of flying "
            f"exceeds {math.ceil(10 * bound_mbps) / 10:.1f} Mbit/s, even if UAVs could jump."
        )
    lines.append(str(spectrum(schedule.task.scenario)))
    lines += on_buildings(schedule.task.scenario)
    return lines + _on_candidates(schedule) + _on_the_empty_end(schedule) + schedule.notes


def _on_the_queues(schedule: Schedule) -> str:
    measures = schedule.flight.measures
    return (
        f"Mean delay: {measures['delay_s']:.1f} s, and {measures['worst_tenth_delay_s']:.1f} s for "
        f"the worst tenth of the users. Delivered: {measures['delivered_percent']:.1f} % of the "
        f"data, at {measures['mean_mbps']:.1f} Mbit/s."
    )


def _on_candidates(schedule: Schedule) -> list[str]:
    measure, lines = MEASURES[schedule.task.score.key], []
    if len(schedule.tried) > 1:
        scores = (f"{name} {score:.{measure.decimals}f}" for name, score in schedule.tried.items())
        lines.append(
            f"{schedule.policy} did best of those tried, by the {measure.label}: "
            f"{', '.join(scores)}."
        )
    if schedule.left_out:
        names = ", ".join(schedule.left_out)
        lines.append(f"Left out, as they cannot play by this task's rules: {names}.")
    return lines


def _on_the_empty_end(schedule: Schedule) -> list[str]:
    if (from_s := schedule.deserted_from_s()) is None:
        return []
    starts_s = [row["start_s"] for row in schedule.swap_rows()]
    line = f"Nobody is present from {from_s:g} s on, so later flying serves no one"
    if needless := sum(start_s >= from_s for start_s in starts_s):
        line += f", nor do {needless} of the {counted(len(starts_s), 'swap')}"
    return [f"{line}."]


def write_schedule(schedule: Schedule, folder: Path) -> Path:
    """Write every form of the schedule, and give the path of its page."""
    record, users = schedule.record(), schedule.users
    write_json(folder / "schedule.json", record)
    write_rows(folder / "schedule.csv", list(record["waypoints"][0]), record["waypoints"])
    swap_columns = ["uav", "start_s", "end_s", "pad", *axes_of(users), "charge"]
    write_rows(folder / "swaps.csv", swap_columns, record["swaps"])
    write_rows(folder / "users.csv", list(record["users"][0]), record["users"])
    took_part = [row for row in record["users"] if row["present_s"]]
    groups = {"pad": record["pads"], "swap": record["swaps"], "user": took_part}
    lines = [_line(schedule, m, record["waypoints"]) for m in range(record["n_uavs"])]
    write_geojson(folder / "schedule.geojson", users, lines + points(users, groups))
    strip = {schedule.policy: (schedule.flight.duties, schedule.task.scenario.step_s)}
    figures = {"map": draw_map(schedule)}
    if record["backlog"]:
        write_rows(folder / "backlog.csv", list(record["backlog"][0]), record["backlog"])
        figures["backlog"] = _draw_backlog(schedule)
    figures["timeline"] = draw_duties(strip, "Which crowd gained most from each UAV")
    for name, figure in figures.items():
        save_figure(figure, folder / f"{name}.png")
    pictures = (f'<img src="{name}.png" alt="The schedule\'s {name}">' for name in figures)
    parts = [*map(paragraph, findings(schedule)), *pictures, as_html(uav_table(schedule))]
    write_text(folder / "schedule.html", page(title(schedule), parts))
    return folder / "schedule.html"


def _draw_backlog(schedule: Schedule) -> Figure:
    rows = schedule.backlog_rows()
    curve = Curve(
        policy=schedule.policy,
        label=schedule.policy,
        times_s=np.array([row["time_s"] for row in rows]),
        backlog_mbit=np.array([row["backlog_mbit"] for row in rows]),
    )
    heading = f"The data that waits, under the arrivals of seed {schedule.seed}"
    return draw_curves({"": [curve]}, heading)


def _line(schedule: Schedule, m: int, waypoints: list[Row]) -> Row:
    own = [row for row in waypoints if row["uav"] == m]
    lists = {name: [row[name] for row in own] for name in ("time_s", "altitude_m", "status")}
    path = [[row[axis] for axis in axes_of(schedule.users)] for row in own]
    return feature("LineString", path, {"kind": "flight", "uav": m, **lists})


def draw_map(schedule: Schedule) -> Figure:
    """The UAVs' paths over the numbered crowds. All who took part stand where they were last."""
    figure, end = new_figure(9.5, 8), schedule.states[-1]
    axes, bar = figure.subplots(1, 2, width_ratios=(40, 1))
    s, trails = schedule.task.scenario, np.array([state.uavs for state in schedule.states])
    shades = shade_by_delay(end, bar) if s.has_traffic else shade_by_data(end, bar)
    everybody = replace(end, present=end.present_s > 0)
    draw_placement(axes, everybody, s, trails=trails, numbered=True, shades=shades)
    add_height_key(axes, location="bottom")
    for number, place_m in schedule.flight.crowds_m().items():
        axes.plot(*place_m, "+", color="black", ms=9, mew=1.5, zorder=2.8)
        axes.annotate(
            f"crowd {number}",
            tuple(place_m),
            xytext=(-9, -15),
            ha="right",
            textcoords="offset points",
            size=9,
            weight="bold",
            path_effects=[withStroke(linewidth=3, foreground="white")],
        )
    name_origin(axes, schedule.users)
    shown = "Paths, crowds (+), and where the UAVs end"
    if schedule.users.is_trace:
        shown += "\nUsers are where they were last seen, and crowds where they were last served"
    figure.suptitle(f"{plain(title(schedule))}\n{shown}")
    separate_labels(axes)
    return figure
