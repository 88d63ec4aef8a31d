"""The bound of ``solve_optimum``, tried where it could fail."""

import itertools

import numpy as np
import pytest
from support.brute_force import best_throughput_mbps, gains_mbps, polished_gain_mbps
from support.crowds import discs

from hapuav_gym import load_scenario, solve_optimum
from hapuav_gym.optimum import kernels
from hapuav_gym.optimum.ceiling import ceiling_mbps
from hapuav_gym.optimum.pricing import link_of
from hapuav_gym.optimum.quotas import Quota, cells, counted, opposite_quotas
from hapuav_gym.simulation.problem import Problem

CITY = {"hap_position_m": (0, 0, 20_000), "bandwidth_hz": 20e6, "altitude_max_m": 120}
CHANNELS = {
    "paper": {},
    "low HAP": {"hap_position_m": (30, -20, 60), "direct_loss_db": 70},
    "slow decay": {"path_loss_exponent": 1.2, "direct_loss_db": 10},
    "low UAVs": {"altitude_min_m": 4.5},
    "suburban": {"channel": "suburban", **CITY, "hap_position_m": (60_000, 0, 20_000)},
    "urban": {"channel": "urban", **CITY},
    "weak backhaul": {"channel": "dense-urban", **CITY, "uav_gain_dbi": 0},
    "high-rise": {"channel": "high-rise", **CITY},
}
every_channel = pytest.mark.parametrize("channel", CHANNELS.values(), ids=CHANNELS)


def crowd(seed, count, radius_m, centre_m=(0, 0)):
    return discs(seed, [centre_m], count, radius_m)


def solved(users, gap_percent=0.02, **settings):
    """The solution, once it is checked to be feasible and to have the equations' rates."""
    s = load_scenario(n_users=len(users), **settings)
    best = solve_optimum(users, s, gap_percent=gap_percent, time_limit_s=1000)
    gains, hap_only = gains_mbps(users, best.uavs, s)
    served = np.flatnonzero(best.serving >= 0)
    assert best.throughput_mbps == pytest.approx(
        hap_only + gains[best.serving[served], served].sum(), rel=1e-9
    )
    assert np.bincount(best.serving[served], minlength=1).max() <= s.uav_capacity
    assert best.uavs.shape == (s.n_uavs, 3)
    assert ((best.uavs[:, 2] >= s.altitude_min_m) & (best.uavs[:, 2] <= s.altitude_max_m)).all()
    assert 0 <= best.gap_percent <= gap_percent
    return best, s


def assert_brackets(best, truth_mbps):
    assert best.upper_bound_mbps >= truth_mbps
    assert best.throughput_mbps == pytest.approx(truth_mbps, rel=2e-4)


@every_channel
def test_no_point_in_a_box_is_worth_more_than_its_bound(channel):
    rng, users = np.random.default_rng(0), crowd(0, 30, 80)
    s = load_scenario(n_users=len(users), uav_capacity=4, **channel)
    problem = Problem.of(users, s)
    prices = rng.uniform(0, 0.5, len(users)) * gains_mbps(users, (0, 0, 30), s)[0].max()
    # Boxes of every size and shape, a third of them right over a user, where elevation has a kink.
    centres = rng.uniform((-90, -90, s.altitude_min_m), (90, 90, s.altitude_max_m), (300, 3))
    centres[::3, :2] = users[rng.integers(len(users), size=100), :2]
    halves = 10 ** rng.uniform(-2, 2, (300, 1)) * rng.uniform(0, 1, (300, 3))
    boxes = np.stack([centres - halves, centres + halves], 1).clip(problem.low_m, problem.high_m)

    weights = rng.uniform(0.5, 2, len(users))
    found, spans = np.zeros((300, 5)), np.tile([0, len(users)], (300, 1))
    priced = np.ascontiguousarray(
        np.vstack([users.T, weights * problem.direct_mbps + prices, weights, 0 * weights])
    )
    ids, room = np.arange(len(users)), np.empty(300 * len(users), np.int64)
    kernels.bound_boxes(link_of(problem), None, priced, boxes, spans, ids, room, 0.0, found)

    shares = np.vstack([list(itertools.product((0, 0.5, 1), repeat=3)), rng.random((40, 3))])
    points = boxes[:, :1] + shares * (boxes[:, 1:] - boxes[:, :1])
    earnings = np.maximum(weights * gains_mbps(users, points.reshape(-1, 3), s)[0] - prices, 0)
    most = np.sort(earnings)[:, -4:].sum(axis=1).reshape(300, -1).max(axis=1)
    assert (most > 0).sum() > 50
    assert (found[:, 0] >= most - 1e-11).all()
    tiny = halves.max(axis=1) < 0.05
    assert found[tiny, 0] == pytest.approx(most[tiny], abs=0.01 * most.max())


@every_channel
def test_tiny_cases_agree_with_brute_force(channel):
    users = crowd(1, 5, 70, (150, -100))
    best, s = solved(users, n_uavs=2, uav_capacity=2, **channel)
    assert best.uav_users > 0
    assert_brackets(best, best_throughput_mbps(users, s))


def test_a_gap_that_prices_cannot_close_is_closed_by_branching():
    # Three UAVs of two seats for two triangles: halves of UAVs could serve all six users.
    triangle = np.array([[0, 10, 2], [-9, -5, 2], [9, -5, 2.0]])
    users = np.vstack([triangle + np.array([x_m, 0, 0]) for x_m in (-400, 400)])
    best, s = solved(users, n_uavs=3, uav_capacity=2)
    assert best.uav_users == 5
    assert_brackets(best, best_throughput_mbps(users, s))


@pytest.mark.parametrize("radius_m", [60, 100, 200])
def test_a_fine_search_from_the_solution_stays_below_the_bound(radius_m):
    users = discs(0, radius_m=radius_m)
    best, s = solved(users, gap_percent=0.1)
    polished_mbps = best.hap_only_mbps + sum(
        polished_gain_mbps(users, best.serving == m, uav, s) for m, uav in enumerate(best.uavs)
    )
    assert best.throughput_mbps - 1e-9 <= polished_mbps <= best.upper_bound_mbps


def test_two_uavs_go_to_one_crowd_that_needs_them():
    users = np.vstack([crowd(2, 6, 15, (-300, 0)), [[300, 0, 2]]])
    best, s = solved(users, n_uavs=2, uav_capacity=3)
    assert (best.uavs[:, 0] < -250).all()
    assert_brackets(best, best_throughput_mbps(users, s))


@pytest.mark.parametrize(("n_uavs", "capacity"), [(1, 1), (3, 1), (3, 7), (2, 10**6), (40, 2)])
def test_users_on_one_spot(n_uavs, capacity):
    users = np.tile([0, 0, 2.0], (30, 1))  # under the HAP, so that straight above them is best
    best, s = solved(users, n_uavs=n_uavs, uav_capacity=capacity)
    gains, hap_only = gains_mbps(users, (0, 0, 22), s)
    assert_brackets(best, hap_only + gains[0, 0] * min(n_uavs * capacity, 30))


@pytest.mark.parametrize(("n_uavs", "capacity"), [(3, 1), (2, 100), (1, 100), (5, 1)])
def test_capacities_of_one_and_above_the_number_of_users(n_uavs, capacity):
    users = crowd(3, 4, 60, (400, 400))
    best, s = solved(users, n_uavs=n_uavs, uav_capacity=capacity)
    assert_brackets(best, best_throughput_mbps(users, s))


def test_a_tight_gap_can_be_asked_for():
    users = crowd(4, 4, 40)
    best, s = solved(users, gap_percent=1e-4, n_uavs=1, uav_capacity=3)
    truth_mbps = best_throughput_mbps(users, s)
    assert truth_mbps <= best.upper_bound_mbps <= truth_mbps * (1 + 1.01e-6)


@every_channel
def test_the_ceiling_is_above_a_uav_for_each_user(channel):
    users = crowd(5, 3, 700)
    s = load_scenario(n_users=3, n_uavs=3, uav_capacity=1, **channel)
    assert ceiling_mbps(Problem.of(users, s)) >= best_throughput_mbps(users, s)


def test_the_ceiling_is_tight_in_the_papers_channel():
    users = crowd(5, 3, 700)
    s = load_scenario(n_users=3, n_uavs=3, uav_capacity=1)
    assert ceiling_mbps(Problem.of(users, s)) < 1.001 * best_throughput_mbps(users, s)


def test_every_placement_keeps_one_of_two_opposite_quotas():
    points = np.array([[-100, 0, 22], [-90, 5, 22], [200, 3, 22], [210, 0, 22.0]])
    shares = np.array([1, 0.6, 0.4, 1])
    quotas = opposite_quotas(points, shares, 3)
    counts = np.array([quota.most for quota in quotas])
    assert (shares @ counted(quotas, points) > counts).all()
    spots = [*points, (quotas[0].at_m, 0, 22)]
    for fleet in itertools.product(spots, repeat=3):
        assert (counted(quotas, np.array(fleet)).sum(axis=0) <= counts).any()
    assert opposite_quotas(points, np.array([1, 0, 1, 1.0]), 3) == ()


def test_cells_hold_each_point_once_and_on_its_own_side():
    quotas = (Quota(0, 1.0, True, 1), Quota(1, 0.0, False, 2), Quota(0, -1.0, False, 0))
    boxes = cells(quotas, np.array([[-2, -2, 0], [2, 2, 1.0]]))
    for point in np.array(list(itertools.product(range(-2, 3), range(-2, 3), [0.0]))):
        (box,) = boxes[((boxes[:, 0] <= point) & (point <= boxes[:, 1])).all(axis=1)]
        assert (counted(quotas, box) == counted(quotas, point[None])).all()
