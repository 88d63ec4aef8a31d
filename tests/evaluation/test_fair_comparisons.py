"""What a comparison prints does not mislead."""

import json
import shutil
from pathlib import Path
from types import SimpleNamespace

import gymnasium as gym
import numpy as np
import pytest

import hapuav_baselines
from hapuav_gym import Results, evaluate, load_scenario, make_policy, parallel_env, solve_optimum
from hapuav_gym.envs.task import Task
from hapuav_gym.evaluation.comparing import begin
from hapuav_gym.evaluation.resolve import resolve

FEW = {"n_users": 40, "n_uavs": 2, "episodes": 2, "optimum": False}
HOVER_W = 168.484


def steady(action, **settings):
    def make(env, seed):
        actions = np.resize(action, env.action_space.shape)
        return SimpleNamespace(predict=lambda _: (actions, None), settings=settings)

    return make


def words(results):
    return " ".join(str(results).split())


@pytest.mark.parametrize("env_id", ["HapUav-v0", "HapUavMobile-v0"])
def test_a_sweep_of_the_fleet_keeps_the_users(env_id):
    options = {"episodes": 1, "optimum": False, "max_episode_steps": 3}
    swept = evaluate("hover", env_id, sweep={"n_uavs": [2, 5, 9]}, **options)
    plain = evaluate({"own": steady(0, n_uavs=3), "hover": "hover"}, env_id, **options)
    assert len({row["hap_only_mbps"] for row in swept.rows + plain.rows}) == 1


@pytest.mark.usefixtures("without_figures")
def test_a_sweep_that_began_with_changing_users_ends_so_and_says_it(tmp_path):
    task = Task.of(max_episode_steps=1)
    options = {"episodes": 1, "sweep": {"n_uavs": [2, 3]}, "optimum": False}
    begin(resolve("hover", task, seed=0, against=None, **options), tmp_path)
    plan = json.loads((tmp_path / "progress/plan.json").read_text())
    for case in plan["record"]["cases"]:
        case["task"]["scenario"]["n_clusters"] = None
    (tmp_path / "progress/plan.json").write_text(json.dumps(plan))
    results = evaluate("hover", max_episode_steps=1, out=tmp_path, resume=True, **options)
    assert len({row["hap_only_mbps"] for row in results.rows}) == 2
    assert "the users differ" in words(results)


def test_with_a_small_battery_the_reward_ranks():
    results = evaluate(["hover", "kmeans"], battery_wh=1, max_episode_steps=40, **FEW)
    assert [row["policy"] for row in results.rows] == ["kmeans", "hover"]
    assert [row["energy_wh"] for row in results.rows] == pytest.approx([2, 2])
    assert "ranked by mean reward" in words(results)


def test_a_weight_on_energy_shows_in_the_reward_and_the_ranking():
    policies = {"hover": "hover", "cruise": steady([0.5, 0, 0])}
    results = evaluate(policies, energy_weight_mbps_per_w=1, max_episode_steps=9, **FEW)
    cruise, hover = results.rows
    assert cruise["mean_mbps"] < hover["mean_mbps"]
    assert hover["energy_wh"] == pytest.approx(2 * HOVER_W * 9 / 3600)
    assert hover["mean_reward"] == pytest.approx(hover["mean_mbps"] - 2 * HOVER_W)


@pytest.mark.parametrize(
    "settings",
    [
        {"start_altitudes_m": [22]},
        {"start": "kmeans"},
        {"speed_mps": 99},
        {"association": "optimal"},
    ],
)
def test_a_policy_with_a_task_of_its_own_is_marked(settings):
    policies = {"mine": steady(0, **settings), "seer": steady(0, observation="raw")}
    results = evaluate(policies, max_episode_steps=1, **FEW)
    marks = {row["policy"]: row["changes_task"] for row in results.rows}
    assert marks == {"mine": True, "seer": False}
    assert f"† mine has a task of its own, with {next(iter(settings))}=" in words(results)
    assert "mine †" in words(results)


def test_a_folder_named_as_a_policy_is_never_taken_or_passed_over_in_silence(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(Path(__file__).parents[1] / "samples" / "run", "ppo")
    with pytest.warns(UserWarning, match="taken as the installed policy.*write ./ppo"):
        results = evaluate(["ppo", "./ppo"], max_episode_steps=5, **FEW)
    assert "write ./ppo" in words(results)
    assert [row["policy"] for row in results.rows] == ["ppo", "./ppo"]
    assert results.rows[0]["final_mbps"] > results.rows[1]["final_mbps"]
    assert evaluate(Path("ppo"), max_episode_steps=1, **FEW).rows[0]["policy"] == "./ppo"


def test_a_planner_takes_its_own_interval():
    def mean_mbps(name, **settings):
        results = evaluate(name, "HapUavMobile-v0", max_episode_steps=12, **FEW | settings)
        assert not results.rows[0]["changes_task"]
        return results.rows[0]["mean_mbps"]

    assert mean_mbps("kmeans:replan_steps=2") == mean_mbps("kmeans", replan_steps=2)
    assert mean_mbps("kmeans:replan_steps=2") != mean_mbps("kmeans")
    with pytest.raises(ValueError, match="option of planners"):
        make_policy("hover:replan_steps=2", gym.make("HapUav-v0"))


@pytest.mark.parametrize("channel", ["suburban", "urban", "high-rise"])
def test_kmeans_is_at_its_best_common_altitude_on_a_standard_channel(channel):
    s = load_scenario("urban", channel=channel)
    env = gym.make("HapUavUrban-v0", scenario=s)
    env.reset(seed=0)
    users = env.unwrapped.snapshot().users
    held = (s.replace(altitude_min_m=z, altitude_max_m=z) for z in range(22, 121, 10))
    best_mbps = max(hapuav_baselines.kmeans(users, each).throughput_mbps for each in held)
    assert hapuav_baselines.kmeans(users, s).throughput_mbps > 0.998 * best_mbps


@pytest.mark.parametrize("make", [gym.make, parallel_env, lambda i, **s: gym.make_vec(i, 1, **s)])
def test_the_optimum_of_an_environment_has_its_scenario_and_shadowing(make):
    settings = {"n_users": 30, "n_uavs": 2, "shadowing": True, "relay_gain_db": 25}
    env, twin = (
        make("HapUav-v0", **settings),
        gym.make("HapUav-v0", association="optimal", **settings),
    )
    env.reset(seed=4)
    best = solve_optimum(env)
    reached_mbps = twin.reset(seed=4, options={"uavs": best.uavs})[1]["throughput_mbps"]
    assert reached_mbps == pytest.approx(best.throughput_mbps, rel=1e-9)
    assert 0 <= best.gap_percent <= 0.02


def test_the_optimum_refuses_what_is_not_one_world_under_one_scenario():
    envs = gym.make_vec("HapUav-v0", 2)
    envs.reset(seed=0)
    for arguments, cause in [
        ((envs,), "2 worlds"),
        ((gym.make("Pendulum-v1"),), "not a single environment"),
        ((gym.make("HapUav-v0"), "urban"), "its own scenario"),
    ]:
        with pytest.raises(ValueError, match=cause):
            solve_optimum(*arguments)


def test_an_old_comparison_with_a_battery_ranks_by_what_it_has(tmp_path):
    stored = json.loads((Path(__file__).parents[1] / "samples/comparison/results.json").read_text())
    stored["cases"][0]["task"]["scenario"]["battery_wh"] = 1
    (tmp_path / "results.json").write_text(json.dumps(stored))
    assert "ranked by episode-mean throughput" in words(Results.load(tmp_path))
