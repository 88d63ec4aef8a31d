"""The baselines as policies, in every kind of environment."""

import pickle

import gymnasium as gym
import numpy as np
import pytest
from support.crowds import discs, fly, in_order

import hapuav_baselines as baselines
from hapuav_gym import make_policy, make_sb3_vec_env, solve_optimum

GA = "ga:population=10,generations=2"
RULES = {
    "hover": "greedy",
    "hap-only": "hap-only",
    "kmeans": "greedy",
    "best-snr": "best-snr",
    "random": "random",
    "exhaustive:range_m=2,altitude_step_m=7": "cluster-best-snr",
    "exhaustive:range_m=2,altitude_step_m=7,rule=random": "cluster-random",
    GA: "greedy",
    "pso:population=10,generations=2": "greedy",
    "local-search": "greedy",
    "patrol": "greedy",
    "rollout:candidates=4": "greedy",
    "optimum:time_limit_s=0.05": "optimal",
}


def under_its_rule(name, env_id="HapUav-v0", **settings):
    declared = make_policy(name, gym.make(env_id, **settings)).settings
    env = gym.make(env_id, **settings | declared)
    return env, make_policy(name, env)


@pytest.mark.parametrize(("name", "rule"), RULES.items())
@pytest.mark.filterwarnings("ignore:replan_steps=2 has no effect")
def test_each_declares_its_rule_and_acts_in_every_id(name, rule, env_id):
    env, policy = under_its_rule(name, env_id, n_users=23, n_uavs=3, replan_steps=2)
    own = env_id == "HapUavRelief-v0" and rule in ("greedy", "optimal")
    assert policy.association == ("fair" if own else rule)
    assert (fly(env, policy, 3) > 0).all()


@pytest.mark.parametrize("name", RULES)
@pytest.mark.parametrize(("n_users", "n_uavs"), [(7, 1), (2, 4)])
def test_each_copes_with_odd_counts_and_empty_batteries(name, n_users, n_uavs):
    settings = {"n_users": n_users, "n_uavs": n_uavs, "battery_wh": 0.2, "start": "random"}
    env, policy = under_its_rule(name, **settings)
    rewards = fly(env, policy, 8)
    assert rewards[-1] == pytest.approx(env.unwrapped.snapshot().hap_only_mbps)


@pytest.mark.parametrize(
    ("name", "function"),
    [
        ("kmeans", baselines.kmeans),
        ("best-snr", baselines.best_snr),
        ("exhaustive:share=0.7", lambda users: baselines.exhaustive(users, share=0.7)),
        ("optimum", solve_optimum),
    ],
)
def test_a_policy_arrives_where_its_function_says(name, function):
    users = discs(0, each=8)
    env, policy = under_its_rule(name, users=users)
    expected, rewards = function(users), fly(env, policy, 70)
    assert in_order(env.unwrapped.snapshot().uavs) == pytest.approx(
        in_order(expected.uavs), abs=1e-4
    )
    assert rewards[-1] == pytest.approx(expected.throughput_mbps, rel=1e-6)


def test_hover_stays():
    env, starts = gym.make("HapUav-v0", n_uavs=2), [[1, 2, 30], [-50, 60, 44]]
    fly(env, make_policy("hover", env), 3, uavs=starts)
    assert env.unwrapped.snapshot().uavs.tolist() == starts


def test_local_search_beats_kmeans_on_throughput(throughput_id):
    env = gym.make(throughput_id)
    climbing, centred = (fly(env, make_policy(n, env), 30) for n in ("local-search", "kmeans"))
    assert climbing[15:].mean() > 1.01 * centred[15:].mean()


def test_local_search_finds_a_crowd_from_where_it_serves_nobody():
    env = gym.make("HapUav-v0", n_uavs=1, users=discs(0, [(400, 400)], radius_m=30))
    fly(env, make_policy("local-search", env), 50, uavs=[(-200, -200, 50)])
    assert env.unwrapped.snapshot().uavs[0] == pytest.approx((400, 400, 22), abs=30)


@pytest.mark.parametrize("name", [GA, "pso:population=4,generations=1"])
def test_planning_again_never_gives_up_a_better_placement(name):
    def stand_still(users, time_s, rng, memory):
        return users

    env = gym.make("HapUav-v0", mobility=stand_still, replan_steps=10)
    rewards = fly(env, make_policy(name, env), 100, users=discs(0))[9::10]
    assert (np.diff(rewards) > -1e-5).all()
    assert rewards[-1] > rewards[0] + 0.1


@pytest.mark.parametrize("name", [GA, "local-search"])
def test_an_episode_depends_on_nothing_that_went_before(name):
    env = gym.make("HapUavMobile-v0", n_users=30, replan_steps=3)
    policy = make_policy(name, env, seed=1)
    first = fly(env, policy, 7, seed=4)
    fly(env, policy, 2, seed=5)
    assert (fly(env, policy, 7, seed=4) == first).all()
    assert (fly(env, make_policy(name, env, seed=2), 7, seed=4) != first).any()


@pytest.mark.parametrize("name", [GA, "local-search"])
def test_acting_leaves_the_environment_as_it_was(name):
    env = gym.make("HapUavUrban-v0", n_users=30)
    observation, _ = env.reset(seed=0)
    before, policy = pickle.dumps(env), make_policy(name, env)
    assert (policy.predict(observation)[0] == policy.predict(observation)[0]).all()
    assert pickle.dumps(env) == before


@pytest.mark.parametrize("name", [GA, "local-search"])
@pytest.mark.parametrize(
    "options",
    [{"threads": 2}, {"vectorization_mode": "sync"}, {"observation": "raw"}],
    ids=["threads", "sync", "raw"],
)
def test_each_world_of_a_vector_environment_is_played_as_a_single_one(name, options):
    settings = {"n_users": 20, "max_episode_steps": 3}
    envs = gym.make_vec("HapUavMobile-v0", num_envs=3, **settings | options)
    together = fly(envs, make_policy(name, envs), 7, seed=10)
    envs.close()
    env = gym.make("HapUavMobile-v0", **settings)
    policy = make_policy(name, env)
    for world in range(3):
        assert (together[:3, world] == fly(env, policy, 3, seed=10 + world)).all()
        assert (together[4:, world] == fly(env, policy, 3, seed=None)).all()


@pytest.mark.filterwarnings("ignore:Evaluation environment is not wrapped")
@pytest.mark.parametrize("name", [GA, "local-search"])
@pytest.mark.parametrize("native", [False, True])
def test_sb3s_evaluate_policy_gives_the_returns_of_a_plain_loop(name, native):
    from stable_baselines3.common.evaluation import evaluate_policy

    settings = {"n_users": 20, "max_episode_steps": 4}
    env = gym.make("HapUav-v0", **settings)
    policy = make_policy(name, env)
    expected = [fly(env, policy, 4, seed=seed).sum() for seed in (7, None, None)]
    if native:
        env = make_sb3_vec_env("HapUav-v0", 1, **settings)
        env.seed(7)
        policy = make_policy(name, env)
    else:
        env.unwrapped.np_random = np.random.default_rng(7)
    returns, _ = evaluate_policy(policy, env, 3, return_episode_rewards=True)
    assert returns == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("name", ["kmeans", "local-search"])
def test_acting_before_a_reset_is_refused(name):
    env = gym.make("HapUav-v0")
    with pytest.raises(gym.error.ResetNeeded):
        make_policy(name, env).predict(env.observation_space.sample())
