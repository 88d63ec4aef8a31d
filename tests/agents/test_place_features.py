"""The sites network's inputs hold what their names say."""

import gymnasium as gym
import numpy as np
import pytest
from numpy.testing import assert_allclose

from hapuav_agents.learned.features import OWN, PLACE, VECTOR
from hapuav_agents.learned.places import describe


@pytest.mark.parametrize("names", [PLACE, OWN, VECTOR])
def test_each_column_has_one_name(names):
    assert list(names) == list(range(len(names)))


def test_a_worked_example():
    """Ten users stand 700 m east of the first UAV, with the second UAV over them."""
    users = np.tile([700.0, 0, 1.5], (10, 1))
    pads = {"pads_m": [(0, 1000)], "start_charge": (0.25, 1)}
    env = gym.make("HapUavRelief-v0", users=users, n_clusters=1, n_uavs=2, **pads)
    observation, _ = env.reset(seed=0, options={"uavs": [(0, 0, 50), (700, 0, 50)]})
    features, vectors_m, own, reach_m, n_places = describe(observation.reshape(2, -1), False)

    assert n_places.tolist() == [3, 3]
    assert_allclose(reach_m, 200, rtol=1e-4)
    assert_allclose(vectors_m[0, :, VECTOR.offset], [(0, 0), (700, 0), (0, 1000)], atol=0.01)
    expected = {  # for the first UAV: here, the site and the pad
        "is_here": [1, 0, 0],
        "is_pad": [0, 0, 1],
        "load": [0, 10 / 20, 0],
        "distance": [0, 1, 1000 / 700],
        "pad_distance": [1, np.hypot(0.7, 1), 0],
        "rivals_ahead": [0, 2 / 3, 0],
        "rivals_close_ahead": [0, 1, 0],
    }
    for name, values in expected.items():
        assert_allclose(features[0, :, getattr(PLACE, name)], values, atol=1e-4, err_msg=name)
    assert own[:, OWN.may_land].tolist() == [1, 0]
    assert_allclose(own[:, OWN.others_charge], [1 / 2, 0.25 / 2])


def test_with_queues_a_site_is_described_by_what_waits_there():
    def eastern_crowd(batch, rng):
        return 80.0 * (batch.users[..., 0] > 0)

    crowds = {"cluster_centres_m": [(-900, 0), (600, 0)], "n_clusters": 2, "cluster_sizes": "equal"}
    env = gym.make("HapUavTraffic-v0", n_users=40, n_uavs=1, traffic=eastern_crowd, **crowds)
    features = describe(env.reset(seed=0)[0][None], True)[0][0]
    _, west, east, _ = features  # here, the two sites, and the pad
    assert west[PLACE.need] == 0
    assert east[PLACE.need] == pytest.approx(3 * 2 / (2 + 2))  # (80 + 40 s · 8) / 200 = 2
    assert east[PLACE.log_data] == pytest.approx(0, abs=1e-5)  # ln(0.2 + 80 / 100)
    assert (west[PLACE.inequality], east[PLACE.inequality]) == (-1, 3)
