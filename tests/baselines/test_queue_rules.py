"""The baselines and the measures on the traffic task."""

import gymnasium as gym
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from hapuav_gym import InputError, evaluate, make_policy
from hapuav_gym.envs import worlds_behind
from hapuav_gym.evaluation import measure, play

T = "HapUavTraffic-v0"
QUICK = {"episodes": 2, "max_episode_steps": 15, "n_users": 60, "progress": False}


def delay_s(name, layouts=6, steps=120):
    envs = gym.make_vec(T, layouts, max_episode_steps=steps, observation="compact")
    return measure(play(envs, make_policy(name, envs), 0, steps))["delay_s"].mean()


def test_the_tuned_rule_beats_the_textbooks_which_beats_hovering():
    assert delay_s("patrol") < delay_s("longest-queue") < delay_s("hover") / 2


@pytest.mark.parametrize("name", ["patrol", "longest-queue", "ga", "kmeans", "rollout:futures=2"])
def test_a_uav_goes_to_the_one_crowd_that_asks_for_data(name):
    def eastern_crowd(batch, rng):
        return 200.0 * (batch.users[..., 0] > 0)

    crowds = {"cluster_centres_m": [(-900, 0), (600, 0)], "n_clusters": 2, "n_users": 30}
    env = gym.make(T, n_uavs=1, traffic=eastern_crowd, max_episode_steps=10, **crowds)
    policy, (observation, _) = make_policy(name, env), env.reset(seed=0)
    for _ in range(9):
        observation = env.step(policy.predict(observation)[0])[0]
    assert np.linalg.norm(env.unwrapped.snapshot().uavs[0, :2] - (600, 0)) < 150


def test_rollout_acts_alike_whatever_the_future_holds():
    actions = []
    for tampered in (False, True):
        env = gym.make(T, n_users=60, max_episode_steps=12)
        observation, _ = env.reset(seed=0)
        if tampered:
            traffic = worlds_behind(env)[0].state.traffic
            traffic.keys[:], traffic.surging[:] = 1, ~traffic.surging
        actions.append(make_policy("rollout", env).predict(observation)[0])
    assert_array_equal(*actions)


def test_a_comparison_ranks_the_lowest_delay_first_and_claims_no_bound():
    results = evaluate(["hover", "patrol", "longest-queue", "hap-only"], T, **QUICK)
    delays_s = [row["delay_s"] for row in results.rows]
    assert delays_s == sorted(delays_s)
    assert results.rows[-1]["policy"] == "hap-only"
    assert results.rows[0]["optimum_percent"] is results.rows[0]["bound_percent"] is None
    assert "mean delay" in str(results)


def test_the_measures_of_a_steady_overload():
    """Each of two users asks for 2,220 Mbit a step, and its 74 Mbit/s send a third of that."""

    def steady(batch, rng):
        return np.full(batch.present.shape, 2220.0)

    settings = {"users": [(0, 0), (10, 0)], "traffic": steady, "n_uavs": 1, "coverage_mbps": 70}
    (row,) = evaluate("hap-only", T, episodes=1, max_episode_steps=3, **settings).rows
    waited_s = 10 * (1 + 5 / 3 + 7 / 3) / 3
    expected = {
        "delay_s": waited_s,
        "worst_tenth_delay_s": waited_s,
        "delivered_percent": 100 / 3,
        "coverage_percent": 100,
        "age_s": 20,
        "mbit_per_j": 148 / 168.484,
    }
    assert_allclose([row[key] for key in expected], list(expected.values()), rtol=1e-5)


def test_measures_of_queues_have_no_value_without_traffic():
    rows = evaluate(
        "hover",
        "HapUavRelief-v0",
        sweep={"traffic": ["full-buffer", "poisson"]},
        **QUICK,
        optimum=False,
    ).rows
    assert [row["delay_s"] is None for row in rows] == [True, False]


def test_what_needs_queues_says_so():
    env = gym.make("HapUavRelief-v0")
    for name in ("longest-queue", "rollout:futures=3"):
        with pytest.raises(InputError, match="traffic"):
            make_policy(name, env)
