"""``patrol``, ``rollout`` and the planners on the relief task."""

import gymnasium as gym
import numpy as np
import pytest
from support.crowds import discs, fly

from hapuav_gym import make_policy
from hapuav_gym.evaluation import play

RELIEF = "HapUavRelief-v0"


def fair_mbps(name, layouts=4, steps=180, **settings):
    envs = gym.make_vec(RELIEF, layouts, max_episode_steps=steps, **settings)
    return play(envs, make_policy(name, envs), 0, steps).rewards.mean(axis=0)


def test_a_schedule_beats_plans_for_one_moment_which_beat_standing_still():
    patrol, kmeans, hover = (fair_mbps(name).mean() for name in ("patrol", "kmeans", "hover"))
    assert patrol > 1.02 * kmeans > 1.5 * hover


def test_rollout_never_ends_below_patrol():
    small = {"layouts": 3, "steps": 40, "n_users": 60, "n_clusters": 5, "n_uavs": 2}
    leads = fair_mbps("rollout:candidates=12", **small) / fair_mbps("patrol", **small)
    assert leads.min() >= 1 - 1e-9
    assert leads.mean() > 1.002


def test_rollout_sees_no_future_draws():
    """Two worlds that differ only in the fading to come get the same first action."""
    actions = []
    for fading in ("none", "rayleigh"):
        env = gym.make(RELIEF, n_users=40, n_uavs=2, max_episode_steps=20, uav_fading=fading)
        actions.append(make_policy("rollout", env).predict(env.reset(seed=0)[0])[0])
    assert actions[0].tolist() == actions[1].tolist()


@pytest.mark.parametrize("name", ["patrol", "kmeans", "ga:population=20,generations=3", "ppo"])
def test_one_uav_shares_its_time_between_two_crowds(name):
    users = discs(0, [(-500, 0), (500, 0)], each=20, radius_m=50)
    env = gym.make(RELIEF, users=users, n_uavs=1, n_clusters=2, pads_m=[(0, 0)])
    fly(env, make_policy(name, env), 180)
    west, east = (part.mean() for part in np.split(env.unwrapped.snapshot().data_mbit, 2))
    assert 0.5 < west / east < 2


def test_local_search_holds_a_place_long_enough_to_rival_the_other_planners():
    climbing, centred = (fair_mbps(name, 2).mean() for name in ("local-search", "kmeans"))
    assert climbing > 0.97 * centred


def test_patrol_swaps_early_where_the_pad_is_on_its_way():
    """With 45 % left and a swap to come anyway, it lands at the pad between it and the crowd."""
    task = {"n_uavs": 1, "n_clusters": 1, "pads_m": [(0, 150)], "start_charge": (0.45, 0.45)}
    env = gym.make(RELIEF, users=[(900, 0)] * 60, max_episode_steps=70, **task)
    observation, _ = env.reset(seed=0, options={"uavs": [(-300, 0, 60)]})
    policy = make_policy("patrol", env)
    for _ in range(2):
        observation = env.step(policy.predict(observation)[0])[0]
    assert env.unwrapped.snapshot().swap_left_s.tolist() == [60]


@pytest.mark.parametrize("n_uavs", [1, 12, 16, 24])
def test_patrol_is_ahead_of_kmeans_with_any_fleet(n_uavs):
    settings = {"layouts": 3, "steps": 90, "n_uavs": n_uavs, "observation": "compact"}
    assert fair_mbps("patrol", **settings).mean() > fair_mbps("kmeans", **settings).mean()
