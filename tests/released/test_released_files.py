"""What users stored with release 91e3f41 opens whole: the samples of format 1."""

import json
import shutil
import tomllib
from pathlib import Path

import gymnasium as gym
import pytest
import torch
from numpy.testing import assert_allclose
from support.samples import SAMPLES, holds, stored

from hapuav_gym import Results, evaluate, load_scenario, make_policy
from hapuav_gym.cli.main import main


@pytest.fixture(autouse=True)
def elsewhere(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


def test_a_scenario_file():
    scenario = load_scenario(SAMPLES / "scenario.toml")
    assert scenario == load_scenario("urban", n_uavs=3, battery_wh=12.5)
    written = tomllib.loads((SAMPLES / "scenario.toml").read_text("utf-8"))
    read = json.loads(scenario.model_dump_json()) | {"format_version": 1}
    assert {name: read[name] for name in written} == written


def test_a_run_acts_alike_and_resumes_with_its_optimiser():
    def adam_steps(folder):
        state = torch.load(Path(folder, "seed-0", "checkpoint.pt"), weights_only=True)
        return int(state["parameters"]["policy.optimizer"]["state"][0]["step"])

    shutil.copytree(SAMPLES / "run", "old")
    env = gym.make("HapUav-v0", n_users=40, n_uavs=2)
    action = make_policy("old", env).predict(env.reset(seed=0)[0])[0]
    assert_allclose(action, [-0.4688, -0.02797, -0.35699, 0.05639, -0.07054, -0.34275], atol=1e-4)
    assert main(["train", "--resume=old", "--steps=2640"]) == 0
    assert adam_steps("old") == adam_steps(SAMPLES / "run") + 3
    assert holds(stored("old/seed-0/status.json"), stored(SAMPLES / "run/seed-0/status.json"))


def test_a_comparison_keeps_its_values_and_can_be_saved_again():
    old = stored(SAMPLES / "comparison" / "results.json")
    Results.load(SAMPLES / "comparison").save("again")
    new = stored("again/results.json")
    for was, row in zip(old["rows"], Results.load("again").rows, strict=True):
        values = {key: was[key] for key in was if not key.endswith(("_low", "_high"))}
        assert {key: row[key] for key in values} == pytest.approx(values)
    for was, entry in zip(old["cases"][0]["entries"], new["cases"][0]["entries"], strict=True):
        assert {key: entry[key] for key in was} == was


@pytest.mark.filterwarnings("ignore:this began with")
def test_an_unfinished_comparison_goes_on():
    shutil.copytree(SAMPLES / "comparison" / "progress", "out/progress")
    assert main(["compare", "--resume", "out"]) == 0
    *kept, new = (row["final_mbps"] for row in Results.load("out").episodes)
    assert kept == [61, 62, 63, 64, 65]
    again = evaluate("hover", episodes=6, optimum=False, n_users=12, n_uavs=2, max_episode_steps=5)
    assert new == again.episodes[5]["final_mbps"]


def test_a_plan_has_every_field_that_it_had():
    users = SAMPLES / "plan" / "users.csv"
    assert main(["plan", f"--users={users}", "--target-mbps=30", "--out=new"]) == 0
    for name in ("plan.json", "plan.geojson"):
        assert holds(stored(f"new/{name}"), stored(SAMPLES / "plan" / name)), name


def test_a_reproduction_has_every_field_that_it_had():
    old = stored(SAMPLES / "reproduce" / "results.json")
    figures = map(str, old["figures"])
    assert main(["reproduce", *figures, "--quick", "--jobs=1", "--out=new"]) == 0
    assert holds(stored("new/results.json"), old)
