"""A flight schedule in words, and its folder: JSON, CSV, GeoJSON, pictures and a page."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from ..drawing.placement import draw_placement
from ..drawing.style import new_figure, plain, save_figure
from ..rendering.frames import shade_by_data
from ..reports.leaderboard import counted
from ..reports.page import page, paragraph
from ..reports.tables import Table, as_html
from ..reports.timelines import draw_duties
from ..scoring.measures import MEASURES
from ..utils.files import write_json, write_text
from .coordinates import Row, axes_of
from .geodata import feature, points, write_geojson, write_rows
from .plan_figures import name_origin
from .schedule import FORMAT_VERSION, Schedule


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
    """The score, the fair throughput with its bound, and what the schedule leaves out."""
    end, bound_mbps = schedule.states[-1], schedule.bound_mbps
    total_mbps = end.data_mbit.sum() / end.time_s
    score, lines = schedule.task.score, []
    if score.key != "fair_mbps":
        measure = MEASURES[score.key]
        value = f"{schedule.score:.{measure.decimals}f} {measure.unit}".strip()
        lines.append(f"The task's score is the {measure.label}: {value}; {score.better} is better.")
    lines.append(f"Fair throughput: {end.fair_mbps:.1f} Mbit/s, of {total_mbps:.1f} Mbit/s in all.")
    if bound_mbps is None:
        lines.append(f"No bound is proven: {schedule.no_bound_reason}.")
    else:
        lines.append(
            f"That is {100 * end.fair_mbps / bound_mbps:.1f} % of the bound: no way of flying "
            f"exceeds {math.ceil(10 * bound_mbps) / 10:.1f} Mbit/s, even if UAVs could jump."
        )
    return lines + schedule.notes


def write_schedule(schedule: Schedule, folder: Path) -> Path:
    """Write every form of the schedule, and give the path of its page."""
    record, users = schedule.record(), schedule.users
    write_json(folder / "schedule.json", record)
    write_rows(folder / "schedule.csv", list(record["waypoints"][0]), record["waypoints"])
    swap_columns = ["uav", "start_s", "end_s", "pad", *axes_of(users), "charge"]
    write_rows(folder / "swaps.csv", swap_columns, record["swaps"])
    write_rows(folder / "users.csv", list(record["users"][0]), record["users"])
    groups = {"pad": record["pads"], "swap": record["swaps"], "user": record["users"]}
    lines = [_line(schedule, m, record["waypoints"]) for m in range(record["n_uavs"])]
    write_geojson(folder / "schedule.geojson", users, lines + points(users, groups), FORMAT_VERSION)
    strip = {schedule.policy: (schedule.flight.duties, schedule.task.scenario.step_s)}
    save_figure(draw_map(schedule), folder / "map.png")
    save_figure(
        draw_duties(strip, "Which crowd gained most from each UAV"), folder / "timeline.png"
    )
    pictures = (
        f'<img src="{name}.png" alt="The schedule\'s {name}">' for name in ("map", "timeline")
    )
    parts = [*map(paragraph, findings(schedule)), *pictures, as_html(uav_table(schedule))]
    write_text(folder / "schedule.html", page(title(schedule), parts))
    return folder / "schedule.html"


def _line(schedule: Schedule, m: int, waypoints: list[Row]) -> Row:
    own = [row for row in waypoints if row["uav"] == m]
    lists = {name: [row[name] for row in own] for name in ("time_s", "altitude_m", "status")}
    path = [[row[axis] for axis in axes_of(schedule.users)] for row in own]
    return feature("LineString", path, {"kind": "flight", "uav": m, **lists})


def draw_map(schedule: Schedule) -> Figure:
    """The UAVs' paths over the numbered crowds."""
    figure, end = new_figure(9.5, 8), schedule.states[-1]
    axes, bar = figure.subplots(1, 2, width_ratios=(40, 1))
    trails, shades = np.array([state.uavs for state in schedule.states]), shade_by_data(end, bar)
    draw_placement(axes, end, schedule.task.scenario, trails=trails, numbered=True, shades=shades)
    halo = [withStroke(linewidth=3, foreground="white")]
    for site in np.flatnonzero(np.isfinite(schedule.flight.sites_m[:, 0])):
        place: dict[str, Any] = {
            "xytext": (-16, -16),
            "textcoords": "offset points",
            "path_effects": halo,
        }
        axes.annotate(str(site), schedule.flight.sites_m[site], weight="bold", **place)
    name_origin(axes, schedule.users)
    figure.suptitle(f"{plain(title(schedule))}\nPaths, numbered crowds, and where the UAVs end")
    return figure
