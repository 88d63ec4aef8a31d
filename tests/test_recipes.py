"""The recipes of docs/architecture.md work as they are written, on a copy of the package."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SCRIPT = """
import json
import gymnasium as gym
import hapuav_gym

env = gym.make("HapUav-v0", channel="two-ray", two_ray_snr_db=0, n_users=1, n_uavs=1)
info = env.reset(seed=0, options={"users": [(0, 0, 2)], "uavs": [(0, 0, 22)]})[1]
best = hapuav_gym.solve_optimum([(0, 0, 2)], env.unwrapped.scenario)
few = {"n_users": 30, "n_uavs": 2, "max_episode_steps": 8, "channel": "two-ray"}
results = hapuav_gym.evaluate(["kmeans", "ga:generations=2"], episodes=2, out="out", **few)

from hapuav_gym.reports.charts import draw_measures

panels = [axes.get_xlabel() for axes in draw_measures(results._record, results._summary).axes]
found = {"info": info, "reason": best.no_bound_reason, "bound": best.upper_bound_mbps}
print(json.dumps(found | {"rows": results.rows, "text": str(results), "panels": panels}))
"""


def edit(path, old, new):
    text = path.read_text("utf-8")
    assert text.count(old) == 1
    path.write_text(text.replace(old, new), "utf-8")


@pytest.fixture(scope="module")
def extended(tmp_path_factory):
    folder = tmp_path_factory.mktemp("extended")
    package = Path(shutil.copytree(ROOT / "hapuav_gym", folder / "hapuav_gym"))
    page = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    group, channel, measure = re.findall(r"(?ms)^```py\n(.*?)^```", page)
    (package / "models/channels/two_ray.py").write_text(channel, "utf-8")
    (package / "scenario/groups/two_ray.py").write_text(group, "utf-8")
    joined = "from .groups.two_ray import TwoRaySettings\nclass Scenario(TwoRaySettings,"
    edit(package / "scenario/settings.py", "class Scenario(", joined)
    edit(package / "scenario/groups/channels.py", 'Literal["paper",', 'Literal["two-ray", "paper",')
    listed = "from .two_ray import TwoRayChannel\nCHANNELS += (TwoRayChannel,)\n_BY_NAME = "
    edit(package / "models/channels/__init__.py", "_BY_NAME = ", listed)
    edit(package / "scoring/measures.py", "_TABLE = (\n", f"_TABLE = ({measure},")
    printed = subprocess.check_output([sys.executable, "-c", SCRIPT], cwd=folder)
    return json.loads(printed) | {"folder": folder / "out"}


def test_a_new_channel_serves_users_and_gets_no_bound(extended):
    # 10 MHz · log2(1 + (22 · 2)² / 20⁴)
    assert extended["info"]["throughput_mbps"] == pytest.approx(0.173518, abs=1e-6)
    assert extended["bound"] is None
    assert "two-ray" in extended["reason"]
    assert [row["optimum_percent"] for row in extended["rows"]] == [None, None]


def test_a_new_measure_shows_in_tables_files_and_plots(extended):
    for row in extended["rows"]:
        assert row["peak_mbps_high"] > row["peak_mbps"] > row["mean_mbps"]
    assert "peak" not in extended["text"]  # The terminal keeps to the task's measures.
    assert any(panel.startswith("Peak throughput (Mbit/s)") for panel in extended["panels"])
    for name in ("summary.csv", "episodes.csv", "tables.md", "tables.tex", "report.html"):
        assert "peak" in (extended["folder"] / name).read_text("utf-8"), name
