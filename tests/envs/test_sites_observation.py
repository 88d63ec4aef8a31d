"""``observation="sites"`` holds what docs/environments.md says."""

import gymnasium as gym
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support.crowds import discs

from hapuav_gym import InputError, equations, split_block


def share(value, half):
    return value / (value + half)


def squashed(offsets_m):
    return offsets_m / (np.linalg.norm(offsets_m, axis=-1, keepdims=True) + 1000)


def test_each_entry_states_the_facts_of_its_site_pad_or_uav():
    centres_m = np.array([(-600, 0), (0, 500), (700, -200)])
    users = discs(0, centres_m, each=30, radius_m=80)
    env = gym.make("HapUavRelief-v0", users=users, n_clusters=3, n_uavs=2, pads_m=[(10, 20)])
    env.reset(seed=0, options={"uavs": [(-500, 0, 100), (100, 400, 80)]})
    for _ in range(3):
        observation = env.step([0.1, 0, 0, 0, -0.2, 0])[0]
    state, s = env.unwrapped.snapshot(), env.unwrapped.scenario
    direct = equations.mean_rates_mbps(users, state.uavs, s)[1]
    parts = split_block(observation.reshape(2, -1))
    for m, uav in enumerate(state.uavs[:, :2]):
        sites = parts["sites"][m][np.argsort(parts["sites"][m][:, 0])]
        for site, members in zip(sites, np.split(np.arange(90), 3), strict=True):
            ground, had, serving = (
                users[members, :2],
                state.data_mbit[members],
                state.serving[members],
            )
            expected = [
                *squashed(ground.mean(axis=0) - uav),
                share(30, 20),
                share(np.sqrt(ground.var(axis=0).sum()), 100),
                share(had.mean(), 1000),  # A relayed link has 1 MHz.
                share(1 / (1 / had).mean(), 1000),
                share(state.rates_mbps[members].mean(), 4),
                share(direct[members].mean(), 4),
                (serving == m).mean(),
                (serving == 1 - m).mean(),
            ]
            assert_allclose(site, expected, atol=1e-6)
        assert_allclose(parts["pads"][m], squashed(state.pads_m - uav), atol=1e-6)
        velocities, hover_s = [(0.1, 0), (0, -0.2)], state.charge[m] * 144_000 / 168.484
        own = [*squashed(uav), *velocities[m], 0, 0, share(hover_s, 1000), share(200, 100)]
        assert_allclose(parts["own"][m], [*own, share(30, 1000), m / 2], atol=1e-6)
        other = [*squashed(state.uavs[1 - m, :2] - uav), *velocities[1 - m], 0, 0]
        assert_allclose(parts["uavs"][m], [[*other, *parts["local"][1 - m, :4]]], atol=1e-6)


def test_it_starts_with_the_local_view_and_changes_no_reward(env_id):
    found = []
    for kind in ("sites", "local"):
        env = gym.make(env_id, observation=kind, n_uavs=3)
        env.reset(seed=1)
        observation, reward, *_ = env.step(np.ones(9))
        found.append(np.append(observation.reshape(3, -1)[:, :282], reward))
    assert_array_equal(*found)


def test_its_length_does_not_depend_on_the_number_of_users():
    spaces = [gym.make("HapUavRelief-v0", n_users=n).observation_space for n in (3, 240, 5000)]
    assert {space.shape for space in spaces} == {(4 * (282 + 10 + 13 * (12 + 1 + 3)),)}


def test_a_whole_observation_is_no_block():
    with pytest.raises(InputError, match="reshape"):
        split_block(gym.make("HapUavRelief-v0").reset(seed=0)[0])
