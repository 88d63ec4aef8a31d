"""The paper's model: equations, association, flight and layouts."""

import gymnasium as gym
import numpy as np
import pytest
from hypothesis import given, settings
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from support import reference

from hapuav_gym import Scenario, equations

USERS = np.array([(0, 0, 1.5), (30, 40, 2), (100, 0, 3.5)])
UAVS = np.array([(0.0, 0, 22), (90, 10, 50)])
TABLE_2_CENTRES = np.array([(2, 214), (-500, -151), (-9, -414), (478, 379), (158, -318)])


def place(users, uavs, **settings):
    env = gym.make("HapUav-v0", n_users=len(users), n_uavs=len(uavs), **settings)
    observation, info = env.reset(seed=0, options={"users": users, "uavs": uavs})
    return env, observation, info


def test_equations_give_the_worked_example():
    relay, direct = equations.mean_rates_mbps(USERS, UAVS, Scenario(n_users=3, n_uavs=2))
    expected = [[20.534254, 5.248838, 0.829513], [0.827360, 1.695695, 6.657951]]
    assert_allclose(relay, expected, atol=1e-6)
    assert_allclose(direct, [1.908916, 1.908214, 1.906107], atol=1e-6)


def test_environment_gives_the_worked_example():
    env, _, _ = place(USERS, UAVS, uav_capacity=1)
    _, reward, _, _, info = env.step(np.zeros(6))
    rates = np.array([20.534254, 1.908214, 6.657951])
    assert reward == info["throughput_mbps"] == pytest.approx(29.100418, abs=1e-6)
    assert env.unwrapped.snapshot().serving.tolist() == [0, -1, 1]
    assert info["hap_only_mbps"] == pytest.approx(1.908916 + 1.908214 + 1.906107, abs=2e-6)
    assert info["uav_users"] == 2
    assert info["fairness"] == pytest.approx(rates.sum() ** 2 / 3 / (rates**2).sum())


@pytest.mark.parametrize(
    "extra",
    [{}, {"path_loss_exponent": 2.5}, {"interference": True}, {"channel": "urban"}],
    ids=str,
)
@settings(max_examples=120)
@given(reference.layouts())
@pytest.mark.filterwarnings("ignore:.*is made for a HAP near 20 km")
@pytest.mark.filterwarnings("ignore:in this scenario UAVs never serve")
def test_association_is_algorithm_4(extra, layout):
    users, uavs, capacity = layout
    env, _, info = place(users, uavs, uav_capacity=capacity, **extra)
    links = equations.mean_rates_mbps(users, uavs, env.unwrapped.scenario)
    serving, rates = reference.algorithm_4(*links, capacity)
    state = env.unwrapped.snapshot()
    assert_array_equal(state.serving, serving)
    assert_allclose(state.rates_mbps, rates, rtol=1e-9, atol=0)
    assert info["throughput_mbps"] == pytest.approx(rates.sum(), rel=1e-9)


def test_a_displaced_user_goes_to_its_second_choice():
    users = [(12, 0, 2), (0, 0, 2)]
    env, _, _ = place(users, [(0, 0, 22), (40, 0, 22)], uav_capacity=1)
    assert env.unwrapped.snapshot().serving.tolist() == [1, 0]


@pytest.mark.parametrize(
    "extra", [{}, {"n_users": 1003, "n_uavs": 9}, {"n_users": 3, "n_uavs": 1}], ids=str
)
def test_observation_is_as_documented(extra):
    env = gym.make("HapUav-v0", **extra)
    s = env.unwrapped.scenario
    env.reset(seed=3)
    env.action_space.seed(3)
    for _ in range(4):
        observation = env.step(env.action_space.sample())[0]
        state = env.unwrapped.snapshot()
        direct = equations.mean_rates_mbps(state.users, state.uavs, s)[1]
        blocks = [reference.block(state, direct, s, m) for m in range(s.n_uavs)]
        assert_allclose(observation, np.concatenate(blocks), atol=1e-5)


def test_as_printed_no_uav_ever_serves():
    with pytest.warns(UserWarning, match="never serve"):
        env, _, info = place([(0, 0, 3.5)], [(0, 0, 22)], scenario="paper-as-printed")
    assert info["uav_users"] == 0
    assert env.step(np.ones(3))[1] == info["hap_only_mbps"]


@pytest.mark.filterwarnings("error")
def test_a_wide_band_of_its_own_makes_a_weaker_link_pay_and_ends_that_warning():
    wide = {"scenario": "paper-as-printed", "bandwidth_hz": 1e3, "uav_bandwidth_hz": 1e6}
    assert place([(0, 0, 3.5)], [(0, 0, 22)], **wide)[2]["uav_users"] == 1


@pytest.mark.parametrize(
    ("action", "move"),
    [
        ((1, 0, 0), (20, 0, 0)),
        ((0.3, -0.4, 0.5), (6, -8, 2.5)),
        ((1, 1, -1), (200**0.5, 200**0.5, -5)),
        ((0, -70, 9), (0, -20, 5)),
    ],
)
def test_flight_speed(action, move):
    env, _, _ = place(USERS, [(0, 0, 30)])
    env.step(action)
    assert_allclose(env.unwrapped.snapshot().uavs[0] - (0, 0, 30), move)


def test_uavs_stay_in_the_area_and_altitude_range():
    env, _, _ = place(USERS, [(795, -795, 49), (0, 0, 23)])
    env.step([1, -1, 1, 0, 0, -1])
    assert env.unwrapped.snapshot().uavs.tolist() == [[800, -800, 50], [0, 0, 22]]


def test_the_area_grows_to_hold_the_users():
    env, _, _ = place([(2000, 0, 2)], [(1990, 0, 22)])
    env.step([1, 0, 0])
    assert env.unwrapped.snapshot().uavs[0, 0] == 2000


def test_the_default_layout_is_table_2():
    env = gym.make("HapUav-v0", n_users=5000)
    env.reset(seed=0)
    state = env.unwrapped.snapshot()
    assert_array_equal(state.uavs, np.column_stack([TABLE_2_CENTRES, [50, 50, 50, 30, 46]]))
    dx, dy = (state.users[:, :2] - np.repeat(TABLE_2_CENTRES, 1000, axis=0)).T
    shares = [(dx**2 + dy**2) / 100**2, np.arctan2(dy, dx) / (2 * np.pi) + 0.5]
    for share in [*shares, (state.users[:, 2] - 1.5) / 2]:
        assert 0 <= share.min() < share.max() <= 1
        assert stats.kstest(share, "uniform").pvalue > 0.001


def test_other_starts():
    env = gym.make("HapUav-v0", start="kmeans", n_users=40, n_uavs=2)
    env.reset(seed=1)
    state = env.unwrapped.snapshot()
    centroids = state.users[:, :2].reshape(2, 20, 2).mean(axis=1)
    assert_allclose(sorted(state.uavs[:, :2].tolist()), sorted(centroids.tolist()))

    env = gym.make("HapUav-v0", start="random", n_uavs=256)
    env.reset(seed=1)
    shares = (env.unwrapped.snapshot().uavs - (-800, -800, 22)) / (1600, 1600, 28)
    assert stats.kstest(shares.ravel(), "uniform").pvalue > 0.001
