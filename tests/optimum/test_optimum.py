"""``solve_optimum`` as a user meets it: limits, scenarios without a bound, and the policy."""

import gymnasium as gym
import numpy as np
import pytest

from hapuav_gym import equations, load_scenario, make_policy, solve_optimum
from hapuav_gym.optimum import pricing, why_no_bound

USERS = np.random.default_rng(0).uniform((-200, -200, 1.5), (200, 200, 3.5), (24, 3))
SMALL = load_scenario(n_users=24, n_uavs=2, uav_capacity=4)


def replayed(best, scenario, seed=0):
    """The environment's own outcome of a solution's positions."""
    env = gym.make("HapUav-v0", scenario=scenario, users=best.users, association="optimal")
    env.reset(seed=seed, options={"uavs": best.uavs})
    return env.unwrapped.snapshot()


@pytest.mark.parametrize("shadowing", [False, True])
def test_the_environment_gives_the_same_rates(shadowing):
    s = SMALL.replace(shadowing=shadowing)
    best = solve_optimum(USERS, s, seed=7)
    assert best.rates_mbps == pytest.approx(replayed(best, s, seed=7).rates_mbps, rel=1e-9)
    assert best.no_bound_reason is None


def test_it_repeats_itself_and_leaves_its_input_alone(capfd):
    users = USERS.copy()
    first, second = (solve_optimum(users, SMALL) for _ in range(2))
    assert np.array_equal(first.uavs, second.uavs)
    assert first.upper_bound_mbps == second.upper_bound_mbps
    assert np.array_equal(users, USERS)
    assert capfd.readouterr() == ("", "")


def test_with_no_time_the_gap_is_wide_but_true():
    best, hurried = solve_optimum(USERS, SMALL), solve_optimum(USERS, SMALL, time_limit_s=1e-9)
    assert hurried.throughput_mbps < best.throughput_mbps < hurried.upper_bound_mbps
    assert hurried.gap_percent > 1
    assert hurried.throughput_mbps == pytest.approx(replayed(hurried, SMALL).throughput_mbps)


def test_with_no_memory_the_gap_is_wide_but_true(monkeypatch):
    best = solve_optimum(USERS, SMALL)
    monkeypatch.setattr(pricing, "_MOST_ENTRIES", 300)
    cramped = solve_optimum(USERS, SMALL)
    assert cramped.throughput_mbps <= best.upper_bound_mbps < cramped.upper_bound_mbps


def test_the_largest_input_gets_a_feasible_answer_and_a_bound():
    users = np.random.default_rng(0).uniform(-2000, 2000, (100_000, 2))
    best = solve_optimum(users, load_scenario(n_uavs=256), time_limit_s=0.2)
    loads = np.bincount(best.serving + 1)[1:]
    assert len(best.uavs) == 256
    assert 0 < loads.max() <= 20
    assert best.hap_only_mbps < best.throughput_mbps < best.upper_bound_mbps


@pytest.mark.filterwarnings("ignore:in this scenario UAVs never serve")
def test_as_printed_the_bound_proves_that_uavs_are_useless():
    best = solve_optimum(USERS, "paper-as-printed")
    assert best.uav_users == 0
    assert best.upper_bound_mbps == pytest.approx(best.hap_only_mbps, rel=1e-8)


def own_channel(users, uavs):
    return equations.paper_relay_snr(users, uavs, SMALL), equations.paper_direct_snr(users, SMALL)


@pytest.mark.parametrize(
    ("settings", "word"),
    [
        ({"interference": True}, "interference"),
        ({"uav_fading": "rayleigh"}, "fading"),
        ({"channel": own_channel}, "function"),
    ],
)
@pytest.mark.filterwarnings("ignore:start_altitudes_m")
def test_without_a_bound_it_says_why_and_still_places(settings, word):
    s = SMALL.replace(**settings)
    best = solve_optimum(USERS, s)
    assert (best.upper_bound_mbps, best.gap_percent) == (None, None)
    assert word in best.no_bound_reason
    assert why_no_bound(s) == best.no_bound_reason
    mean = s.replace(uav_fading="none")
    assert best.throughput_mbps == pytest.approx(replayed(best, mean).throughput_mbps)
    env = gym.make("HapUav-v0", scenario=mean, users=USERS, start="kmeans", start_altitudes_m=[22])
    assert best.throughput_mbps > env.reset(seed=0)[1]["throughput_mbps"]


def test_the_policy_flies_to_the_optimum():
    env = gym.make("HapUav-v0", scenario=SMALL, users=USERS, association="optimal")
    policy, (observation, info) = make_policy("optimum", env), env.reset(seed=0)
    for _ in range(30):
        observation, _, _, _, info = env.step(policy.predict(observation)[0])
    assert policy.association == "optimal"
    assert info["throughput_mbps"] == pytest.approx(solve_optimum(USERS, SMALL).throughput_mbps)


@pytest.mark.parametrize("name", ["time_limit_s", "gap_percent"])
@pytest.mark.parametrize("value", [0, -1, np.nan, np.inf, True, "1"])
def test_bad_limits_are_named(name, value):
    with pytest.raises(ValueError, match=name):
        solve_optimum(USERS, SMALL, **{name: value})
