"""The native vector environment, against Gymnasium's own made of single environments."""

import copy
import gc
import pickle
import threading

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.utils.env_checker import data_equivalence
from gymnasium.vector import AutoresetMode
from gymnasium.wrappers import vector as wrappers
from numpy.testing import assert_allclose, assert_array_equal

import hapuav_gym  # noqa: F401


def play(envs, steps):
    actions = np.random.default_rng(0).uniform(-1, 1, (steps, *envs.action_space.shape))
    return [envs.step(action) for action in actions]


def one_by_one(env_id, mode=AutoresetMode.NEXT_STEP, **settings):
    options = {"vectorization_mode": "sync", "vector_kwargs": {"autoreset_mode": mode}}
    return gym.make_vec(env_id, 5, **options, **settings)


@pytest.mark.parametrize("threads", [1, 2, 8])
@pytest.mark.parametrize("mode", [AutoresetMode.NEXT_STEP, AutoresetMode.SAME_STEP])
def test_world_i_plays_the_episodes_of_seed_plus_i(env_id, threads, mode):
    native = gym.make_vec(env_id, 5, threads=threads, autoreset_mode=mode, max_episode_steps=3)
    assert native.metadata["autoreset_mode"] is mode
    plain = one_by_one(env_id, mode, max_episode_steps=3)
    results = [[envs.reset(seed=7), play(envs, 10)] for envs in (native, plain)]
    assert data_equivalence(*results, exact=True)


@pytest.mark.parametrize(
    "settings",
    [
        {"observation": "raw"},
        {"start": "random", "association": "random", "mobility": "waypoint"},
        {"association": "optimal", "mobility": "gauss-markov", "uav_fading": "rician"},
        {"battery_wh": 0.1, "energy_weight_mbps_per_w": 0.01, "shadowing": True},
        {"users": np.array([[0, 0, 2], [50, 0, 2], [900, 5, 2]]), "n_uavs": 2},
    ],
    ids=lambda settings: next(iter(settings)),
)
def test_other_settings_agree_too(settings):
    native = gym.make_vec("HapUav-v0", 5, threads=2, max_episode_steps=4, **settings)
    plain = one_by_one("HapUav-v0", max_episode_steps=4, **settings)
    results = [[envs.reset(seed=[9, 2, 5, 4, 1]), play(envs, 7)] for envs in (native, plain)]
    assert data_equivalence(*results, exact=True)


def test_without_autoreset_a_finished_episode_needs_a_reset():
    envs = gym.make_vec("HapUav-v0", 2, max_episode_steps=2, autoreset_mode="Disabled")
    envs.reset(seed=0)
    assert play(envs, 2)[-1][3].all()
    with pytest.raises(gym.error.ResetNeeded):
        play(envs, 1)
    envs.reset(options={"reset_mask": np.array([True, False])})
    with pytest.raises(gym.error.ResetNeeded):
        play(envs, 1)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_partial_reset_is_that_of_gymnasiums_own_vector_environment(env_id, threads):
    native = gym.make_vec(env_id, 3, threads=threads, autoreset_mode="Disabled")
    options = {"vectorization_mode": "sync", "vector_kwargs": {"autoreset_mode": "Disabled"}}
    found = []
    for envs in (native, gym.make_vec(env_id, 3, **options)):
        envs.reset(seed=0)
        envs.step(np.ones(envs.action_space.shape))
        first, _ = envs.reset(options={"reset_mask": np.array([True, False, True])})
        found.append((first, *envs.step(-np.ones(envs.action_space.shape))[:2]))
    np.testing.assert_equal(*found)


@pytest.mark.parametrize("mask", [[True], [True] * 3, [1, 0], [False, False]])
def test_a_wrong_reset_mask_is_refused(mask):
    envs = gym.make_vec("HapUav-v0", 2)
    envs.reset(seed=0)
    with pytest.raises(ValueError, match="reset_mask should be 2 truth values"):
        envs.reset(options={"reset_mask": np.array(mask)})


def test_gymnasiums_wrappers_work():
    envs = gym.make_vec("HapUav-v0", 3, max_episode_steps=4)
    envs = wrappers.RecordEpisodeStatistics(wrappers.ClipAction(envs))
    envs = wrappers.DictInfoToList(wrappers.NormalizeObservation(envs))
    envs.reset(seed=0)
    second = play(envs, 9)[5:]
    episodes = [info["episode"] for info in second[-1][4]]
    assert [episode["l"] for episode in episodes] == [4, 4, 4]
    assert_allclose([episode["r"] for episode in episodes], sum(step[1] for step in second))


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda envs: pickle.loads(pickle.dumps(envs))])
def test_copies_go_on_alike_and_returned_arrays_never_change(env_id, clone):
    envs = gym.make_vec(env_id, 4, threads=2, max_episode_steps=3)
    returned = [envs.reset(seed=0), play(envs, 2)]
    kept, twin = copy.deepcopy(returned), clone(envs)
    assert data_equivalence(play(envs, 5), play(twin, 5), exact=True)
    assert data_equivalence(returned, kept, exact=True)


def test_one_bad_action_moves_no_world():
    envs = gym.make_vec("HapUav-v0", 4, threads=2)
    envs.reset(seed=0)
    before, actions = envs.snapshot(0).uavs, np.ones((4, 15))
    actions[3, 0] = np.nan
    with pytest.raises(ValueError, match="NaN"):
        envs.step(actions)
    assert_array_equal(envs.snapshot(0).uavs, before)


def test_each_world_renders_as_its_single_environment():
    envs = gym.make_vec("HapUav-v0", 2, render_mode="rgb_array")
    env = gym.make("HapUav-v0", render_mode="rgb_array")
    envs.reset(seed=0)
    env.reset(seed=1)
    assert_array_equal(envs.render()[1], env.render())


def test_threads_end_with_their_environment():
    before = set(threading.enumerate())
    envs = gym.make_vec("HapUav-v0", 3, threads=3)
    envs.reset(seed=0)
    started = set(threading.enumerate()) - before
    assert len(started) == 2
    del envs
    gc.collect()
    for thread in started:
        thread.join(10)
        assert not thread.is_alive()


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"num_envs": 0}, "num_envs=0"),
        ({"threads": 1.5}, "threads=1.5"),
        ({"num_envs": 10**7}, "GB of memory"),
        ({"render_mode": "human"}, "render_mode='human'"),
    ],
)
def test_impossible_batches_are_refused(settings, cause):
    with pytest.raises(ValueError, match=cause):
        gym.make_vec("HapUav-v0", **settings)


def test_a_world_that_restarts_while_others_play_gets_no_reward():
    envs, still = gym.make_vec("HapUav-v0", 2, max_episode_steps=2), np.zeros((2, 15))
    envs.reset(seed=0)
    envs.step(still)
    envs.reset(options={"reset_mask": np.array([False, True])})
    assert envs.step(still)[3].tolist() == [True, False]
    assert (envs.step(still)[1] > 0).tolist() == [False, True]
