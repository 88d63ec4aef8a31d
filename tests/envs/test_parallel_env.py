"""The PettingZoo environment."""

import warnings

import gymnasium as gym
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from pettingzoo.test import parallel_api_test, parallel_seed_test
from support import reference

from hapuav_gym import equations, parallel_env


@pytest.mark.parametrize(
    "settings",
    [{}, {"reward": "own", "observation": "raw"}, {"observation": "sites", "action": "discrete"}],
    ids=str,
)
def test_pettingzoos_own_tests_pass(env_id, settings):
    with warnings.catch_warnings(action="error"):
        parallel_api_test(parallel_env(env_id, **settings), num_cycles=250)
        parallel_seed_test(lambda: parallel_env(env_id, **settings), num_cycles=20)


def test_the_team_plays_the_single_environment(env_id):
    team, env = parallel_env(env_id, max_episode_steps=3), gym.make(env_id)
    team.reset(seed=5)
    env.reset(seed=5)
    for actions in np.random.default_rng(0).uniform(-1, 1, (3, len(team.agents), 3)):
        views, rewards, _, truncated, _ = team.step(dict(zip(team.agents, actions, strict=True)))
        observation, reward, *_ = env.step(actions.ravel())
        assert_array_equal(np.concatenate(list(views.values())), observation)
        assert_array_equal(team.state(), observation)
        assert set(rewards.values()) == {reward}
    assert all(truncated.values())
    assert team.agents == []


@pytest.mark.parametrize("interference", [False, True])
def test_an_own_reward_is_what_would_be_lost_without_that_uav(interference):
    team = parallel_env(reward="own", n_uavs=3, n_clusters=1, n_users=50, interference=interference)
    team.reset(seed=0)
    rewards = team.step(dict.fromkeys(team.agents, np.zeros(3)))[1]
    state, s = team.snapshot(), gym.make("HapUav-v0").unwrapped.scenario
    s = s.replace(n_users=50, interference=interference)
    for m, reward in enumerate(rewards.values()):
        links = equations.mean_rates_mbps(state.users, np.delete(state.uavs, m, axis=0), s)
        without = reference.algorithm_4(*links, 20)[1].sum()
        assert reward == pytest.approx(state.throughput_mbps - without, abs=1e-9)


def test_mistakes_are_named():
    with pytest.raises(ValueError, match="did you mean 'team'"):
        parallel_env(reward="teams")
    team = parallel_env(n_uavs=2)
    team.reset(seed=0)
    with pytest.raises(ValueError, match="uav_1"):
        team.step({"uav_0": np.zeros(3)})
