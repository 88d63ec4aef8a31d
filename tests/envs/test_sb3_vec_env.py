"""The Stable-Baselines3 adapter, against SB3's own ``DummyVecEnv``."""

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.utils.env_checker import data_equivalence
from stable_baselines3 import PPO
from stable_baselines3.common.monitor import Monitor
from stable_baselines3.common.vec_env import DummyVecEnv, VecMonitor, VecNormalize

from hapuav_gym import evaluate, make_sb3_vec_env

ACTIONS = np.random.default_rng(0).uniform(-1, 1, (7, 3, 15))


@pytest.mark.parametrize("observation", ["local", "raw"])
def test_it_plays_as_dummy_vec_env_does(env_id, observation):
    settings = {"max_episode_steps": 3, "observation": observation, "n_uavs": 5}
    plain = DummyVecEnv([lambda: Monitor(gym.make(env_id, **settings))] * 3)
    plain.seed(4)
    native = make_sb3_vec_env(env_id, 3, threads=2, seed=4, **settings)
    np.testing.assert_equal(native.reset(), plain.reset())
    for actions in ACTIONS:
        ours, theirs = native.step(actions), plain.step(actions)
        np.testing.assert_equal(ours[0], theirs[0])
        for info in (*ours[3], *theirs[3]):
            info.get("episode", {}).pop("t", None)
        assert data_equivalence(ours[1:], theirs[1:], exact=True)
        assert native.reset_infos == plain.reset_infos


def test_monitor_and_normaliser_see_whole_episodes():
    envs = VecNormalize(VecMonitor(make_sb3_vec_env(num_envs=3, seed=0, max_episode_steps=7)))
    envs.reset()
    infos = [envs.step(actions)[3][1] for actions in ACTIONS]
    assert infos[-1]["TimeLimit.truncated"]
    assert infos[-1]["episode"]["l"] == 7
    assert infos[-1]["episode"]["r"] == pytest.approx(sum(i["throughput_mbps"] for i in infos))
    assert np.abs(infos[-1]["terminal_observation"]).max() > 1  # It has been normalised.


def test_plain_ppo_learns_on_it():
    def throughput_mbps():
        return evaluate([model], episodes=3, optimum=False, **few).rows[0]["final_mbps"]

    few = {"n_users": 20, "n_uavs": 1, "cluster_radius_m": 40, "max_episode_steps": 8}
    envs = VecNormalize(make_sb3_vec_env(num_envs=32, **few), norm_obs=False)
    options = {"n_steps": 8, "batch_size": 128, "n_epochs": 4, "gamma": 0.5, "learning_rate": 3e-3}
    model = PPO("MlpPolicy", envs, policy_kwargs={"log_std_init": -1}, seed=0, **options)
    untrained_mbps = throughput_mbps()
    model.learn(6000)
    assert throughput_mbps() > 1.3 * untrained_mbps


def test_worlds_have_their_own_options_and_attributes_as_in_dummy_vec_env():
    plain = DummyVecEnv([lambda: Monitor(gym.make("HapUav-v0", n_uavs=1))] * 2)
    for envs in (plain, make_sb3_vec_env(num_envs=2, n_uavs=1)):
        envs.set_options([{"uavs": [[1, 2, 30]]}, {}])
        envs.reset()
        starts = [state.uavs.tolist() for state in envs.env_method("snapshot")]
        assert starts == [[[1, 2, 30]], [[2, 214, 50]]]
        envs.set_attr("name", "first", indices=0)
        assert envs.get_attr("name", 0) == ["first"]
        with pytest.raises(AttributeError):
            envs.get_attr("name", 1)
        assert [(s.id, s.max_episode_steps) for s in envs.get_attr("spec")] == [
            ("HapUav-v0", 100)
        ] * 2
        assert envs.get_attr("action_space")[0].shape == (3,)
        assert envs.metadata == plain.metadata


def test_sb3_logs_the_mean_return():
    envs = make_sb3_vec_env(num_envs=2, max_episode_steps=3, n_users=10, n_uavs=1)
    model = PPO("MlpPolicy", envs, n_steps=6, batch_size=12, n_epochs=1).learn(12)
    assert [episode["l"] for episode in model.ep_info_buffer] == [3] * 4
