"""What users stored with release fdfe67f opens whole.

The recordings pin how its stored agents act. In its samples, the files of users and buildings were
in a folder /data, which is gone.
"""

import csv
import json
import shutil
import tomllib
from pathlib import Path

import gymnasium as gym
import pytest
from stable_baselines3 import PPO
from support.recordings.relief import RELIEF, SMALL, STORED
from support.runs import adam_steps
from support.samples import holds, stored

from hapuav_gym import Results, load_scenario
from hapuav_gym.cli.main import main

COMPARISONS = ("comparison", "sweep")
USERS = f"--users={STORED / 'users.csv'}"


@pytest.fixture(autouse=True)
def elsewhere(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


def table(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def assert_same_columns_and_rows(new_path, old_path):
    new, old = table(new_path), table(old_path)
    assert len(new) == len(old)
    assert set(old[0]) <= set(new[0])


def sets(*settings):
    return [f"--set={setting}" for setting in settings]


def test_a_scenario_file():
    scenario = load_scenario(STORED / "scenario.toml")
    pads = {"pads_m": [(100, -50)], "n_pads": 2, "swap_s": 45}
    place = {"buildings": "grid", "rain_mm_per_h": 12.5, "backhaul_carrier_hz": 28e9}
    assert scenario == load_scenario("relief", n_uavs=3, action="discrete", **pads, **place)
    written = tomllib.loads((STORED / "scenario.toml").read_text("utf-8"))
    del written["format_version"]
    read = json.loads(scenario.model_dump_json())
    assert {name: read[name] for name in written} == written


@pytest.mark.parametrize("name", COMPARISONS)
def test_a_comparison_keeps_its_values(name):
    old = stored(STORED / name / "results.json")
    for was, row in zip(old["rows"], Results.load(STORED / name).rows, strict=True):
        assert {key: row[key] for key in was} == pytest.approx(was)


def test_a_comparison_can_be_saved_again():
    old = STORED / "comparison"
    Results.load(old).save("again")
    assert holds(stored("again/results.json"), stored(old / "results.json"))
    for name in ("summary.csv", "episodes.csv"):
        assert_same_columns_and_rows(Path("again", name), old / name)


@pytest.mark.filterwarnings("ignore:this began with")
def test_an_unfinished_comparison_plays_only_what_it_lacks():
    shutil.copytree(STORED / "sweep" / "progress", "out/progress")
    assert main(["compare", "--resume", "out"]) == 0
    finished = Results.load(STORED / "sweep").episodes
    for was, row in zip(finished, Results.load("out").episodes, strict=True):
        was_lacking = (was["policy"], was["n_uavs"]) == ("kmeans", 2)
        # Only an episode that is played again takes another time.
        assert (row["decision_ms"] != was["decision_ms"]) == was_lacking
        values = {key: was[key] for key in was if not key.endswith("_ms")}
        assert {key: row[key] for key in values} == pytest.approx(values)


def test_a_run_resumes_with_its_optimiser_and_its_copies_of_users_and_buildings():
    shutil.copytree(STORED / "run", "old")
    assert main(["train", "--resume=old", "--steps=2640"]) == 0
    assert adam_steps("old/seed-0") == adam_steps(STORED / "run/seed-0") + 2
    for name in ("run.json", "references.json", "seed-0/status.json"):
        assert holds(stored(f"old/{name}"), stored(STORED / "run" / name)), name


def test_a_zip_with_sites_policy_goes_on_learning_with_its_optimiser():
    def adam_step(model):
        return int(model.policy.optimizer.state_dict()["state"][0]["step"])

    model = PPO.load(STORED / "sites-policy.zip", gym.make(RELIEF, **SMALL), device="cpu")
    assert (model.num_timesteps, adam_step(model)) == (64, 4)
    model.learn(32, reset_num_timesteps=False)
    assert (model.num_timesteps, adam_step(model)) == (96, 6)


def test_a_plan_among_buildings_has_every_field_that_it_had():
    place = ["--env=HapUavUrban-v0", USERS, f"--buildings={STORED / 'blocks.geojson'}"]
    settings = sets("n_uavs=2", "uav_capacity=4", "rain_mm_per_h=5")
    assert main(["plan", "kmeans", *place, *settings, "--out=new"]) == 0
    for name in ("plan.json", "plan.geojson"):
        assert holds(stored(f"new/{name}"), stored(STORED / "plan" / name)), name
    for name in ("uavs.csv", "users.csv"):
        assert_same_columns_and_rows(f"new/{name}", STORED / "plan" / name)


def test_a_schedule_has_every_field_that_it_had():
    settings = sets("n_uavs=1", "n_clusters=3", "bandwidth_hz=1e6", "max_episode_steps=10")
    settings += sets("pads_m=[[40,-160]]", "start_charge=[0.15,0.15]")
    assert main(["plan", "kmeans", f"--env={RELIEF}", USERS, *settings, "--out=new"]) == 0
    for name in ("schedule.json", "schedule.geojson"):
        assert holds(stored(f"new/{name}"), stored(STORED / "schedule" / name)), name
    for name in ("schedule.csv", "swaps.csv", "users.csv"):
        assert_same_columns_and_rows(f"new/{name}", STORED / "schedule" / name)
