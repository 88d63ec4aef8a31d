"""Each shortcut of the kernels gives what the long way gives."""

import copy
import pickle

import gymnasium as gym
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support.reference import algorithm_4

from hapuav_gym import Scenario, equations
from hapuav_gym.kernels import noise
from hapuav_gym.kernels.service import serve_links
from hapuav_gym.models.channels.standard import standard_access_snr, standard_backhaul_snr
from hapuav_gym.models.traffic.surges import poisson_counts
from hapuav_gym.simulation import Problem


@pytest.mark.parametrize("levels", [2, 5, 10**6])
def test_the_association_is_algorithm_4_also_among_ties_and_rival_uavs(levels):
    rng = np.random.default_rng(levels)
    for _ in range(60):
        n_uavs, n_users, capacity = rng.integers(1, [7, 50, 12]).tolist()
        shared = rng.integers(0, levels, n_users) * rng.integers(2)  # All may want the same users.
        snr = 1.0 + shared + rng.integers(0, levels, (1, n_uavs, n_users))
        direct_snr = 1.0 + rng.integers(0, levels, (1, n_users))
        serving, rates = np.empty((1, n_users), np.int64), np.empty((1, n_users))
        links = (snr, -direct_snr, np.log2(1 + direct_snr), np.ones((1, n_uavs), bool), np.ones(1))
        serve_links(*links, capacity, serving, rates, np.empty((1, 4)))
        expected, expected_snr = algorithm_4(snr[0], direct_snr[0], capacity)
        assert_array_equal(serving[0], expected)
        assert_allclose(rates[0], np.log2(1 + expected_snr), rtol=1e-14)


@pytest.mark.parametrize("terrain", ["suburban", "urban", "dense-urban", "high-rise"])
def test_the_table_of_gains_holds_from_straight_below_to_the_horizon(terrain):
    ground_m = np.append(0, np.geomspace(1e-9, 9e5, 400))
    users = np.column_stack([ground_m, 0 * ground_m, np.full(len(ground_m), 1.5)])
    uavs = np.array([[0.0, 0.0, 30.0], [0.0, 0.0, 117.0]])
    problem = Problem.of(users, Scenario(channel=terrain, hap_position_m=(0, 0, 20_000)))
    s, state = problem.scenario, problem._state
    found = problem.radio.relay_snr(state, slice(0, 1), uavs[None], np.ones((1, 2), bool))[0]
    ceiling = standard_backhaul_snr(uavs, s)[:, None]
    assert_allclose(found, np.minimum(standard_access_snr(users, uavs, s), ceiling), rtol=1e-13)


def assert_served_as_if_every_link_were_tried(envs):
    batch, n_relayed = envs.unwrapped.batch(), 0
    for w in range(batch.n_worlds):
        links = equations.mean_rates_mbps(batch.users[w], batch.uavs[w], batch.scenario)
        expected, _ = algorithm_4(*links, batch.scenario.uav_capacity)
        assert_array_equal(batch.serving[w], expected)
        n_relayed += (expected >= 0).sum()
    assert n_relayed


@pytest.mark.parametrize("mobility", ["static", "crowds", "waypoint"])
def test_the_boxes_follow_moves_resets_and_copies(mobility):
    envs = gym.make_vec("HapUav-v0", 3, n_users=43, mobility=mobility, step_s=10, uav_capacity=4)
    envs.action_space.seed(0)
    envs.reset(seed=0)
    for change in (copy.deepcopy, lambda envs: pickle.loads(pickle.dumps(envs))):
        envs = change(envs)
        envs.reset(options={"reset_mask": np.array([False, True, False])})
        for _ in range(3):
            envs.step(envs.action_space.sample() / 4)
            assert_served_as_if_every_link_were_tried(envs)


def test_the_boxes_hold_for_users_in_any_order():
    rng = np.random.default_rng(0)
    users = np.column_stack([rng.uniform(-400, 400, (101, 2)), rng.uniform(0, 5, 101)])
    envs = gym.make_vec("HapUav-v0", 4, users=users, start="random", area_half_width_m=400)
    envs.reset(seed=0, options={"uavs": np.insert(users[:5, :2], 2, 30, axis=1)})
    assert_served_as_if_every_link_were_tried(envs)


@pytest.mark.parametrize("steady_mbps", [0, 0.01, 3, 1e5])
@pytest.mark.filterwarnings("ignore:the users ask for")
def test_a_draw_gives_the_first_count_that_reaches_it(steady_mbps):
    env = gym.make("HapUavTraffic-v0", traffic="poisson", steady_mbps=steady_mbps).unwrapped
    env.reset(seed=0)
    s, keys = env.scenario, env._worlds.state.traffic.keys
    least, cumulative, _ = poisson_counts(s, "steady_mbps")
    draws = noise.uniforms(keys, noise.ARRIVALS, s.n_users)[0]
    expected_mbit = s.file_mbit * (least + np.searchsorted(cumulative, draws))
    assert_array_equal(env.snapshot().arrived_mbit, expected_mbit)
