"""A model is scored on what it saw in training, or the risk is plain."""

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.wrappers import FrameStackObservation, NormalizeObservation, TransformReward
from stable_baselines3 import DQN, PPO
from stable_baselines3.common.callbacks import CheckpointCallback
from stable_baselines3.common.vec_env import VecNormalize

from hapuav_gym import InputError, evaluate, make_sb3_vec_env
from hapuav_gym.seeds import EVALUATION_SEED

SMALL = {"n_users": 20, "n_uavs": 2, "max_episode_steps": 6}
QUICK = {"episodes": 1, "optimum": False, **SMALL}
TINY = {"n_steps": 8, "batch_size": 8, "n_epochs": 1, "seed": 0, "learning_rate": 0.01}


def by_hand(act, env=None):
    env = env or gym.make("HapUav-v0", **SMALL)
    observation, rates = env.reset(seed=EVALUATION_SEED)[0], []
    for _ in range(6):
        observation, *_, info = env.step(act(observation))
        rates.append(info["throughput_mbps"])
    return np.mean(rates)


def scored(policy, **options):
    return evaluate({"mine": policy}, **QUICK, **options).rows[0]["mean_mbps"]


@pytest.mark.parametrize("place", ["checkpoint", "zoo", "beside", "nowhere"])
def test_a_zip_gets_the_statistics_of_vec_normalize(tmp_path, place):
    envs = VecNormalize(make_sb3_vec_env(num_envs=2, **SMALL))
    callback = (
        CheckpointCallback(8, tmp_path, save_vecnormalize=True) if place == "checkpoint" else None
    )
    model, path = PPO("MlpPolicy", envs, **TINY).learn(16, callback), tmp_path / "HapUav-v0.zip"
    if callback:
        model = PPO.load(path := tmp_path / "rl_model_16_steps.zip")
    else:
        model.save(path)
        (tmp_path / "HapUav-v0").mkdir()
        prefix = {"zoo": "HapUav-v0/", "beside": "", "nowhere": "lost-"}[place]
        envs.save(tmp_path / f"{prefix}vecnormalize.pkl")
    right = by_hand(lambda o: model.predict(envs.normalize_obs(o), deterministic=True)[0])
    wrong = by_hand(lambda o: model.predict(o, deterministic=True)[0])
    assert right != wrong
    with pytest.warns(UserWarning, match="not found" if place == "nowhere" else "statistics in"):
        assert scored(path) == (wrong if place == "nowhere" else right)


def test_a_model_keeps_the_statistics_of_normalize_observation_and_its_zip_warns(tmp_path):
    env = NormalizeObservation(gym.make("HapUav-v0", **SMALL))
    model = PPO("MlpPolicy", env, **TINY).learn(16)
    env.update_running_mean = False
    with pytest.warns(UserWarning, match="statistics of its NormalizeObservation"):
        assert scored(model) == by_hand(lambda o: model.predict(o, deterministic=True)[0], env)
    model.save(tmp_path / "m.zip")
    with pytest.warns(UserWarning, match="not found"):
        scored(tmp_path / "m.zip")


def test_wrappers_change_what_a_model_sees_but_not_what_is_measured():
    def wrap(env):
        return TransformReward(FrameStackObservation(env, 4), lambda reward: 0)

    model = PPO("MlpPolicy", env := wrap(gym.make("HapUav-v0", **SMALL)), **TINY).learn(8)
    (row,) = evaluate({"mine": model}, wrappers={"mine": wrap}, **QUICK).rows
    expected = by_hand(lambda o: model.predict(o, deterministic=True)[0], env)
    assert row["mean_mbps"] == row["mean_reward"] == expected
    with pytest.raises(InputError, match="wrappers="):
        scored(model)
    with pytest.raises(InputError, match="did you mean 'mine'"):
        scored(model, wrappers={"mien": wrap})


def test_a_model_for_one_uav_flies_each_and_baselines_make_the_same_moves():
    one = gym.make("HapUav-v0", **SMALL | {"n_uavs": 1}, action="discrete")
    one = gym.wrappers.TransformAction(one, np.atleast_1d, gym.spaces.Discrete(7))
    model = DQN("MlpPolicy", one, buffer_size=10, seed=1)
    env = gym.make("HapUav-v0", **SMALL, action="discrete")
    expected = by_hand(lambda o: model.predict(o.reshape(2, -1), deterministic=True)[0], env)
    results = evaluate({"dqn": model, "kmeans": "kmeans"}, action="discrete", **QUICK)
    rows = {row["policy"]: row for row in results.rows}
    assert rows["dqn"]["mean_mbps"] == expected
    assert rows["kmeans"]["action"] == "discrete"
    assert rows["kmeans"]["mean_mbps"] != scored("kmeans")
