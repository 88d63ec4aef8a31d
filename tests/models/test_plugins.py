"""A user's own channel, mobility and association rule."""

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.utils.env_checker import data_equivalence
from numpy.testing import assert_allclose
from support import reference

from hapuav_gym import Scenario, equations, make_policy


def paper_channel(users, uavs):
    s = Scenario(n_users=len(users))
    return equations.paper_relay_snr(users, uavs, s), equations.paper_direct_snr(users, s)


def greedy(relay_mbps, direct_mbps, capacity):
    return reference.algorithm_4(relay_mbps, direct_mbps, capacity)[0]


def stroll(users, time_s, rng, memory):
    velocity = memory.setdefault("velocity", rng.normal(size=2))
    users[:, :2] += velocity * time_s
    return users


@pytest.mark.parametrize("part", [{"channel": paper_channel}, {"association": greedy}], ids=list)
@pytest.mark.parametrize(
    "others", [{}, {"interference": True, "uav_fading": "rayleigh", "shadowing": True}], ids=len
)
def test_a_built_in_part_written_in_python_gives_the_same_rewards(part, others):
    def rewards(**settings):
        envs = gym.make_vec("HapUavMobile-v0", 2, **settings, **others)
        envs.reset(seed=0)
        return [envs.step(np.full((2, 15), -0.5))[1] for _ in range(3)]

    assert_allclose(rewards(**part), rewards(), rtol=1e-9)


def test_mobility_gets_the_time_a_seeded_generator_and_a_memory():
    def moves(seed):
        env = gym.make("HapUav-v0", mobility=stroll)
        env.reset(seed=seed)
        seen = [env.unwrapped.snapshot().users]
        for _ in range(2):
            env.step(np.zeros(15))
            seen.append(env.unwrapped.snapshot().users)
        return np.diff(seen, axis=0)[:, 0, :2]

    first, second = moves(0)
    assert_allclose(second, 2 * first)
    assert data_equivalence(moves(0), moves(0), exact=True)
    assert (moves(1)[0] != first).all()


def test_a_planner_plans_for_the_users_channel():
    def best_in_the_east(users, uavs):
        relay = 100 * np.exp(-(((uavs[:, :1] - users[:, 0] - 100) / 100) ** 2))
        return relay, np.ones(len(users))

    env = gym.make("HapUav-v0", users=np.array([[0, 0, 2]]), n_uavs=1, channel=best_in_the_east)
    policy, (observation, _) = make_policy("ga", env), env.reset(seed=0)
    for _ in range(30):
        observation = env.step(policy.predict(observation)[0])[0]
    assert env.unwrapped.snapshot().uavs[0, 0] == pytest.approx(100, abs=2)


@pytest.mark.parametrize(
    ("part", "cause"),
    [
        ({"channel": lambda users, uavs: 1}, r"should return \(relay_snr, direct_snr\)"),
        ({"channel": lambda u, m: (np.ones((200, 5)), np.ones(200))}, r"not \(5, 200\)"),
        ({"channel": lambda u, m: (np.ones((5, 200)), -np.ones(200))}, "at least 0"),
        ({"mobility": lambda users, *_: users * np.nan}, "holds nan"),
        ({"mobility": lambda users, *_: users + 30}, "above 21 m"),
        ({"association": lambda *_: np.zeros(200)}, "200 users on a UAV"),
        ({"association": lambda *_: np.full(200, 5)}, "index below 5"),
    ],
)
def test_a_wrong_result_is_named(part, cause):
    def play():
        env = gym.make("HapUav-v0", **part)
        env.reset(seed=0)
        env.step(np.zeros(15))

    with pytest.raises(ValueError, match=cause):
        play()
