"""A Batch shows what a Snapshot shows, and nothing can be changed through it."""

import dataclasses
from functools import cached_property

import gymnasium as gym
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support.own_parts import SMALL

from hapuav_gym import Batch, InputError, equations, make_policy

ARRAYS = [
    name
    for name, member in vars(Batch).items()
    if isinstance(member, cached_property) and name != "buildings"
]


def played(env_id, steps=3, **settings):
    envs = gym.make_vec(env_id, 3, threads=2, **SMALL | settings)
    envs.reset(seed=0)
    envs.action_space.seed(0)
    for _ in range(steps):
        rewards = envs.step(envs.action_space.sample())[1]
    return envs, rewards


def test_it_has_every_array_of_each_worlds_snapshot(env_id):
    envs, rewards = played(env_id)
    batch = envs.unwrapped.batch()
    for world in range(3):
        snapshot = envs.unwrapped.snapshot(world)
        for field in dataclasses.fields(snapshot):
            assert_array_equal(getattr(batch, field.name)[world], getattr(snapshot, field.name))
    assert_array_equal(batch.task_reward, rewards)


def test_each_user_has_the_rate_of_its_link_under_fading_too(env_id):
    batch = played(env_id)[0].unwrapped.batch()
    links = np.concatenate([batch.relay_mbps, batch.direct_mbps[:, None]], axis=1)
    assert_allclose(np.take_along_axis(links, batch.serving[:, None], 1)[:, 0], batch.rates_mbps)


def test_its_links_are_the_equations():
    batch = played("HapUavRelief-v0")[0].unwrapped.batch()
    relay, direct = equations.mean_rates_mbps(batch.users[1], batch.uavs[1], batch.scenario)
    assert_allclose(batch.relay_mbps[1], relay, atol=1e-9)
    assert_allclose(batch.direct_mbps[1], direct)


def test_sites_are_the_means_and_sums_of_their_members():
    batch = played("HapUavMobile-v0")[0].unwrapped.batch()
    for world, site in np.ndindex(3, 4):
        members = batch.user_sites[world] == site
        assert batch.site_sizes[world, site] == members.sum()
        assert_allclose(batch.sites_m[world, site], batch.users[world, members, :2].mean(axis=0))
        found = batch.site_sums(batch.data_mbit)[world, site]
        assert found == pytest.approx(batch.data_mbit[world, members].sum())


def test_a_part_cannot_change_the_simulator():
    def vandal(batch):
        for name in ARRAYS:
            values = getattr(batch, name)
            with pytest.raises(ValueError, match="read-only"):
                values[...] = 0
            owner = values if values.base is None else values.base
            owner.flags.writeable = True
            owner[...] = 0
        for skyline in batch.buildings:
            skyline.heights_m[:] = 0
            skyline.footprints[0][0][:] = 0
        with pytest.raises(ValueError, match="frozen"):
            batch.scenario.n_uavs = 1
        return np.zeros(batch.n_worlds)

    town = {"buildings": "grid", "area_half_width_m": 300}
    ends = [
        played("HapUavRelief-v0", reward_fn=reward_fn, **town)[0].unwrapped.batch()
        for reward_fn in (None, vandal)
    ]
    for name in ARRAYS:
        assert_array_equal(getattr(ends[0], name), getattr(ends[1], name), err_msg=name)
    assert np.any(ends[1].buildings[0].footprints[0][0])


@pytest.mark.parametrize("change", ["step", "reset", "partial reset"])
def test_a_batch_that_is_kept_shows_its_own_moment(change):
    envs, twin = played("HapUavUrban-v0")[0], played("HapUavUrban-v0")[0]
    kept = envs.unwrapped.batch()
    if change == "step":
        envs.step(envs.action_space.sample())
    else:
        envs.reset(options={"reset_mask": np.array([True, change == "reset", True])})
    for name in ARRAYS:
        assert_array_equal(getattr(kept, name), getattr(twin.unwrapped.batch(), name), name)
    assert not np.array_equal(envs.unwrapped.batch().uavs, kept.uavs)


def test_towards_flies_at_full_speed_and_stops_there():
    env = gym.make("HapUav-v0", n_uavs=2)
    env.reset(seed=0, options={"uavs": [(0, 0, 30), (0, 0, 30)]})
    batch = env.unwrapped.batch()
    assert_allclose(batch.towards([(300, 400, 50), (10, 0, 29)]), [[(0.6, 0.8, 1), (0.5, 0, -0.2)]])
    assert_allclose(batch.towards((0, -100)), [[(0, -1, 0)] * 2])
    with pytest.raises(InputError, match=r"shape \(3, 3\), not \(1, 2, 3\)"):
        batch.towards(np.zeros((3, 3)))
    with pytest.raises(InputError, match="NaN"):
        batch.towards((np.nan, 0))


def test_a_function_of_a_batch_is_a_policy():
    def over_the_first_sites(batch, count=3):
        return batch.towards(batch.sites_m[:, :count])

    for env in (gym.make("HapUavRelief-v0", **SMALL), gym.make_vec("HapUavRelief-v0", 2, **SMALL)):
        policy, (observation, _) = make_policy(over_the_first_sites, env), env.reset(seed=0)
        for _ in range(15):
            observation = env.step(policy.predict(observation)[0])[0]
        batch = env.unwrapped.batch()
        assert_allclose(batch.uavs[..., :2], batch.sites_m[:, :3], atol=1e-3)
    with pytest.raises(InputError, match=r"the policy <lambda> has shape \(2, 3\)"):
        make_policy(lambda batch: batch.charge, env).predict(observation)
