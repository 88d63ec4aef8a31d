"""A setting that nothing reads, or that fits no model, is never silent."""

import warnings

import gymnasium as gym
import numpy as np
import pytest

import hapuav_baselines
from hapuav_gym import (
    Results,
    evaluate,
    load_scenario,
    make_sb3_vec_env,
    parallel_env,
    save_scenario,
    solve_optimum,
)
from hapuav_gym.cli.main import main
from hapuav_gym.scenario.presets import PRESETS

USERS = np.array([(0.0, 0, 2), (50, 0, 2)])
UNREAD = [
    ("HapUavUrban-v0", {"relay_gain_db": 0}, "channel='paper'"),
    ("HapUavUrban-v0", {"shadowing_db": 8}, "tables set the shadowing"),
    ("HapUav-v0", {"noise_figure_db": 3}, "'urban'"),
    ("HapUav-v0", {"shadowing_db": 8}, "shadowing=True"),
    ("HapUav-v0", {"rician_k_db": 3}, "'rician'"),
    ("HapUav-v0", {"uav_share": 0.7}, "cluster-"),
    ("HapUav-v0", {"crowd_speed_mps": (4, 5)}, "mobility='crowds'"),
    ("HapUavMobile-v0", {"walk_speed_mps": (4, 5)}, "mobility='waypoint'"),
    ("HapUav-v0", {"replan_steps": 2}, "users who move"),
    ("HapUav-v0", {"start_altitudes_m": [30], "start": "random"}, "start='centres'"),
    ("HapUav-v0", {"cluster_radius_m": 30, "users": USERS}, "generated users"),
]


def caught(function, *arguments, **keywords):
    with warnings.catch_warnings(record=True, action="always") as found:
        function(*arguments, **keywords)
    return [str(each.message) for each in found]


def rewards(env_id, settings):
    with warnings.catch_warnings(action="ignore"):
        env = gym.make(env_id, **settings)
    env.reset(seed=0)
    return [env.step(np.full(env.action_space.shape, -0.3))[1] for _ in range(3)]


@pytest.mark.parametrize(("env_id", "settings", "fix"), UNREAD)
def test_a_setting_without_effect_warns_once_and_names_the_fix(env_id, settings, fix):
    name, *others = settings
    (message,) = caught(gym.make, env_id, **settings)
    assert message.startswith(f"{name}=")
    assert fix in message
    if "users" not in settings:
        assert rewards(env_id, settings) == rewards(env_id, {key: settings[key] for key in others})


@pytest.mark.parametrize(
    ("env_id", "settings", "words"),
    [
        ("HapUavUrban-v0", {"carrier_hz": 400e6}, "tables"),
        ("HapUav-v0", {"channel": "urban"}, "scenario='urban'"),
    ],
)
def test_a_model_outside_its_range_warns(env_id, settings, words):
    (message,) = caught(gym.make, env_id, **settings)
    assert words in message


@pytest.mark.parametrize(
    "use",
    [
        lambda s: gym.make_vec("HapUav-v0", 2, scenario=s),
        lambda s: make_sb3_vec_env(scenario=s),
        lambda s: parallel_env(scenario=s),
        lambda s: solve_optimum(USERS, s),
        lambda s: hapuav_baselines.best_snr(USERS, s),
    ],
)
def test_every_form_warns_once(use):
    assert len(caught(use, load_scenario(noise_figure_db=3))) == 1


@pytest.mark.parametrize("preset", sorted(PRESETS.keys() - {"paper-as-printed"}))
def test_a_saved_scenario_holds_every_setting_and_loads_quietly(preset, tmp_path):
    save_scenario(load_scenario(preset, n_uavs=3), tmp_path / "s.toml")
    assert "noise_figure_db" in (tmp_path / "s.toml").read_text()
    assert caught(gym.make, "HapUav-v0", scenario=tmp_path / "s.toml") == []
    assert caught(gym.make, "HapUav-v0", scenario=tmp_path / "s.toml", users=USERS) == []


@pytest.mark.filterwarnings("always::hapuav_gym.errors.Caution")
@pytest.mark.usefixtures("without_figures")
def test_a_comparison_warns_once_and_keeps_it_in_its_notes(tmp_path, capsys):
    settings = ["--set=channel=suburban", "--set=relay_gain_db=3", "--set=max_episode_steps=1"]
    arguments = ["--env=HapUavUrban-v0", "--episodes=6", "--sweep=n_uavs=2,3", f"--out={tmp_path}"]
    assert main(["compare", "ppo", "hover", *arguments, *settings]) == 0
    said, notes = capsys.readouterr().err, " ".join(str(Results.load(tmp_path)).split())
    for words in ("relay_gain_db=3.0 has no effect", "ppo: the agent was trained with channel"):
        assert said.count(words) == notes.count(words) == 1


def test_a_setting_that_one_policy_s_own_rule_reads_is_not_unread():
    few = {"n_users": 10, "n_uavs": 1, "max_episode_steps": 1, "uav_share": 0.7}
    assert caught(evaluate, ["hover", "exhaustive"], episodes=1, optimum=False, **few) == []
