"""``max_bit_per_hz`` in the equations, the environments, the planners and the bounds."""

import itertools

import gymnasium as gym
import numpy as np
import pytest
from numpy.testing import assert_allclose

import hapuav_baselines
from hapuav_gym import bound_fair_throughput, equations, load_scenario, solve_optimum

LIMIT = {"max_bit_per_hz": 7.4}
USERS = np.array([(0, 0, 1.5), (150, 0, 1.5), (600, 0, 1.5), (1500, 0, 1.5)])


def test_the_worked_example():
    s = load_scenario("relief", n_users=4, n_uavs=2, uav_capacity=1, interference=True, **LIMIT)
    uavs = np.array([(50.0, 0, 80), (500, 0, 80)])
    expected = [[148, 148, 0.039417, 4.319563], [0.018182, 0.127563, 148, 10.387972]]
    env = gym.make("HapUavRelief-v0", scenario=s)
    env.reset(options={"users": USERS, "uavs": uavs})
    batch = env.unwrapped.batch()
    for relay, direct in (
        equations.mean_rates_mbps(USERS, uavs, s),
        (batch.relay_mbps[0], batch.direct_mbps[0]),
    ):
        assert_allclose(relay, expected, atol=1e-6)
        assert_allclose(direct, 37)


@pytest.mark.parametrize("association", ["greedy", "fair", "optimal", "cluster-best-snr"])
def test_no_link_passes_the_limit_and_some_reach_it(env_id, association):
    envs = gym.make_vec(env_id, 2, association=association, max_bit_per_hz=3, start="centres")
    envs.reset(seed=0)
    envs.step(envs.action_space.sample() * 0)
    batch, s = envs.unwrapped.batch(), envs.unwrapped.scenario
    direct_mhz = s.bandwidth_hz / s.n_users / 1e6
    relay_mhz = s.uav_bandwidth_hz / s.uav_capacity / 1e6 if s.uav_bandwidth_hz else direct_mhz
    bit_per_hz = batch.rates_mbps / np.where(batch.serving < 0, direct_mhz, relay_mhz)
    assert bit_per_hz.max() == pytest.approx(3)


@pytest.mark.parametrize(("preset", "limit"), [("paper", 4), ("relief", 7.4)])
def test_the_solver_and_a_planner_agree_with_a_search_of_a_grid(preset, limit):
    users = np.insert(np.random.default_rng(0).uniform(-90, 90, (12, 2)), 2, 1.5, axis=1)
    plain = {"objective": "throughput", "association": "optimal", "n_uavs": 1, "uav_capacity": 6}
    s = load_scenario(preset, n_users=12, max_bit_per_hz=limit, **plain)
    axis, altitudes_m = np.linspace(-90, 90, 37), np.linspace(22, s.altitude_max_m, 8)
    relay, direct = equations.mean_rates_mbps(
        users, np.array(list(itertools.product(axis, axis, altitudes_m))), s
    )
    on_the_grid = direct.sum() + np.sort(np.maximum(relay - direct, 0))[:, -6:].sum(axis=1).max()
    best, unlimited = solve_optimum(users, s), solve_optimum(users, s.replace(max_bit_per_hz=None))
    assert on_the_grid <= best.upper_bound_mbps < min(1.02 * on_the_grid, unlimited.throughput_mbps)
    assert best.gap_percent < 0.1
    assert hapuav_baselines.ga(users, s).throughput_mbps <= best.upper_bound_mbps


def test_the_fair_bound_of_users_who_all_have_a_seat_at_the_limit():
    s = load_scenario("relief", n_uavs=1, battery_wh=None, start="centres", n_pads=0, **LIMIT)
    users = np.insert(np.random.default_rng(0).uniform(-30, 30, (20, 2)), 2, 1.5, axis=1)
    s = s.replace(bandwidth_hz=10e6, start_charge=(1, 1))
    assert bound_fair_throughput(users, s) == pytest.approx(20 * 7.4, rel=0.005)
