"""Rays, links, clearance and generated cities."""

import gymnasium as gym
import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from support.crowds import discs, fly
from support.towns import STEADY, box, is_clear, random_town, roofs_m, write_town

from hapuav_gym import make_policy

URBAN = "HapUavUrban-v0"


def started(buildings, seed=0, options=None, **changes):
    env = gym.make(URBAN, buildings=buildings, **STEADY | changes)
    env.reset(seed=seed, options=options)
    return env, env.unwrapped.snapshot()


@given(st.integers(0, 2**32))
@settings(max_examples=12)
@pytest.mark.filterwarnings("ignore:.*users are indoors")
def test_rays_agree_with_shapely(tmp_path, seed):
    town, rng = random_town(seed), np.random.default_rng(seed)
    skyline = started(write_town(tmp_path / "t.json", town), users=[(0, 0)])[1].buildings
    users = rng.uniform((-300, -300, 1), (300, 300, 4), (40, 3))
    stations = rng.uniform((-400, -400, 22), (400, 400, 120), (6, 3))
    stations[0], stations[1, 0], stations[2, 1] = (9e3, 2e4, 8e3), users[0, 0], users[1, 1]
    stations[3, :2] = users[2, :2]
    assert skyline.roof_m(users).tolist() == roofs_m(town, users).tolist()
    expected = [[is_clear(town, user, station) for user in users] for station in stations]
    assert skyline.line_of_sight(stations, users).tolist() == expected
    assert 0.05 < np.mean(expected) < 0.95


@pytest.mark.filterwarnings("ignore:.*users are indoors")
def test_a_wall_costs_the_difference_of_the_two_losses(tmp_path):
    """Free space at 2 GHz with η of 1 and 20 dB; from the HAP, 29 dB of clutter at 30°."""
    town = write_town(tmp_path / "t.json", [(box(50, 0, 10), 100), (box(0, 900, 10), 30)])
    users = np.array([(100, 0, 2), (-200, 0, 2), (20, 0, 2), (50, 0, 2), (0, 900, 2.0)])
    uav, hap = np.array([0, 0, 60]), np.array([34_641, 0, 20_000])
    changes = {"users": users, "n_uavs": 1, "hap_position_m": tuple(hap), "uav_gain_dbi": 90}
    env, _ = started(town, options={"uavs": [uav]}, **changes)
    problem = env.unwrapped._problem()

    def rates_mbps(station, sent_dbm, losses_db):
        free_db = 20 * np.log10(4 * np.pi * np.linalg.norm(users - station, axis=1) * 2e9 / 3e8)
        noise_dbm = -174 + 9 + 10 * np.log10(20e6)
        return 4 * np.log2(1 + 10 ** ((sent_dbm - free_db - losses_db - noise_dbm) / 10))

    assert problem.direct_mbps == pytest.approx(rates_mbps(hap, 58, [0, 0, 29, 29, 29]), rel=2e-3)
    relayed_mbps = problem.relay_mbps(uav[None])[0]
    assert relayed_mbps == pytest.approx(rates_mbps(uav, 23, [20, 1, 1, 20, 20]), rel=2e-3)


@pytest.mark.parametrize(("seed", "step_s"), [(0, 1), (1, 1), (2, 6)])
def test_no_action_takes_a_uav_within_five_metres_of_a_roof(tmp_path, seed, step_s):
    town, rng = random_town(seed, 70), np.random.default_rng(seed)
    small = {"users": [(0, 0)], "area_half_width_m": 220, "altitude_max_m": 80, "start": "random"}
    env, state = started(write_town(tmp_path / "t.json", town), seed, step_s=step_s, **small)
    shapes, heights_m = map(np.array, zip(*town, strict=True))
    over_roofs = stops = 0
    for actions in np.repeat(rng.uniform(-1, 1, (25, 15)), 4, axis=0):
        before, _, state = state.uavs, env.step(actions), env.unwrapped.snapshot()
        for start, end in zip(before, state.uavs, strict=True):
            path = shapely.LineString([start[:2], end[:2] + 1e-9])
            highest_m = heights_m[shapely.intersects(shapes, path)].max(initial=-5)
            assert min(start[2], end[2]) >= highest_m + 5 - 1e-6
            over_roofs, stops = over_roofs + (highest_m > 0), stops + (path.length < 1e-3)
    assert min(over_roofs, stops) > 10


def test_a_move_into_a_wall_stops_short_and_still_climbs(tmp_path):
    town = write_town(tmp_path / "t.json", [(box(20, 0, 10), 40)])
    env, _ = started(town, options={"uavs": [(0, 0, 30)]}, users=[(0, 50)], n_uavs=1)
    env.step([1, 0, 1])
    assert env.unwrapped.snapshot().uavs[0] == pytest.approx((9.9, 0, 35))
    with pytest.raises(ValueError, match="clear of a roof"):
        env.reset(options={"uavs": [(20, 0, 44)]})


@pytest.mark.parametrize("height_m", [90, 300])
@pytest.mark.parametrize("name", ["kmeans", "ga:population=20,generations=3", "patrol"])
def test_a_planner_gets_over_or_round_what_is_in_its_way(tmp_path, name, height_m):
    town = write_town(tmp_path / "t.json", [(box(200, 0, 60), height_m)])
    users = discs(0, [(400, 0)], each=15, radius_m=30)
    env, _ = started(town, users=users, n_uavs=1, n_clusters=1)
    fly(env, make_policy(name, env), 70, uavs=[(0, 0, 22)])
    assert env.unwrapped.snapshot().uavs[0, :2] == pytest.approx((400, 0), abs=40)


@pytest.mark.parametrize(
    ("terrain", "alpha", "beta", "gamma_m"),
    [
        ("suburban", 0.1, 750, 8),
        ("urban", 0.3, 500, 15),
        ("dense-urban", 0.5, 300, 20),
        ("high-rise", 0.5, 300, 50),
    ],
)
def test_the_grid_is_the_city_of_p1410_with_users_in_its_streets(terrain, alpha, beta, gamma_m):
    env, state = started("grid", channel=terrain)
    shapes = np.array([shapely.Polygon(rings[0]) for rings in state.buildings.footprints])
    assert shapely.area(shapes) == pytest.approx(1e6 * alpha / beta)
    pitches_m = np.diff(np.unique(shapely.bounds(shapes)[:, 0].round(6)))
    assert pitches_m == pytest.approx(1000 / np.sqrt(beta))
    heights_m = state.buildings.heights_m
    assert heights_m.mean() == pytest.approx(gamma_m * np.sqrt(np.pi / 2), rel=0.04)
    assert heights_m.std() == pytest.approx(gamma_m * np.sqrt(2 - np.pi / 2), rel=0.06)
    assert not shapely.contains_xy(shapely.MultiPolygon(shapes), *state.users[:, :2].T).any()
    env.reset()
    assert (env.unwrapped.snapshot().buildings.heights_m != heights_m).all()


def test_a_vector_world_has_the_city_of_its_seed():
    envs = gym.make_vec(URBAN, 3, buildings="grid", threads=2)
    env = gym.make(URBAN, buildings="grid")
    envs.reset(seed=4)
    env.reset(seed=6)
    for _ in range(3):
        assert envs.step(np.ones((3, 15)))[1][2] == env.step(np.ones(15))[1]


def test_a_shipped_agent_warns_that_it_cannot_see_them():
    with pytest.warns(UserWarning, match="observation does not show them"):
        make_policy("ppo", gym.make(URBAN, buildings="grid"))


def test_without_users_a_pad_is_in_the_coordinates_of_the_buildings(tmp_path):
    """At the equator, 0.001° of longitude is 111.32 m."""
    town = write_town(tmp_path / "t.json", [(box(30, 0, 1e-4), 9)])
    corner_m = started(town)[1].buildings.footprints[0][0].mean(axis=0)
    state = started(town, pads_m=[(30.001, 0)], start="pads")[1]
    assert state.pads_m[0] - corner_m == pytest.approx((111.32, 0), abs=0.01)
    with pytest.raises(ValueError, match="longitude, latitude"):
        started(town, pads_m=[(0, 0)], start="pads")
