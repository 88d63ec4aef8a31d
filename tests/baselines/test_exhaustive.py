"""Algorithm 3's branch and bound against a plain search of every point."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.crowds import discs, in_order

from hapuav_baselines import exhaustive
from hapuav_gym import Scenario, equations, load_scenario
from hapuav_gym.optimum import rate_range_mbps
from hapuav_gym.simulation import Problem

CHANNELS = ["paper", "suburban", "urban", "dense-urban", "high-rise"]


def scenario(channel, **changes):
    if channel == "paper":
        return Scenario(**changes)
    plain = {"shadowing": False, "hap_fading": "none", "uav_fading": "none", "interference": False}
    return load_scenario("urban", channel=channel, **plain | changes)


def plain_search(s, users, count=None, chosen=None, range_m=50, step_m=1, altitude_step_m=0.28):
    """Lines 4 to 12 for one cluster, whose UAV serves its best ``count`` or the ``chosen``."""
    best_mbps, best_m = -np.inf, None
    across = np.arange(-range_m, range_m + 1e-6, step_m)
    heights = np.arange(s.altitude_min_m, s.altitude_max_m + 1e-6, altitude_step_m)
    centre = users.mean(axis=0)
    for x in centre[0] + across:
        points = np.stack(np.meshgrid(x, centre[1] + across, heights, indexing="ij"), axis=-1)
        points = points.reshape(-1, 3)
        points[:, :2] = points[:, :2].clip(-s.area_half_width_m, s.area_half_width_m)
        relay, direct = equations.mean_rates_mbps(users, points, s)
        ranks = np.argsort(-relay, axis=1, kind="stable").argsort(axis=1)
        served = chosen if count is None else ranks < count
        totals = np.where(served, relay, direct).sum(axis=1)
        if totals.max() > best_mbps:
            best_mbps, best_m = totals.max(), points[totals.argmax()]
    return best_m, best_mbps


def test_the_point_is_that_of_the_papers_full_grid():
    users, s = discs(0, [(478, 379)], each=12), Scenario(n_uavs=1, n_users=12)
    point_m, throughput_mbps = plain_search(s, users, count=6)
    found = exhaustive(users, s)
    assert found.uavs[0] == pytest.approx(point_m, abs=1e-9)
    assert found.throughput_mbps == pytest.approx(throughput_mbps, rel=1e-9)


@settings(max_examples=40)
@given(
    seed=st.integers(0, 999),
    channel=st.sampled_from(CHANNELS),
    rule=st.sampled_from(["best-snr", "random"]),
    count=st.integers(1, 10),
    radius_m=st.sampled_from([5, 60, 190]),
)
def test_every_cluster_gets_its_best_point(seed, channel, rule, count, radius_m):
    users = discs(seed, [(-600, 0), (600, 300)], each=10, radius_m=radius_m)
    s = scenario(channel, n_uavs=2, n_users=20)
    grid = {"range_m": 48, "step_m": 6, "altitude_step_m": 7}
    found = exhaustive(users, s, seed=seed, share=count / 10, rule=rule, **grid)
    served = (found.serving >= 0).reshape(2, 10)
    assert served.sum(axis=1).tolist() == [count, count]
    expected = [
        plain_search(s, cluster, count if rule == "best-snr" else None, chosen, **grid)
        for cluster, chosen in zip(users.reshape(2, 10, 3), served, strict=True)
    ]
    points_m, throughputs_mbps = zip(*expected, strict=True)
    assert in_order(found.uavs) == pytest.approx(np.array(points_m), abs=1e-9)
    assert found.throughput_mbps == pytest.approx(sum(throughputs_mbps), rel=1e-9)


def test_the_grid_ends_at_the_edge_of_the_area():
    users = np.array([(800, y, 2) for y in (-7, 0, 3)] + [(700, 90, 2)])
    s, grid = Scenario(n_uavs=1, n_users=4), {"step_m": 10, "altitude_step_m": 7}
    found = exhaustive(users, s, **grid)
    assert found.uavs[0, 0] == 800
    assert found.uavs[0] == pytest.approx(plain_search(s, users, count=2, **grid)[0])


def test_a_users_channel_is_searched_without_pruning():
    def needle(users, uavs):
        hit = np.abs(uavs - (12, -30, 36)).max(axis=1) < 1e-6
        return np.outer(1 + 99 * hit, np.ones(len(users))), np.ones(len(users))

    users = np.array([(-10, 0, 2), (10, 0, 2)])
    found = exhaustive(users, Scenario(n_uavs=1, channel=needle), step_m=2, altitude_step_m=7)
    assert found.uavs[0] == pytest.approx((12, -30, 36))


def test_the_share_ignores_the_capacity():
    users = discs(0, [(-400, 0), (400, 0)])
    for share, each in ((None, 20), (0.7, 28), (0, 0), (1, 40)):
        found = exhaustive(users, Scenario(n_uavs=2), share=share, range_m=2)
        assert [(found.serving == m).sum() for m in range(2)] == [each, each]


@pytest.mark.parametrize("channel", CHANNELS)
def test_no_rate_from_a_box_leaves_its_bounds(channel):
    rng, users, s = np.random.default_rng(0), discs(0, each=8), scenario(channel, n_users=40)
    low = np.column_stack([users[:, :2] + rng.normal(0, 40, (40, 2)), rng.uniform(22, 50, 40)])
    high = low + rng.uniform(0, 1, (40, 3)) ** 3 * 80
    least, most = rate_range_mbps(Problem.of(users, s), users, np.stack([low, high], axis=1))
    for shares in [*rng.random((20, 40, 3)), *rng.integers(2, size=(20, 40, 3))]:
        relay = equations.mean_rates_mbps(users, low + shares * (high - low), s)[0]
        assert (least <= relay * (1 + 1e-9)).all()
        assert (relay <= most * (1 + 1e-9)).all()


def test_memory_does_not_grow_with_the_grid():
    users, s = discs(0, [(0, 200)]), Scenario(n_uavs=1)
    exhaustive(users, s, range_m=0)
    tracemalloc.start()
    exhaustive(users, s, step_m=0.1)  # 100 million points, whose rates would take 32 GB
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak_bytes < 30e6
