"""``plan`` where data queues."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest

from hapuav_gym import InputError, bound_fair_throughput, plan
from hapuav_gym.cli.main import main

USERS = np.array([[x, y] for x in (-900, -880, 700, 720) for y in (0, 20, 40)])
CROWD = Path(__file__).parents[2] / "examples" / "crowd.csv"
SMALL = {"max_episode_steps": 3, "n_uavs": 2, "n_clusters": 2, "progress": False}


@pytest.mark.parametrize("env_id", ["HapUavTraffic-v0", "HapUavTrafficDispatch-v0"])
def test_the_least_delay_wins_and_nothing_is_bounded(env_id):
    made = plan(CROWD, env_id=env_id, pads_m=[[11.55, 48.13]], **SMALL)
    tried = made._outcome.tried
    assert {"rollout", "patrol", "longest-queue"} <= tried.keys()
    assert ("ppo" in tried) == (env_id == "HapUavTraffic-v0")  # It cannot pick among sites.
    assert made.delay_s == tried[made.policy] == min(tried.values()) < max(tried.values())
    assert made.bound_mbps is None
    assert any("one random draw" in note and "must react" in note for note in made.notes)


def test_the_files_agree_with_littles_law_on_a_users_own_traffic(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("steady.py").write_text("def each(batch, rng):\n    return 50.0 * batch.present\n")
    settings = ["--set=traffic=steady.py:each", "--set=max_episode_steps=4"]
    command = ["plan", "patrol", "--env=HapUavTraffic-v0", f"--users={CROWD}", *settings]
    assert main([*command, "--out=a"]) == 0
    record = json.loads(Path("a/schedule.json").read_text())
    with open("a/backlog.csv", newline="", encoding="utf-8-sig") as file:
        *before_steps_mbit, last_mbit = (float(row["backlog_mbit"]) for row in csv.DictReader(file))
    a_step_mbit = 120 * 50
    assert record["delay_s"] == pytest.approx(10 * sum(before_steps_mbit) / (4 * a_step_mbit))
    unsent = (last_mbit - a_step_mbit) / (4 * a_step_mbit)
    assert record["delivered_percent"] == pytest.approx(100 * (1 - unsent))
    assert sum(user["backlog_mbit"] for user in record["users"]) == pytest.approx(last_mbit)
    assert np.mean([u["delay_s"] for u in record["users"]]) == pytest.approx(record["delay_s"])
    page = Path("a/schedule.html").read_text("utf-8")
    assert 'src="backlog.png"' in page
    for text in (page, " ".join(capsys.readouterr().out.split())):
        assert f"Mean delay: {record['delay_s']:.1f} s" in text
        assert f"Delivered: {record['delivered_percent']:.1f} %" in text


def test_traffic_turns_a_placement_into_a_schedule():
    made = plan(USERS, "kmeans", traffic="poisson", **SMALL)
    assert made.positions_m.shape == (4, 2, 3)
    assert made.delay_s >= 1  # one step
    assert "No bound is proven: with traffic" in " ".join(str(made).split())


def test_what_needs_one_placement_or_a_bound_is_refused():
    with pytest.raises(InputError, match="needs a schedule: with traffic"):
        plan(USERS, traffic="poisson", target_mbps=10)
    with pytest.raises(InputError, match="with traffic"):
        bound_fair_throughput(USERS, {"preset": "relief", "traffic": "surges"})
