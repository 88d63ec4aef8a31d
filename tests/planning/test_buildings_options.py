"""The options of ``read_buildings`` reach every command, and stay with what is stored."""

import json
import shutil
from pathlib import Path

import gymnasium as gym
import pytest
from support.runs import TINY, stored
from support.towns import STEADY, box, write_town

import hapuav_gym
from hapuav_agents.training.resuming import stored_task
from hapuav_gym import Results, load_scenario, read_buildings, save_scenario
from hapuav_gym.cli.main import main
from hapuav_gym.envs import Task

SAMPLES = Path(__file__).parents[1] / "samples" / "buildings-options"
OPTIONS = {"height_column": "Top", "height_unit": "feet"}
FLAGS = [f"--buildings-option={name}={value}" for name, value in OPTIONS.items()]
URBAN = "--env=HapUavUrban-v0"
HEIGHTS_M = pytest.approx([30.48, 15.24])


@pytest.fixture(autouse=True)
def town(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    return write_town(Path("t.json"), [(box(60, 0, 9), {"Top": 100}), (box(0, 70, 9), {"Top": 50})])


def test_a_scenario_file_and_a_spec_keep_them(town):
    buildings = read_buildings(town, **OPTIONS)
    scenario = load_scenario("urban", buildings=buildings)
    save_scenario(scenario, "s.toml")
    assert load_scenario("s.toml") == scenario
    assert Path("s.toml").read_text().startswith("format_version = 2")
    for arguments in ({"buildings": buildings}, {"scenario": scenario}):
        spec = gym.make("HapUavUrban-v0", **arguments).spec
        again = gym.make(type(spec).from_json(spec.to_json()))
        assert again.unwrapped.scenario.buildings.heights_m == HEIGHTS_M


def test_the_same_buildings_with_other_notes_are_not_taken_from_a_cache(town):
    gym.make("HapUavUrban-v0", buildings=write_town(town, [(box(60, 0, 9), 9)]))
    with pytest.warns(UserWarning, match="lack a height"):
        gym.make("HapUavUrban-v0", buildings=write_town(town, [(box(60, 0, 9), {})]))


def test_a_plan_says_what_it_read_and_takes_options_for_a_scenarios_file(town, capsys):
    save_scenario(load_scenario("urban", buildings=town, n_users=10, n_uavs=1, **STEADY), "s.toml")
    assert main(["plan", "kmeans", "--scenario=s.toml", *FLAGS, "--time-limit-s=1", "--out=a"]) == 0
    said = "Read 2 buildings, 15.2 to 30.5 m high; 0 heights assumed; 0 features dropped."
    assert said in " ".join(capsys.readouterr().out.split())
    record = stored("a/plan.json")
    assert (record["format_version"], record["buildings"]["count"]) == (2, 2)
    assert load_scenario(record["scenario"]).buildings.heights_m == HEIGHTS_M
    assert record.keys() >= stored(SAMPLES / "plan.json").keys()


def test_a_schedule_says_it_too(town):
    task = {"buildings": read_buildings(town, **OPTIONS), "max_episode_steps": 2, "n_uavs": 1}
    schedule = hapuav_gym.plan([(0, 0)], "hover", "HapUavUrban-v0", objective="fair", **task)
    assert "Read 2 buildings" in str(schedule)


def test_a_comparison_keeps_them_for_each_file_of_a_sweep():
    few = ["--episodes=1", "--set=max_episode_steps=1", "--set=n_users=10", "--no-optimum"]
    sweep = "--sweep=buildings=none,t.json"
    assert main(["compare", "hover", URBAN, sweep, *FLAGS, *few, "--out=a"]) == 0
    record = stored("a/results.json")
    assert record["format_version"] == 3
    task = Task.from_record(record["cases"][1]["task"], None)
    assert task.scenario.buildings.heights_m == HEIGHTS_M


@pytest.mark.filterwarnings("ignore:the agent kept for seed")
def test_a_run_resumes_with_them_after_its_folder_has_moved(town):
    assert main(["train", *TINY, URBAN, "--buildings=t.json", *FLAGS, "--steps=1", "--out=a"]) == 0
    town.unlink()
    shutil.move("a", "b")
    assert stored("b/run.json")["format_version"] == 3
    assert stored_task(Path("b"), None, []).scenario.buildings.heights_m == HEIGHTS_M


def test_the_stored_samples_open():
    assert load_scenario(SAMPLES / "scenario.toml").buildings.heights_m == HEIGHTS_M
    assert stored_task(SAMPLES, None, []).scenario.buildings.heights_m == HEIGHTS_M
    assert "hover" in str(Results.load(SAMPLES))
    assert json.loads((SAMPLES / "plan.json").read_text())["format_version"] == 2


@pytest.mark.parametrize("command", ["plan", "compare", "render", "train"])
@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (FLAGS, "needs --buildings FILE"),
        (["--buildings=grid", *FLAGS], "needs --buildings FILE"),
        (["--buildings=t.json", "--buildings-option=unit=feet"], "did you mean 'height_unit'"),
        (["--buildings=t.json", "--buildings-option=height_column=z"], "none of the columns 'Top'"),
    ],
)
def test_an_option_that_cannot_hold_is_refused(command, arguments, words, capsys):
    assert main([command, URBAN, *arguments]) == 2
    assert words in capsys.readouterr().err
