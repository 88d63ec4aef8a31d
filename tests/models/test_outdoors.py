"""Generated users keep to the streets, and a user on a roof is outdoors."""

import gymnasium as gym
import numpy as np
import pytest
import shapely
from numpy.testing import assert_allclose, assert_array_equal
from support.towns import STEADY, box, write_town

from hapuav_gym import solve_optimum
from hapuav_gym.errors import Caution

TOWN = {"buildings": "grid", "n_users": 60, "n_uavs": 2, "area_half_width_m": 600}


@pytest.mark.parametrize("step_s", [1, 10])
@pytest.mark.parametrize("mobility", ["crowds", "gauss-markov", "waypoint"])
def test_they_stay_outside_at_a_walking_pace_and_keep_up_with_their_paths(mobility, step_s):
    settings = TOWN | {"mobility": mobility, "step_s": step_s}
    env = gym.make("HapUavUrban-v0", **settings)
    env.reset(seed=0)
    first = env.unwrapped.snapshot()
    built = shapely.union_all([shapely.Polygon(rings[0]) for rings in first.buildings.footprints])
    path = [first.users]
    for _ in range(200 // step_s):
        env.step(np.zeros(6))
        path.append(env.unwrapped.snapshot().users)
    path = np.array(path)
    assert not shapely.contains_xy(built, path[..., 0], path[..., 1]).any()
    assert np.linalg.norm(np.diff(path, axis=0), axis=2).max() / step_s < 10
    assert np.median(np.linalg.norm(path[-1] - path[0], axis=1)) > 100
    if mobility == "crowds":  # Nobody is left far behind: a crowd's radius is 100 m.
        for crowd in np.split(path[-1], 2):
            assert np.linalg.norm(crowd - crowd.mean(axis=0), axis=1).max() < 150


def test_a_world_that_starts_anew_alone_walks_as_a_single_one():
    envs, env = gym.make_vec("HapUavUrban-v0", 2, **TOWN), gym.make("HapUavUrban-v0", **TOWN)
    envs.reset(seed=0)
    envs.step(np.zeros((2, 6)))
    envs.reset(seed=[None, 7], options={"reset_mask": np.array([False, True])})
    env.reset(seed=7)
    for _ in range(20):
        envs.step(np.zeros((2, 6))), env.step(np.zeros(6))
    assert_array_equal(envs.unwrapped.snapshot(1).users, env.unwrapped.snapshot().users)


def test_a_user_above_a_roof_has_the_links_of_one_in_the_open(tmp_path):
    users = [(0, 0, 11.5), (5, 5, 1.5)]
    found = []
    for name, shape in (("under", box(0, 0, 20)), ("away", box(300, 300, 20))):
        town = write_town(tmp_path / f"{name}.geojson", [(shape, 10)])
        settings = STEADY | {"users": users, "n_uavs": 1, "buildings": town}
        if name == "under":
            with pytest.warns(Caution, match="1 of the 2 users are indoors"):
                env = gym.make("HapUavUrban-v0", **settings)
        else:
            env = gym.make("HapUavUrban-v0", **settings)
        env.reset(seed=0, options={"uavs": [(60, 0, 50)]})
        found.append(env.unwrapped.batch())
        best = solve_optimum(env)
        assert best.throughput_mbps <= best.upper_bound_mbps
    roofed, open_air = found
    assert roofed.buildings[0].line_of_sight([(60, 0, 50)], users).tolist() == [[True, False]]
    assert_allclose(roofed.relay_mbps[0, 0, 0], open_air.relay_mbps[0, 0, 0])
    assert_allclose(roofed.direct_mbps[0, 0], open_air.direct_mbps[0, 0])
    assert roofed.direct_mbps[0, 1] < open_air.direct_mbps[0, 1] / 5
