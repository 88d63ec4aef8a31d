"""``plan``, ``compare``, ``train`` and ``render`` with schedules, tracked users and buildings."""

import csv
import json
import shutil
from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest
import shapely
from PIL import Image
from pyproj import Geod
from support.runs import TINY
from support.towns import STEADY, box, write_town

from hapuav_gym import Results, evaluate, read_users
from hapuav_gym.cli.main import main

CASES = Path(__file__).parents[1] / "samples" / "cases"
CROWD = Path(__file__).parents[2] / "examples" / "crowd.csv"
RELIEF = "HapUavRelief-v0"


@pytest.fixture(autouse=True)
def elsewhere(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


def rows(path):
    with open(path, newline="", encoding="utf-8-sig") as stream:
        return list(csv.DictReader(stream))


def sets(**settings):
    return [f"--set={name}={json.dumps(value)}" for name, value in settings.items()]


def test_a_schedule_can_be_flown_and_delivers_what_it_says():
    task = {"n_uavs": 2, "max_episode_steps": 60, "pads_m": [[11.55, 48.13]]}
    assert (
        main(["plan", "patrol", f"--env={RELIEF}", f"--users={CROWD}", *sets(**task), "--out=a"])
        == 0
    )
    record, users = json.loads(Path("a/schedule.json").read_text()), read_users(CROWD)
    points = [
        [float(r[k]) for k in ("longitude", "latitude", "altitude_m")]
        for r in rows("a/schedule.csv")
    ]
    ways = np.reshape(points, (2, 61, 3))
    env, rewards = gym.make(RELIEF, users=users, **task), []
    env.reset(seed=0)
    for goals in ways.swapaxes(0, 1)[1:]:
        goals_m = np.column_stack([users._frame.to_metres(goals[:, :2]), goals[:, 2]])
        rewards.append(
            env.step(((goals_m - env.unwrapped.snapshot().uavs) / (200, 200, 50)).ravel())[1]
        )
    assert record["fair_mbps"] == pytest.approx(np.mean(rewards), rel=1e-4)
    assert record["bound_percent"] == pytest.approx(
        100 * record["fair_mbps"] / record["bound_mbps"]
    )
    assert 70 < record["bound_percent"] < 100
    swap, *_ = rows("a/swaps.csv")
    assert float(swap["end_s"]) - float(swap["start_s"]) == 60
    landed = ways[int(swap["uav"]), round(float(swap["start_s"]) / 10)]
    assert Geod(ellps="WGS84").inv(*landed[:2], 11.55, 48.13)[2] <= 50.1
    line = json.loads(Path("a/schedule.geojson").read_text())["features"][1]["geometry"]
    assert (line["type"], line["coordinates"]) == ("LineString", ways[1, :, :2].tolist())


def test_a_comparison_ranks_by_fair_throughput_and_draws_a_timeline():
    small = {"n_users": 30, "n_clusters": 4, "n_uavs": 2, "max_episode_steps": 50}
    results = evaluate(["scripted", "patrol", "hap-only"], RELIEF, episodes=2, out="a", **small)
    assert [row["policy"] for row in results.rows] == ["patrol", "scripted", "hap-only"]
    for row in results.episodes:
        assert row["fair_mbps"] == pytest.approx(row["mean_reward"])
        assert 30 * row["worst_tenth_mbps"] <= row["fair_mbps"] <= row["mean_mbps"] + 1e-9
        assert row["fair_mbps"] < row["fair_bound_mbps"]
    assert 70 < results.rows[0]["bound_percent"] < 100
    assert Path("a/timeline.png").exists()
    assert Path("a/report.html").read_text("utf-8").count("<img") == len(
        list(Path("a").glob("*.png"))
    )
    assert Results.load("a").rows == results.rows
    assert all(
        f"\n{name} " in str(results).partition("Other")[0] for name in ("scripted", "hap-only")
    )
    faded = evaluate(["hover"], RELIEF, episodes=1, uav_fading="rayleigh", **small)
    assert faded.rows[0]["bound_percent"] is None
    assert "with fading" in " ".join(str(faded).split())


def test_a_plan_for_tracked_users_takes_the_busiest_moment():
    Path("t.csv").write_text(
        "id,time,x,y\na,0,0,0\na,1,0,0\nb,5,9,0\nb,9,9,0\nc,7,30,0\nc,20,30,0\n"
    )
    assert main(["plan", "--users=t.csv", "--users-option=presence=tracked", "--out=a"]) == 0
    assert [row["id"] for row in rows("a/users.csv")] == ["b", "c"]


@pytest.mark.filterwarnings("ignore:.*users are indoors")
def test_a_plan_among_buildings_marks_the_hidden_and_says_what_ignoring_them_costs():
    ring = box(0, 0, 40) - box(0, 0, 30)
    write_town(Path("t.json"), [(ring, 110), (box(200, 0, 5), 9)])
    Path("u.csv").write_text(
        "x,y\n" + "".join(f"{x},{y}\n" for x, y in ((60, 0), (60, 30), (-20, 0), (200, 0)))
    )
    task = ["--scenario=urban", "--users=u.csv", "--buildings=t.json", *sets(n_uavs=1, **STEADY)]
    assert main(["plan", *task, "--time-limit-s=5", "--out=a"]) == 0
    record = json.loads(Path("a/plan.json").read_text())
    assert [user["line_of_sight"] for user in record["users"]] == [True, True, True, False]
    assert record["ignoring_buildings"]["delivered_mbps"] < record["throughput_mbps"]
    (uav,) = record["uavs"]
    assert uav["altitude_m"] >= 115 or not shapely.contains_xy(ring, uav["x"], uav["y"])


@pytest.mark.filterwarnings("ignore:the agent kept for seed")
def test_a_run_keeps_its_buildings_and_a_comparison_sends_them_to_its_workers():
    town = write_town(Path("t.json"), [(box(60, 0, 30), 60), (box(-80, 50, 30), 40)])
    task = ["--env=HapUavUrban-v0", "--buildings=t.json"]
    assert main(["train", *TINY, *task, "--steps=1", "--out=a"]) == 0
    scenario = gym.make("HapUavUrban-v0", buildings=town, n_users=20).unwrapped.scenario
    town.unlink()
    shutil.move("a", "b")
    assert main(["train", "--resume=b", "--steps=500"]) == 0
    few = {"scenario": scenario, "episodes": 1, "max_episode_steps": 2}
    here, there, open_air = (
        evaluate(["hover"], **few, **options).rows[0]["mean_mbps"]
        for options in ({}, {"jobs": 2}, {"buildings": None})
    )
    assert here == there != open_air


@pytest.mark.parametrize(
    "task",
    [
        [f"--env={RELIEF}"],
        ["--env=HapUavUrban-v0", "--buildings=grid", "--set=action=discrete"],
        [f"--users={CASES}/frames.csv", "--users-option=frame_rate=50"],
    ],
)
@pytest.mark.filterwarnings("ignore:An episode outlasts")
def test_each_renders(task):
    assert (
        main(["render", "kmeans", *task, "--set=max_episode_steps=3", "--every=3", "--out=a.gif"])
        == 0
    )
    with Image.open("a.gif") as picture:
        assert picture.n_frames == 2
