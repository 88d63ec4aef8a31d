"""The solver's bound holds among buildings and in rain."""

import gymnasium as gym
import numpy as np
import pytest
from support.towns import STEADY, random_town, roofs_m, write_town

from hapuav_gym import evaluate, solve_optimum
from hapuav_gym.optimum import kernels
from hapuav_gym.optimum.pricing import link_of, walls_of

LOW_HAP = {"hap_position_m": (34_641, 0, 20_000)}
CASES = {
    "grid": {"buildings": "grid", "channel": "dense-urban", **LOW_HAP},
    "town": {"buildings": "town", **LOW_HAP},
    "rain": {"rain_mm_per_h": 20, "carrier_hz": 28e9, "hap_eirp_dbm": 90, "uav_power_dbm": 40},
    "wet backhaul": {
        "rain_mm_per_h": 4,
        "backhaul_carrier_hz": 28e9,
        "hap_eirp_dbm": 75,
        "uav_gain_dbi": 35,
    },
    "both": {"buildings": "town", "rain_mm_per_h": 30, "carrier_hz": 18e9, "uav_gain_dbi": 70},
}


@pytest.fixture(params=CASES)
def env(request, tmp_path):
    changes = dict(CASES[request.param])
    if changes.get("buildings") == "town":
        changes["buildings"] = write_town(tmp_path / "t.json", random_town(3, 30, 150))
    small = {"n_users": 14, "n_uavs": 1, "uav_capacity": 5, "cluster_centres_m": [(0, 0)]}
    env = gym.make("HapUavUrban-v0", area_half_width_m=200, **STEADY | small | changes)
    env.reset(seed=1)
    return env


def worths_mbps(problem, points):
    gains = np.maximum(problem.relay_mbps(points) - problem.direct_mbps, 0)
    return np.sort(gains, axis=1)[:, -5:].sum(axis=1)


def test_no_point_inside_a_box_is_worth_more_than_its_bound(env):
    problem, rng = env.unwrapped._problem(), np.random.default_rng(0)
    middles = rng.uniform((-130, -130, 22), (130, 130, 120), (300, 3))
    halves = rng.choice([0.2, 2, 10, 40], (300, 1)) * rng.uniform(0.3, 1, (300, 3))
    boxes = np.stack([middles - halves, middles + halves], 1).clip(problem.low_m, problem.high_m)
    crowd = np.vstack([problem.users.T, problem.direct_mbps, np.ones(14), np.zeros(14)]).copy()
    found, lists = np.zeros((300, 5)), (np.arange(14), np.empty(300 * 14, np.int64))
    spans = np.tile([0, 14], (300, 1))
    kernels.bound_boxes(
        link_of(problem), walls_of(problem), crowd, boxes, spans, *lists, 0.0, found
    )
    shares = np.vstack([rng.random((50, 3)), rng.integers(2, size=(20, 3))])
    best = np.array(
        [worths_mbps(problem, low + shares * (high - low)).max() for low, high in boxes]
    )
    assert (best <= found[:, 0] * (1 + 1e-9) + 1e-12).all()
    assert np.median((best / np.maximum(found[:, 0], 1e-12))[best > 0]) > 0.4


def test_the_optimum_is_legal_and_no_sampled_point_beats_its_bound(env):
    problem, best = env.unwrapped._problem(), solve_optimum(env)
    points = np.random.default_rng(0).uniform((-150, -150, 22), (150, 150, 120), (20_000, 3))
    sampled_mbps = problem.direct_mbps.sum() + worths_mbps(problem, points).max()
    assert sampled_mbps <= best.upper_bound_mbps
    assert best.throughput_mbps > max(0.99 * sampled_mbps, 1.001 * best.hap_only_mbps)
    assert best.gap_percent <= 2
    env = gym.make("HapUavUrban-v0", scenario=problem.scenario, association="optimal")
    info = env.reset(seed=1, options={"uavs": best.uavs})[1]
    assert info["throughput_mbps"] == pytest.approx(best.throughput_mbps)


@pytest.mark.filterwarnings("ignore:.*users are indoors")
def test_it_keeps_clear_of_a_roof_over_its_users(tmp_path):
    town = random_town(5, 12, 40)
    users = np.random.default_rng(0).uniform(-30, 30, (10, 2))
    env = gym.make(
        "HapUavUrban-v0",
        users=users,
        buildings=write_town(tmp_path / "t.json", town),
        n_uavs=2,
        **STEADY,
    )
    env.reset(seed=0)
    uavs = solve_optimum(env, time_limit_s=3).uavs
    assert (uavs[:, 2] >= roofs_m(town, uavs) + 5).all()


def test_the_same_users_get_a_bound_for_each_draw_of_the_city():
    users = np.random.default_rng(0).uniform(-150, 150, (12, 2))
    task = {"users": users, "buildings": "grid", "n_uavs": 1, "max_episode_steps": 1, **STEADY}
    with pytest.warns(UserWarning, match="indoors"):
        first, second = evaluate("hover", "HapUavUrban-v0", episodes=2, **task).episodes
    assert first["upper_bound_mbps"] != second["upper_bound_mbps"]
