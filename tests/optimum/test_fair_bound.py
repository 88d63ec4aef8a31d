"""``bound_fair_throughput`` against brute force, and against what policies reach."""

import itertools

import gymnasium as gym
import numpy as np
import pytest
from scipy.optimize import minimize
from support.crowds import fly

from hapuav_gym import InputError, bound_fair_throughput, equations, load_scenario, make_policy
from hapuav_gym.models.pads import most_steps_in_service

NO_BATTERY = {"battery_wh": None, "n_pads": 0, "start": "centres", "start_charge": (1, 1)}


def best_time_sharing_mbps(users, s):
    """Each group of users gets its best points of a grid, and SciPy shares the UAVs' time."""
    axes = [np.linspace(*ends, 41) for ends in zip(users.min(0), users.max(0), strict=True)][:2]
    grid = np.array(list(itertools.product(*axes, np.linspace(22, 120, 8))))
    grid = np.vstack([grid, np.column_stack([users[:, :2], np.full(len(users), 22)])])
    relay, direct = equations.mean_rates_mbps(users, grid, s)
    gains, served = [], []
    for size in range(1, s.uav_capacity + 1):
        for group in itertools.combinations(range(len(users)), size):
            members = np.isin(np.arange(len(users)), group)
            for weights in itertools.product((1, 2), repeat=size):
                gains.append((relay[(relay[:, members] @ weights).argmax()] - direct) * members)
                served.append(members)
    gains, served = np.array(gains), np.array(served, float)
    result = minimize(
        lambda times: -np.log(direct + times @ gains).sum(),
        np.zeros(len(gains)),
        jac=lambda times: -gains @ (1 / (direct + times @ gains)),
        bounds=[(0, 1)] * len(gains),
        constraints={
            "type": "ineq",
            "fun": lambda t: np.append(1 - t @ served, s.n_uavs - t.sum()),
        },
    )
    return len(users) * np.exp(-result.fun / len(users))


@pytest.mark.parametrize(
    ("seed", "n_uavs", "capacity"), [(0, 1, 1), (1, 1, 2), (2, 2, 2), (3, 2, 1)]
)
def test_it_is_within_a_percent_above_the_best_time_sharing(seed, n_uavs, capacity):
    users = np.random.default_rng(seed).uniform((-200, -200, 1.5), (200, 200, 3), (5, 3))
    s = load_scenario("relief", n_users=5, n_uavs=n_uavs, uav_capacity=capacity, **NO_BATTERY)
    best_mbps = best_time_sharing_mbps(users, s)
    assert best_mbps <= bound_fair_throughput(users, s) <= 1.01 * best_mbps


def test_a_uav_that_may_hover_over_its_one_user_reaches_it():
    env = gym.make(
        "HapUavRelief-v0",
        users=[(0, 0)],
        n_uavs=1,
        **NO_BATTERY | {"start": "kmeans"},
        uav_capacity=1,
    )
    reached_mbps = fly(env, make_policy("hover", env), 3).mean()
    assert reached_mbps <= bound_fair_throughput(env) <= 1.005 * reached_mbps


def test_no_flight_stays_in_service_for_longer_than_it_counts_on():
    s = load_scenario("relief", n_users=1)
    env, in_service = gym.make("HapUavRelief-v0", scenario=s, pads_m=[(0, 0)]), 0
    env.reset(seed=0, options={"uavs": [(60, -51, 22)] * 4})
    for step in range(180):  # To and fro beside the pad, at the speed that takes the least power.
        state = env.unwrapped.snapshot()
        way_m = (60, 51 * (-1) ** step) - state.uavs[:, :2]
        env.step(np.column_stack([way_m / 200, np.zeros(4)]).ravel())
        in_service += env.unwrapped.snapshot().in_service
    most = most_steps_in_service(s, 180)
    assert (in_service <= most).all()
    assert most.sum() - 6 <= in_service.sum() < 4 * 180


def test_swaps_lower_it_and_patrol_stays_below_it():
    env = gym.make("HapUavRelief-v0", n_users=60, n_clusters=4, n_uavs=2)
    reached_mbps = fly(env, make_policy("patrol", env), 180).mean()
    users, s = env.unwrapped.snapshot().users, env.unwrapped.scenario
    tireless_mbps = bound_fair_throughput(users, s.replace(**NO_BATTERY))
    assert 0.7 * tireless_mbps < reached_mbps < bound_fair_throughput(env) < 0.99 * tireless_mbps


@pytest.mark.parametrize(
    ("changes", "cause"),
    [({"mobility": "crowds"}, "move"), ({"interference": True}, "interference")],
)
def test_where_it_does_not_apply_it_says_why(changes, cause):
    env = gym.make("HapUavRelief-v0", **changes)
    env.reset(seed=0)
    with pytest.raises(InputError, match=cause):
        bound_fair_throughput(env)
