"""``Planner``: when it plans, what it may know, and how it flies."""

import itertools

import gymnasium as gym
import numpy as np
import pytest
from support.crowds import discs, fly

from hapuav_gym.policies import Planner


class Recorder:
    """A plan of fixed targets that keeps what it was told."""

    def __init__(self, targets=None):
        self.targets, self.problems, self.presents, self.seeds = targets, [], [], []

    def __call__(self, problem, present, seed):
        self.problems.append(problem)
        self.presents.append(present)
        self.seeds.append(seed)
        fallback = [(50 * m, 0, 30) for m in range(problem.scenario.n_uavs)]
        return np.array(self.targets or fallback, float)


def test_standing_users_get_one_plan_for_each_reset():
    env, plan = gym.make("HapUav-v0"), Recorder()
    policy = Planner(env, plan, 0)
    for seed in (1, 1, 2):
        fly(env, policy, 25, seed=seed)
    assert plan.presents == [None] * 3
    assert plan.seeds[0] == plan.seeds[1] != plan.seeds[2]
    assert (plan.problems[2].users == env.unwrapped.snapshot().users).all()


def test_moving_users_get_a_plan_every_replan_steps_from_the_present_state():
    env, plan = gym.make("HapUavMobile-v0", replan_steps=4), Recorder()
    policy, states = Planner(env, plan, 0), []
    observation, _ = env.reset(seed=0)
    for _ in range(10):
        states.append(env.unwrapped.snapshot())
        policy.predict(observation)  # Asking twice changes nothing.
        observation, *_ = env.step(policy.predict(observation)[0])
    assert len(set(plan.seeds)) == len(plan.seeds) == 3
    for problem, state in zip(plan.problems, states[::4], strict=True):
        assert (problem.users == state.users).all()
    assert (np.array(plan.presents[1:]) == [states[4].uavs, states[8].uavs]).all()


def test_a_plan_sees_shadowing_but_no_fading():
    def seen_and_real(**settings):
        env, plan = gym.make("HapUavUrban-v0", **settings), Recorder()
        Planner(env, plan, 0).predict(env.reset(seed=3)[0])
        state = env.unwrapped.snapshot()
        return plan.problems[0].place(state.uavs).rates_mbps, state.rates_mbps

    seen, real = seen_and_real()
    _, unfaded = seen_and_real(hap_fading="none", uav_fading="none")
    assert seen == pytest.approx(unfaded, rel=1e-9)
    assert abs(seen - real).mean() > 0.01 * real.mean()


@pytest.mark.parametrize("seed", range(3))
def test_targets_go_to_the_uavs_that_make_the_flights_shortest(seed):
    rng = np.random.default_rng(seed)
    starts, targets = rng.uniform((-200, -200, 22), (200, 200, 50), (2, 5, 3))
    env = gym.make("HapUav-v0")
    fly(env, Planner(env, Recorder(targets.tolist()), 0), 30, uavs=starts)
    orders = map(np.array, itertools.permutations(targets))
    best = min(orders, key=lambda order: np.linalg.norm(order - starts, axis=1).sum())
    assert env.unwrapped.snapshot().uavs == pytest.approx(best, abs=1e-4)


def test_it_flies_straight_at_full_speed_and_stops():
    env = gym.make("HapUav-v0", n_uavs=1)
    policy = Planner(env, Recorder([(30, 40, 22)]), 0)
    for steps, expected in ((1, (12, 16, 29)), (2, (24, 32, 24)), (5, (30, 40, 22))):
        fly(env, policy, steps, uavs=[(0, 0, 34)])
        assert env.unwrapped.snapshot().uavs[0] == pytest.approx(expected, abs=1e-4)


def test_it_plans_again_for_the_uavs_that_are_left():
    # Hovering takes 168 W, and flight at 10 m/s 126 W. 0.4 Wh lasts 8.5 s and 11.4 s.
    env = gym.make("HapUav-v0", n_uavs=2, battery_wh=0.4, speed_mps=10)
    sizes = []

    def plan(problem, present, seed):
        sizes.append(problem.scenario.n_uavs)
        return np.array([(700.0, 0, 22), (0, 0, 22)])[: sizes[-1]]

    fly(env, Planner(env, plan, 0), 20, users=discs(0), uavs=[(0, 0, 22), (100, 0, 22)])
    assert sizes == [2, 1]
    assert env.unwrapped.snapshot().uav_users == 0


def test_it_plans_under_the_settings_that_it_declares():
    env, plan = gym.make("HapUav-v0"), Recorder()
    policy = Planner(env, plan, 0, {"association": "random"})
    fly(env, policy, 1)
    assert policy.association == plan.problems[0].scenario.association == "random"
    assert Planner(env, plan, 0).association == "greedy"


def test_its_targets_are_where_it_then_flies():
    env, plan = gym.make("HapUav-v0", n_uavs=2), Recorder([(30, 40, 25), (-60, 0, 1000)])
    policy = Planner(env, plan, 0)
    observation, _ = env.reset(seed=0)
    (targets_m,) = policy.targets_m()
    assert sorted(targets_m[:, 2]) == [25, env.unwrapped.scenario.altitude_max_m]
    for _ in range(100):
        observation, *_ = env.step(policy.predict(observation)[0])
    assert env.unwrapped.snapshot().uavs == pytest.approx(targets_m, abs=1e-4)
    assert len(plan.problems) == 1
