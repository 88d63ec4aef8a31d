"""A plan's folder: JSON, CSV, GeoJSON, pictures and a page."""

from pathlib import Path

from ..drawing.style import save_figure
from ..reports.page import page, paragraph
from ..reports.tables import as_html
from ..utils.files import write_json, write_text
from .coordinates import Row
from .deployment import Deployment
from .geodata import points, write_geojson, write_rows
from .plan_figures import draw_map, draw_sizing
from .plan_text import findings, title, uav_table, user_table

_MOST_USERS_ON_THE_PAGE = 2000


def write_plan(plan: Deployment, folder: Path) -> Path:
    """Write every form of the placement, and give the path of its page."""
    record = plan.record()
    write_json(folder / "plan.json", record)
    uav_columns = ["uav", *plan.axes, "altitude_m", "users", "throughput_mbps"]
    write_rows(folder / "uavs.csv", uav_columns, record["uavs"])
    write_rows(folder / "users.csv", list(record["users"][0]), record["users"])
    users = plan.site.users
    groups = {"hap": [record["hap"]], "uav": record["uavs"], "user": record["users"]}
    write_geojson(folder / "plan.geojson", users, points(users, groups))
    figures = {"map.png": draw_map(plan)}
    if plan.sizing is not None:
        trials = record["target"]["trials"]
        write_rows(folder / "throughput.csv", list(trials[0]), trials)
        figures["throughput.png"] = draw_sizing(plan.sizing, " or ".join(plan.tried) or plan.policy)
    for name, figure in figures.items():
        save_figure(figure, folder / name)
    write_text(folder / "plan.html", _page(plan, record["users"], list(figures)))
    return folder / "plan.html"


def _page(plan: Deployment, users: list[Row], pictures: list[str]) -> str:
    shown = users[:_MOST_USERS_ON_THE_PAGE]
    parts = [
        *map(paragraph, findings(plan)),
        *(f'<img src="{name}" alt="The plan\'s {Path(name).stem}">' for name in pictures),
        as_html(uav_table(plan)),
        as_html(user_table(plan, shown)),
    ]
    if len(shown) < len(users):
        parts.append(f"<p>These are the first {len(shown):,} users; users.csv has all.</p>")
    return page(title(plan), parts)
