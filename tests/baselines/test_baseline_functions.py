"""The baselines as plain functions, other than the exhaustive search."""

import pickle
import random

import numpy as np
import pytest
from support.crowds import discs, in_order
from support.reference import algorithm_4

import hapuav_baselines as baselines
from hapuav_gym import Scenario, equations
from hapuav_gym.errors import InputError

SMALL = {"population": 12, "generations": 3}
CHEAP = {
    "best_snr": {},
    "exhaustive": {"range_m": 4},
    "ga": SMALL,
    "hap_only": {},
    "kmeans": {},
    "local_search": {"steps": 3},
    "pso": SMALL,
    "random_association": {},
}
APART_M = ((-400, 0), (0, 300), (450, -100))
searches = pytest.mark.parametrize("search", [baselines.ga, baselines.pso])


def rates(placement, scenario):
    s = scenario.replace(n_users=len(placement.users))
    return equations.mean_rates_mbps(placement.users, placement.uavs, s)


def test_kmeans_puts_a_uav_low_over_each_group():
    users = discs(0, APART_M, each=15)
    placed = baselines.kmeans(users, Scenario(n_uavs=3))
    assert in_order(placed.uavs)[:, :2] == pytest.approx(users.reshape(3, 15, 3).mean(1)[:, :2])
    assert (placed.uavs[:, 2] == 22).all()


def test_hap_only_gives_everyone_the_direct_rate():
    placed = baselines.hap_only(discs(0))
    assert (placed.serving == -1).all()
    assert placed.rates_mbps == pytest.approx(rates(placed, Scenario())[1])


def test_best_snr_is_algorithm_1():
    placed = baselines.best_snr(discs(1, radius_m=200))
    relay_mbps, _ = rates(placed, Scenario())
    left, expected = set(range(200)), np.empty(200)
    for m in range(5):
        for _ in range(40):
            user = max(left, key=relay_mbps[m].__getitem__)
            expected[user] = m
            left.remove(user)
    assert placed.serving.tolist() == expected.tolist()


def test_random_association_deals_equal_shares_across_clusters():
    first, second = (baselines.random_association(discs(0), seed=seed) for seed in (0, 1))
    assert np.bincount(first.serving).tolist() == [40] * 5
    assert all(len(set(cluster)) > 2 for cluster in first.serving.reshape(5, 40))
    assert (first.serving != second.serving).mean() > 0.6  # 0.8 is expected


@pytest.mark.parametrize(
    ("search", "options"),
    [(baselines.ga, {}), (baselines.pso, {}), (baselines.local_search, {"steps": 30})],
)
def test_searches_are_fair_opponents(search, options):
    layouts = [discs(seed) for seed in range(3)]
    found = sum(search(users, **options).throughput_mbps for users in layouts)
    assert found > 1.025 * sum(baselines.kmeans(users).throughput_mbps for users in layouts)


@pytest.mark.parametrize("search", [baselines.ga, baselines.pso, baselines.local_search])
def test_searches_leave_the_centroid_for_the_larger_crowd(search):
    users = np.array([(-220, 0, 2)] * 6 + [(220, 0, 2)] * 3)
    placed = search(users, Scenario(n_uavs=1))
    assert placed.uavs[0] == pytest.approx((-220, 0, 22), abs=1)


@searches
def test_the_result_is_scored_by_algorithm_4_and_tops_its_history(search):
    users = discs(2)
    found = search(users, population=30, generations=6)
    serving, rates_mbps = algorithm_4(*rates(found, Scenario()), capacity=20)
    assert found.serving.tolist() == serving.tolist()
    assert len(found.best_mbps) == len(found.mean_mbps) == 7
    assert found.best_mbps[-1] == pytest.approx(rates_mbps.sum())
    assert found.best_mbps[0] >= baselines.kmeans(users).throughput_mbps - 1e-9
    assert (found.mean_mbps <= found.best_mbps + 1e-9).all()


@searches
def test_searches_keep_to_their_budget_and_bounds(search):
    users, s, tried = discs(3, APART_M, each=10), Scenario(n_uavs=3, n_users=30), []

    def channel(users, uavs):
        tried.append(uavs)
        return equations.paper_relay_snr(users, uavs, s), equations.paper_direct_snr(users, s)

    search(users, s.replace(channel=channel), population=10, generations=8, range_m=3)
    fleets = np.array(tried[1:-1])  # without the direct links' call and the result's
    assert 10 * 4 < len(fleets) <= 10 * 9
    assert abs(fleets - baselines.kmeans(users, s).uavs)[..., :2].max() <= 3 + 1e-9
    assert 22 <= fleets[..., 2].min() < fleets[..., 2].max() <= 50


@pytest.mark.parametrize("name", ["ga", "pso", "local_search"])
def test_the_seed_alone_fixes_a_search(name):
    users, search = discs(4), getattr(baselines, name)
    first, again, other = (search(users, seed=seed, **CHEAP[name]).uavs for seed in (5, 5, 6))
    assert (first == again).all()
    assert (first != other).any()


@pytest.mark.parametrize("name", baselines.__all__)
def test_global_random_state_and_the_users_are_left_alone(name):
    def state():
        return pickle.dumps((random.getstate(), np.random.get_state()))  # noqa: NPY002

    users, before = discs(5, each=6), state()
    getattr(baselines, name)(users, **CHEAP[name])
    assert state() == before
    assert (users == discs(5, each=6)).all()


@pytest.mark.parametrize("name", baselines.__all__)
@pytest.mark.parametrize(
    ("users", "n_uavs"),
    [
        (discs(0, [(0, 0)], each=15), 1),
        (discs(0, each=3), 4),
        (discs(0)[:2], 5),
        (discs(0)[:1], 2),
        (np.tile([10.0, 20.0, 2.0], (7, 1)), 3),
        (discs(0, [(5000, -5000)], each=9), 2),
    ],
    ids=["one UAV", "uneven", "fewer users", "one user", "one spot", "far out"],
)
def test_odd_counts_give_a_valid_placement(name, users, n_uavs):
    s = Scenario(n_uavs=n_uavs)
    placed = getattr(baselines, name)(users, s, **CHEAP[name])
    assert placed.uavs.shape == (n_uavs, 3)
    assert ((placed.uavs[:, 2] >= 22) & (placed.uavs[:, 2] <= 50)).all()
    links_mbps = np.vstack(rates(placed, s))
    assert placed.rates_mbps == pytest.approx(links_mbps[placed.serving, np.arange(len(users))])
    assert (placed.uav_users > 0) == (name != "hap_only")


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("ga", {"population": 1}, "population=1 .* at least 2"),
        ("ga", {"generations": 2.5}, "generations=2.5"),
        ("ga", {"population": 10**9}, "GB of memory"),
        ("pso", {"range_m": float("nan")}, "range_m=nan"),
        ("kmeans", {"seed": -1}, "seed=-1"),
        ("local_search", {"steps": 0}, "steps=0"),
        ("exhaustive", {"share": 70}, "share=70 .* from 0 to 1"),
        ("exhaustive", {"rule": "best"}, "did you mean 'best-snr'"),
        ("exhaustive", {"step_m": 0}, "step_m=0"),
        ("exhaustive", {"step_m": 0.001}, "GB of memory"),
    ],
)
def test_a_bad_option_is_named(name, options, message):
    with pytest.raises(InputError, match=message):
        getattr(baselines, name)(discs(0, each=2), **options)
