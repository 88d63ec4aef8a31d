"""The real libraries, which ``make test-ecosystem`` installs, and the manual's recipes for them."""

import re
from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest
import supersuit
from sb3_contrib import TQC, RecurrentPPO
from torchrl.envs import GymEnv, check_env_specs

from hapuav_gym import evaluate, parallel_env

PAGE = (Path(__file__).parents[2] / "docs" / "libraries.md").read_text("utf-8")
SMALL = {"n_users": 20, "n_uavs": 2, "max_episode_steps": 6}


@pytest.mark.parametrize("number", range(5))
def test_each_recipe_runs_and_prints_its_result(number, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec(re.findall(r"(?ms)^```python\n(.*?)^```", PAGE)[number], {"__name__": "__main__"})
    assert "Mbit/s" in capsys.readouterr().out


@pytest.mark.parametrize("action", ["continuous", "discrete"])
def test_torchrl_wraps_every_id(env_id, action):
    env = GymEnv(f"hapuav_gym:{env_id}", action=action)
    check_env_specs(env)
    assert (env.rollout(3)["next", "reward"] > 0).all()


def test_torchrl_wraps_the_vector_environment():
    from torchrl.envs import GymWrapper

    env = GymWrapper(gym.make_vec("HapUav-v0", 3, autoreset_mode="SameStep", **SMALL))
    assert env.rollout(8, break_when_any_done=False)["next", "truncated"].sum() == 3


def test_supersuits_copies_play_layouts_of_their_own():
    team = parallel_env(**SMALL)
    team.reset(seed=0)
    envs = supersuit.concat_vec_envs_v1(supersuit.pettingzoo_env_to_vec_env_v1(team), 3)
    for seed in (None, 1):
        assert len(np.unique(envs.reset(seed=seed)[0].reshape(3, -1), axis=0)) == 3


@pytest.mark.parametrize("kind", [TQC, RecurrentPPO])
def test_a_zip_of_sb3_contrib_scores_as_its_model_does(kind, tmp_path):
    options = {"buffer_size": 10} if kind is TQC else {}
    model = kind(
        "MlpPolicy" if kind is TQC else "MlpLstmPolicy", gym.make("HapUav-v0", **SMALL), **options
    )
    model.save(tmp_path / "model.zip")
    policies = {"model": model, "zip": tmp_path / "model.zip"}
    first, second = evaluate(policies, episodes=2, optimum=False, **SMALL).rows
    assert first["mean_mbps"] == second["mean_mbps"]
