"""Environments in other processes, however those are started."""

import multiprocessing
from functools import partial

import gymnasium as gym
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from stable_baselines3.common.vec_env import SubprocVecEnv

IDS = ["hapuav_gym:HapUav-v0", "hapuav_gym:HapUavMobile-v0", "hapuav_gym:HapUavUrban-v0"]
MAKERS = [partial(gym.make, env_id, start="kmeans") for env_id in IDS]
ACTIONS = np.linspace(-1, 1, 45).reshape(3, 15)

each_method = pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())


@pytest.fixture(scope="module")
def expected():
    """Running here first also starts any thread pool that a fork could leave broken."""
    envs = gym.vector.SyncVectorEnv(MAKERS)
    envs.reset(seed=0)
    return envs.step(ACTIONS)[0]


@each_method
def test_async_vector_env(method, expected):
    envs = gym.vector.AsyncVectorEnv(MAKERS, context=method)
    envs.reset_async(seed=0)
    envs.reset_wait(timeout=200)
    assert_array_equal(envs.step(ACTIONS)[0], expected)
    envs.close()


@each_method
def test_subproc_vec_env(method, expected):
    envs = SubprocVecEnv(MAKERS[:2], start_method=method)
    envs.seed(0)
    envs.reset()
    assert_array_equal(envs.step(ACTIONS[:2])[0], expected[:2])
    envs.close()


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="no fork here")
def test_running_threads_survive_a_fork():
    envs = gym.make_vec(IDS[0], 3, threads=2)
    envs.reset(seed=0)
    context = multiprocessing.get_context("fork")
    rewards = context.Queue()
    context.Process(target=lambda: rewards.put(envs.step(ACTIONS)[1]), daemon=True).start()
    assert_array_equal(rewards.get(timeout=60), envs.step(ACTIONS)[1])
