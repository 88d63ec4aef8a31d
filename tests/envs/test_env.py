"""The single environment keeps Gymnasium's contract, under every id."""

import copy
import pickle
import random
import subprocess
import sys
import warnings

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env, data_equivalence
from matplotlib.colors import to_rgb
from numpy.testing import assert_array_equal
from stable_baselines3.common.env_checker import check_env as sb3_check_env

from hapuav_gym.drawing.style import HAP_COLOUR, PALETTE


def play(env, steps=5, seed=0):
    actions = np.random.default_rng(seed).uniform(-1, 1, (steps, *env.action_space.shape))
    return [env.step(action) for action in actions]


@pytest.mark.parametrize("action", ["continuous", "discrete"])
@pytest.mark.parametrize("observation", ["local", "sites", "raw"])
def test_both_checkers_pass_without_a_warning(env_id, observation, action):
    with warnings.catch_warnings(action="error"):
        check_env(gym.make(env_id, observation=observation, action=action).unwrapped)
        sb3_check_env(gym.make(env_id, observation=observation, action=action))


@pytest.mark.parametrize(("n_users", "n_uavs"), [(1, 1), (3, 7), (203, 4), (50, 1), (400, 8)])
def test_any_counts_give_observations_within_the_space(throughput_id, n_users, n_uavs):
    env = gym.make(throughput_id, n_users=n_users, n_uavs=n_uavs, start="random")
    env.reset(seed=0)
    assert env.observation_space.shape == (282 * n_uavs,)
    for observation, reward, _, _, info in play(env):
        assert observation in env.observation_space
        assert reward >= info["hap_only_mbps"] - 1e-9
        assert all(type(value) in (int, float) for value in info.values())


def test_episodes_are_truncated_and_never_terminated(env_id):
    env = gym.make(env_id)
    env.reset(seed=0)
    steps = {"HapUav-v0": 100, "HapUavRelief-v0": 180}.get(env_id, 200)
    ends = [result[2:4] for result in play(env, steps)]
    assert ends == [(False, False)] * (steps - 1) + [(False, True)]


def test_a_seed_fixes_this_episode_and_the_next(env_id):
    def episodes(seed):
        env = gym.make(env_id)
        return [env.reset(seed=seed), play(env), env.reset(), play(env)]

    first = episodes(1)
    assert data_equivalence(first, episodes(1), exact=True)
    assert first[0][1] != first[2][1]
    assert first[0][1] != episodes(2)[0][1]


def test_global_random_state_is_neither_used_nor_changed(env_id):
    results = []
    for global_seed in (1, 2):
        np.random.seed(global_seed)  # noqa: NPY002
        random.seed(global_seed)
        before = (np.random.get_state()[1:], random.getstate())  # noqa: NPY002
        env = gym.make(env_id, start="kmeans")
        results.append([env.reset(seed=0), play(env)])
        assert data_equivalence(before, (np.random.get_state()[1:], random.getstate()))  # noqa: NPY002
    assert data_equivalence(*results, exact=True)


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))])
def test_a_copy_goes_on_alike_and_apart(env_id, clone):
    env = gym.make(env_id, render_mode="rgb_array")
    env.reset(seed=0)
    play(env)
    env.render()
    twin = clone(env)
    results = [[play(each), each.render(), each.reset()] for each in (env, twin)]
    assert data_equivalence(*results, exact=True)


@pytest.mark.parametrize("observation", ["local", "raw"])
def test_returned_arrays_never_change(env_id, observation):
    env = gym.make(env_id, observation=observation)
    returned = [env.reset(seed=0), play(env, 1), vars(env.unwrapped.snapshot())]
    kept = copy.deepcopy(returned)
    play(env)
    env.reset()
    assert data_equivalence(returned, kept, exact=True)


def test_given_positions_are_copied():
    users, uavs = np.array([[0.0, 0, 2], [9, 9, 2]]), np.array([[0.0, 0, 30]])
    env = gym.make("HapUavMobile-v0", n_users=2, n_uavs=1)
    env.reset(seed=0, options={"users": users, "uavs": uavs})
    play(env)
    assert (users.tolist(), uavs.tolist()) == ([[0, 0, 2], [9, 9, 2]], [[0, 0, 30]])


def test_the_raw_observation_holds_the_positions():
    env = gym.make("HapUav-v0", observation="raw")
    observation, _ = env.reset(seed=0)
    state = env.unwrapped.snapshot()
    assert_array_equal(observation["users"].reshape(-1, 3), state.users.astype(np.float32))
    assert_array_equal(observation["uavs"].reshape(-1, 3), state.uavs.astype(np.float32))


@pytest.mark.parametrize(
    ("action", "cause"),
    [
        ([np.nan] + [1] * 14, "NaN"),
        ([1] * 14 + [-np.inf], "infinity"),
        (np.ones(14), r"shape \(14,\), not \(15,\)"),
        (np.ones((5, 3)), "shape"),
        ("up", "should be numbers"),
    ],
)
def test_a_bad_action_is_refused_and_changes_nothing(env_id, action, cause):
    env = gym.make(env_id, n_uavs=5, disable_env_checker=True)
    env.reset(seed=0)
    twin = copy.deepcopy(env)
    with pytest.raises(ValueError, match=cause):
        env.step(action)
    assert data_equivalence(play(env), play(twin), exact=True)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"user": []}, "did you mean 'users'"),
        ({"users": np.zeros((3, 3))}, "3 users were given, but n_users=200"),
        ({"uavs": np.zeros((5, 3))}, r"uavs\[0\].*altitude range"),
        ({"uavs": np.zeros((4, 3))}, r"shape \(4, 3\)"),
    ],
)
def test_bad_reset_options_are_refused(options, cause):
    with pytest.raises(ValueError, match=cause):
        gym.make("HapUav-v0").reset(options=options)


def test_a_frame_shows_each_server_in_its_colour():
    env = gym.make("HapUav-v0", render_mode="rgb_array")
    env.reset(seed=0)
    first = env.render()
    assert (first.dtype, first.shape[2]) == (np.uint8, 3)
    for colour in (HAP_COLOUR, *PALETTE[:5]):
        assert (np.abs(first / 255 - to_rgb(colour)).max(axis=2) < 0.02).any()
    play(env)
    assert (env.render() != first).any()


def test_human_mode_says_when_there_is_no_display(caplog):
    import matplotlib

    matplotlib.use("Agg")
    with gym.make("HapUav-v0", render_mode="human") as env:
        env.reset(seed=0)
        assert pickle.loads(pickle.dumps(env)).render() is None
    assert "no display" in caplog.text


def test_stepping_imports_no_heavy_library():
    code = (
        "import sys, gymnasium as gym; env = gym.make('hapuav_gym:HapUav-v0'); env.reset(); "
        "env.step(env.action_space.sample()); "
        "print(sorted({'torch', 'sklearn', 'matplotlib', 'pyproj'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
