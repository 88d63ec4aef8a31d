"""A user's own Stable-Baselines3 models in a comparison."""

import gymnasium as gym
import pytest
from stable_baselines3 import PPO
from stable_baselines3.common.vec_env import DummyVecEnv, VecNormalize

from hapuav_gym import evaluate
from hapuav_gym.errors import InputError
from hapuav_gym.seeds import EVALUATION_SEED

SMALL = {"n_users": 12, "n_uavs": 2, "max_episode_steps": 5}


def make(**settings):
    return gym.make("HapUav-v0", **SMALL | settings)


def trained(policy, env):
    options = {"n_steps": 16, "batch_size": 16, "n_epochs": 1, "learning_rate": 0.05}
    return PPO(policy, env, seed=0, device="cpu", **options).learn(16)


def mean_reward(model, env, normalise=lambda observation: observation):
    observation, total = env.reset(seed=EVALUATION_SEED)[0], 0
    for _ in range(5):
        action, _ = model.predict(normalise(observation), deterministic=True)
        observation, reward, *_ = env.step(action)
        total += reward
    return total / 5


def evaluated(model, **settings):
    return evaluate([model], episodes=1, optimum=False, **SMALL | settings).rows[0]


def test_a_model_plays_as_in_a_plain_loop_and_can_train_on():
    model = trained("MlpPolicy", make())
    row = evaluated(model)
    assert row["policy"] == "PPO"
    assert row["mean_mbps"] == pytest.approx(mean_reward(model, make()))
    assert model.learn(16, reset_num_timesteps=False).num_timesteps == 32


def test_a_model_keeps_its_raw_observation_and_its_normalisation():
    normaliser = VecNormalize(DummyVecEnv([lambda: make(observation="raw")]))
    model, env = trained("MultiInputPolicy", normaliser), make(observation="raw")
    expected = mean_reward(model, env, normaliser.normalize_obs)
    assert evaluated(model)["mean_mbps"] == pytest.approx(expected)
    assert expected != pytest.approx(mean_reward(model, env))


def test_a_model_for_another_fleet_is_refused_with_the_reason():
    with pytest.raises(InputError, match=r"'PPO': its observation_space .* n_uavs"):
        evaluated(PPO("MlpPolicy", make(), device="cpu"), n_uavs=3)
