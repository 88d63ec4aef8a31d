"""How users move."""

import gymnasium as gym
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from hapuav_gym import equations


def tracks(steps, **settings):
    """(steps + 1, U, 3) the users' positions."""
    env = gym.make("HapUavMobile-v0", max_episode_steps=steps, **settings)
    env.reset(seed=0)
    seen = [env.unwrapped.snapshot().users]
    for _ in range(steps):
        env.step(np.zeros(15))
        seen.append(env.unwrapped.snapshot().users)
    return np.array(seen)


def speeds(track):
    return np.linalg.norm(np.diff(track, axis=0), axis=-1)


@pytest.mark.parametrize("mobility", ["crowds", "gauss-markov", "waypoint"])
@pytest.mark.filterwarnings("ignore:walk_speed_mps")
def test_users_keep_their_height_and_stay_in_the_area(mobility):
    chosen = {"area_half_width_m": 150, "cluster_centres_m": [(0, 0)], "walk_speed_mps": (5, 9)}
    track = tracks(300, mobility=mobility, **chosen)
    assert 140 < np.abs(track[..., :2]).max() <= 150
    assert_array_equal(track[-1, :, 2], track[0, :, 2])
    assert speeds(track).max() < 15


def test_the_hap_serves_users_where_they_now_are():
    env = gym.make("HapUavMobile-v0")
    first = env.reset(seed=0)[1]["hap_only_mbps"]
    now = env.step(np.zeros(15))[4]["hap_only_mbps"]
    state = env.unwrapped.snapshot()
    direct = equations.mean_rates_mbps(state.users, state.uavs, env.unwrapped.scenario)[1]
    assert now == pytest.approx(direct.sum(), rel=1e-9) != first


def test_crowds_drift_at_one_to_three_metres_a_second():
    drift = speeds(tracks(50, walk_sigma_mps=0, n_clusters=200))
    assert_allclose(drift, np.broadcast_to(drift[0], drift.shape))
    assert stats.kstest(drift[0], stats.uniform(1, 2).cdf).pvalue > 0.001


def test_members_walk_within_their_crowd():
    track = tracks(200, n_users=2000)[..., :2].reshape(201, 5, 400, 2)
    offsets = track - track.mean(axis=2, keepdims=True)
    assert np.linalg.norm(offsets, axis=-1).max() < 110
    assert np.linalg.norm(offsets[-1] - offsets[0], axis=-1).mean() > 30
    assert np.linalg.norm(offsets[-1], axis=-1).mean() == pytest.approx(200 / 3, rel=0.05)


def test_gauss_markov_velocities_have_their_spread_and_memory():
    chosen = {"n_users": 4000, "area_half_width_m": 1e5, "walk_speed_mps": (1e-9, 1e-9)}
    track = tracks(21, mobility="gauss-markov", walk_sigma_mps=2, walk_memory_s=20, **chosen)
    first, *_, last = np.diff(track[..., :2], axis=0).reshape(21, -1)
    assert (first.std(), last.std()) == pytest.approx((2, 2), rel=0.03)
    assert np.corrcoef(first, last)[0, 1] == pytest.approx(np.exp(-1), abs=0.03)


def test_gauss_markov_users_do_not_gather_at_the_walls():
    chosen = {"n_users": 1000, "area_half_width_m": 100, "cluster_centres_m": [(0, 0)]}
    last = tracks(600, mobility="gauss-markov", **chosen)[-1, :, :2]
    assert stats.kstest(last.ravel(), stats.uniform(-100, 200).cdf).pvalue > 0.001


def test_waypoint_users_settle_at_the_harmonic_mean_speed():
    chosen = {"n_users": 1000, "area_half_width_m": 100, "cluster_centres_m": [(0, 0)]}
    late = speeds(tracks(800, mobility="waypoint", **chosen))[400:]
    assert late.max() <= 1.5
    assert late.mean() == pytest.approx(1 / np.log(3), rel=0.02)
