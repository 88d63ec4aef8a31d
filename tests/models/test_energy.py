"""Propulsion power, batteries and the weight on energy."""

import gymnasium as gym
import numpy as np
import pytest

import hapuav_gym  # noqa: F401

HOVER_W = 168.48
CHARGE = 3  # its place in a block


def flying(uavs, **settings):
    env = gym.make("HapUav-v0", n_users=2, n_uavs=len(uavs), **settings)
    env.reset(seed=0, options={"users": [(0, 0, 2), (300, 0, 2)], "uavs": uavs})
    return env


def power_w(action, start=(0, 0, 30)):
    return flying([start]).step(action)[4]["propulsion_power_w"]


def test_power_has_the_published_values():
    assert power_w([0, 0, 0]) == pytest.approx(HOVER_W, abs=0.005)
    speeds_mps = np.arange(9.5, 11, 0.01)
    powers_w = [power_w([0, speed / 20, 0]) for speed in speeds_mps]
    assert min(powers_w) == pytest.approx(126.00, abs=0.005)
    assert speeds_mps[np.argmin(powers_w)] == pytest.approx(10.21, abs=0.01)


def test_climbing_costs_its_work_and_sinking_returns_none():
    assert power_w([0, 0, 1]) == pytest.approx(HOVER_W + 20 * 5, abs=0.005)
    assert power_w([0, 0, -1]) == pytest.approx(HOVER_W, abs=0.005)


def test_only_the_move_that_the_limits_allow_costs_power():
    assert power_w([1, 0, 1], start=(800, 0, 50)) == pytest.approx(HOVER_W, abs=0.005)


def test_the_weight_on_energy_is_taken_from_the_reward():
    env = flying([(0, 0, 30), (300, 0, 30)], energy_weight_mbps_per_w=0.01)
    _, reward, _, _, info = env.step(np.zeros(6))
    assert reward == pytest.approx(info["throughput_mbps"] - 0.01 * 2 * HOVER_W, abs=1e-3)


@pytest.mark.parametrize(
    "settings", [{}, {"interference": True}, {"association": "optimal"}], ids=str
)
def test_an_empty_uav_stops_serving_and_moving(settings):
    env = flying([(0, 0, 22), (300, 0, 22)], battery_wh=2.5 * HOVER_W / 3600, **settings)
    climb_first = [0, 0, 1, 0, 0, 0]
    charges = env.step(climb_first)[0].reshape(2, -1)[:, CHARGE]
    assert charges == pytest.approx([0.6 - 100 / (2.5 * HOVER_W), 0.6], abs=1e-4)
    assert env.unwrapped.snapshot().serving.tolist() == [0, 1]

    charges = env.step(climb_first)[0].reshape(2, -1)[:, CHARGE]
    assert charges == pytest.approx([0, 0.2], abs=1e-4)
    stranded = env.unwrapped.snapshot()
    assert stranded.serving.tolist() == [-1, 1]

    env.step(np.ones(6))
    _, reward, terminated, _, info = env.step(np.ones(6))
    assert (reward, info["propulsion_power_w"], terminated) == (info["hap_only_mbps"], 0, False)
    assert env.unwrapped.snapshot().uavs[0].tolist() == stranded.uavs[0].tolist()
    assert env.reset()[0][CHARGE] == 1
