"""No bound stands without a word beside an association that can exceed it."""

from functools import partial

import gymnasium as gym
import numpy as np
import pytest

import hapuav_gym
from hapuav_gym import InputError, evaluate, load_scenario, make_policy
from hapuav_gym.envs import Task

SMALL = {"n_users": 8, "n_uavs": 1, "uav_capacity": 2}
USERS = np.array([(10.0 * n, 50) for n in range(8)])
BOUNDS = [
    partial(hapuav_gym.solve_optimum, time_limit_s=0.05),
    partial(hapuav_gym.bound_fair_throughput, time_limit_s=0.05),
]


@pytest.mark.parametrize("bound", BOUNDS)
@pytest.mark.parametrize("rule", ["best-snr", "random", "cluster-best-snr", "cluster-random"])
def test_users_with_a_scenario_get_a_warning(bound, rule):
    with pytest.warns(UserWarning, match=f"'{rule}' ignores uav_capacity"):
        bound(USERS, load_scenario(association=rule, **SMALL))


@pytest.mark.parametrize("bound", BOUNDS)
@pytest.mark.parametrize("make", [gym.make, hapuav_gym.parallel_env, gym.make_vec])
def test_an_environment_under_a_policys_rule_gets_a_warning(bound, make):
    declared = make_policy("best-snr", gym.make("HapUav-v0", **SMALL)).settings
    env = make("HapUav-v0", **SMALL | declared)
    env.reset(seed=0)
    with pytest.warns(UserWarning, match="ignores uav_capacity"):
        bound(env)


def test_a_users_function_cannot_pass_the_capacity():
    def everyone(relay_mbps, direct_mbps, capacity):
        return np.zeros(len(direct_mbps), int)

    with pytest.raises(InputError, match="put 8 users on a UAV"):
        gym.make("HapUav-v0", association=everyone, **SMALL).reset(seed=0)


@pytest.mark.parametrize(
    ("objective", "bound", "share"),
    [
        ("throughput", "upper_bound_mbps", "optimum_percent"),
        ("fair", "fair_bound_mbps", "bound_percent"),
    ],
)
def test_a_comparison_gives_such_a_policy_no_bound(objective, bound, share):
    options = {"objective": objective, "episodes": 1, "max_episode_steps": 2}
    results = evaluate(["best-snr", "hover"], **SMALL | options)
    assert [row["policy"] for row in results.episodes if row[bound]] == ["hover"]
    assert [row["policy"] for row in results.rows if row[share]] == ["hover"]
    assert "Ignores the UAV capacity" in str(results)


def test_training_draws_no_bound_for_such_a_rule():
    validation = pytest.importorskip("hapuav_agents.training.validation")
    task = Task.of(association="best-snr", max_episode_steps=1, **SMALL)
    assert validation.measure_references(task, 1, 1, None).upper_bounds_mbps is None
