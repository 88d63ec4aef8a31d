"""Own rewards, observations and actions give the same in every form of environment."""

import pickle

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.vector import AutoresetMode
from numpy.testing import assert_allclose, assert_array_equal, assert_equal
from pettingzoo.test import parallel_api_test
from support.own_parts import (
    SMALL,
    Calls,
    Distance,
    Smooth,
    ToPoint,
    ToSite,
    altitudes,
    efficiency,
    positions,
)

import hapuav_gym
from hapuav_gym import InputError, make_policy, make_sb3_vec_env, parallel_env
from hapuav_gym.actions import ACTIONS
from hapuav_gym.envs import worlds_behind
from hapuav_gym.observations import OBSERVATIONS

R = "HapUavRelief-v0"
WITH_MEMORY = {"reward_fn": Distance(), "observation": Calls(), "action": Smooth()}


def test_the_three_parts_follow_the_plain_environment(env_id):
    own = gym.make(env_id, reward_fn=efficiency, observation=positions, action=ToPoint(), **SMALL)
    plain = gym.make(env_id, **SMALL)
    assert own.observation_space == gym.spaces.Box(-np.inf, np.inf, (3, 3), np.float32)
    own.reset(seed=0), plain.reset(seed=0)
    point = np.full((3, 3), 0.25)
    for _ in range(3):
        observation, reward, _, _, info = own.step(point)
        velocities = plain.unwrapped.batch().towards((500, 500, 30))
        _, task_reward, _, _, plain_info = plain.step(velocities.ravel())
        assert info == plain_info
        assert reward == pytest.approx(info["throughput_mbps"] / (1 + info["propulsion_power_w"]))
        assert own.unwrapped.batch().task_reward == [task_reward]
        assert_allclose(observation, plain.unwrapped.snapshot().uavs / 2000, rtol=1e-6)


@pytest.mark.parametrize("mode", AutoresetMode)
@pytest.mark.parametrize("threads", [1, 2])
def test_a_vector_environment_plays_as_gymnasiums_own_does(mode, threads):
    """With a partial reset early on, so that the worlds then end at different steps."""
    settings = {"max_episode_steps": 4, **SMALL, **WITH_MEMORY}
    native = gym.make_vec(R, 3, threads=threads, autoreset_mode=mode, **settings)
    one_by_one = gym.make_vec(R, 3, "sync", vector_kwargs={"autoreset_mode": mode}, **settings)
    assert_equal(native.reset(seed=1)[0], one_by_one.reset(seed=1)[0])
    for step, actions in enumerate(np.random.default_rng(0).uniform(-1, 1, (12, 3, 3, 3))):
        ours, theirs = native.step(actions), one_by_one.step(actions)
        assert_equal(ours[:4], theirs[:4])
        assert_equal(list(ours[4].get("final_obs", [])), list(theirs[4].get("final_obs", [])))
        mask = ours[3] & (mode is AutoresetMode.DISABLED) | (np.arange(3) == 1) & (step == 1)
        if mask.any():
            found = [each.reset(options={"reset_mask": mask})[0] for each in (native, one_by_one)]
            assert_equal(*found)


def test_sb3s_form_pays_the_last_step_from_the_state_before_the_reset():
    envs = make_sb3_vec_env(
        R, 2, reward_fn=lambda b: b.time_s, observation=Calls(), max_episode_steps=3, **SMALL
    )
    envs.reset()
    played = [envs.step(np.zeros((2, 9))) for _ in range(4)]
    assert [step[1][0] for step in played] == [10, 20, 30, 10]
    assert [step[0]["count"][0, 0] for step in played] == [2, 3, 1, 2]
    assert played[2][3][0]["terminal_observation"]["time_s"] == [30]
    assert played[2][3][0]["episode"]["r"] == 60


def test_a_single_agent_gets_the_sum_and_each_uavs_agent_its_own():
    single = gym.make(R, reward_fn=altitudes, **SMALL)
    team = parallel_env(R, reward_fn=altitudes, observation=positions, action=ToPoint(), **SMALL)
    single.reset(seed=0), team.reset(seed=0)
    assert single.step([0, 0, 0, 0, 0, 0.5, 0, 0, 1])[1] == 22 + 47 + 72
    seen, rewards, *_ = team.step({f"uav_{m}": [0, 0, (30 + m) / 120] for m in range(3)})
    assert rewards == pytest.approx({"uav_0": 30, "uav_1": 31, "uav_2": 32})
    assert_array_equal(seen["uav_2"], team.state()[2])


@pytest.mark.filterwarnings("ignore::UserWarning:pettingzoo")
@pytest.mark.parametrize(
    "parts", [WITH_MEMORY, {"action": ToSite(), "observation": altitudes, "reward_fn": efficiency}]
)
def test_pettingzoo_accepts_them(parts):
    team = parallel_env(R, max_episode_steps=3, **SMALL, **parts)
    parallel_api_test(team, num_cycles=5)
    for agent, seen in team.reset()[0].items():
        assert seen in team.observation_space(agent)


def test_pettingzoo_refuses_what_cannot_be_shared():
    class Formation(ToPoint):
        def space(self, scenario):
            return gym.spaces.Discrete(4)

        def __call__(self, batch, actions):
            return np.zeros(batch.uavs.shape)

    with pytest.raises(InputError, match="cannot be shared among 3 agents"):
        parallel_env(action=Formation(), **SMALL)
    team = parallel_env(reward="own", reward_fn=efficiency, **SMALL)
    team.reset()
    with pytest.raises(InputError, match=r"needs a reward_fn that gives \(B, M\)"):
        team.step(dict.fromkeys(team.agents, np.zeros(3)))


def test_a_pickled_environment_goes_on_with_its_memory():
    env = gym.make(R, **SMALL, **WITH_MEMORY)
    env.reset(seed=0)
    env.step(np.ones((3, 3)))
    held = env.unwrapped.batch()
    twin = pickle.loads(pickle.dumps(env))
    assert_equal(twin.step(-np.ones((3, 3))), env.step(-np.ones((3, 3))))
    assert held.time_s == [10]
    assert not vars(WITH_MEMORY["reward_fn"])


def test_the_built_in_parts_keep_to_the_public_interfaces():
    env = gym.make(R, **SMALL)
    first, (worlds,) = env.reset(seed=0)[0], worlds_behind(env)
    batch = env.unwrapped.batch()
    for kind in OBSERVATIONS.values():
        part = kind(worlds)
        assert isinstance(part, hapuav_gym.Observation)
        assert part(batch) in gym.vector.utils.batch_space(part.space(batch.scenario), 1)
    assert_array_equal(OBSERVATIONS["sites"](worlds)(batch)[0], first)
    for kind in ACTIONS.values():
        part = kind(worlds)
        assert isinstance(part, hapuav_gym.Action)
        velocities = part(batch, np.array([part.space(batch.scenario).sample()]))
        assert velocities in gym.spaces.Box(-1, 1, (1, 3, 3), np.float64)


def test_the_shipped_rewards_on_the_worked_example():
    users = [(0, 0, 1.5), (300, 0, 1.5), (1500, 0, 1.5)]
    found = {}
    for name in ("energy-efficiency", "worst-user"):
        env = gym.make(R, n_users=3, n_uavs=1, uav_capacity=1, reward_fn=name)
        env.reset(seed=0, options={"users": users, "uavs": [(100, 0, 120)]})
        found[name] = [env.step(np.zeros(3))[1] for _ in range(2)]
    totals_mbps = [208.834286 + 56.063501 + 56.011861, 56.065659 + 156.033492 + 56.011861]
    assert_allclose(found["energy-efficiency"], np.divide(totals_mbps, 168.484), rtol=1e-6)
    assert_allclose(found["worst-user"], [56.011861] * 2, rtol=1e-6)


def test_a_planner_flies_under_an_own_observation_and_refuses_an_own_action():
    envs = [gym.make("HapUav-v0", **SMALL, **own) for own in ({}, {"observation": positions})]
    assert_equal(*(make_policy("kmeans", env).predict(env.reset(seed=0)[0]) for env in envs))
    env = gym.make("HapUav-v0", action=ToPoint())
    with pytest.raises(InputError, match="action='continuous'"):
        make_policy("kmeans", env).predict(env.reset(seed=0)[0])


class Shares(hapuav_gym.Observation):
    def space(self, scenario):
        return gym.spaces.Box(0, 1, (scenario.n_uavs,))

    def __call__(self, batch):
        return batch.uavs[..., 2]


def forgets_the_worlds(batch):
    return batch.uavs[0]


def not_a_number(batch):
    return batch.time_s * np.nan


def too_fast(batch, actions):
    return np.full(actions.shape, 20.0)


@pytest.mark.parametrize(
    ("part", "message"),
    [
        ({"reward_fn": forgets_the_worlds}, r"reward_fn forgets_the_worlds has shape \(3, 3\)"),
        ({"reward_fn": not_a_number}, "reward_fn not_a_number holds NaN"),
        ({"reward_fn": lambda batch: None}, "is a return missing"),
        ({"reward_fn": Distance}, r"pass an object of it: Distance\(\)"),
        ({"reward_fn": "worst"}, "did you mean 'worst-user'"),
        ({"observation": forgets_the_worlds}, "observation forgets_the_worlds has shape"),
        ({"observation": not_a_number}, "observation not_a_number holds NaN"),
        ({"observation": Shares()}, r"observation Shares holds \d+, which is outside its space"),
        ({"action": too_fast}, "action too_fast holds a velocity of 20"),
        ({"action": lambda batch, actions: actions[..., :2]}, "action <lambda> has shape"),
    ],
)
@pytest.mark.parametrize("make", [gym.make, gym.make_vec, parallel_env, make_sb3_vec_env])
def test_a_faulty_part_is_named_at_make(make, part, message):
    with pytest.raises(InputError, match=message):
        make("HapUav-v0", **SMALL, **part)


def test_a_part_that_fails_later_is_named_then():
    env = gym.make("HapUav-v0", reward_fn=lambda b: np.where(b.time_s > 1, np.inf, 0), **SMALL)
    env.reset()
    env.step(np.zeros(9))
    with pytest.raises(InputError, match="reward_fn <lambda> holds NaN or infinity"):
        env.step(np.zeros(9))


def test_an_action_outside_a_discrete_space_changes_nothing():
    env = gym.make(R, action=ToSite(), **SMALL)
    env.reset(seed=0)
    with pytest.raises(InputError, match="ToSite holds 4, which is outside"):
        env.step([0, 1, 4])
    assert env.unwrapped.snapshot().time_s == 0


def test_memory_that_the_worlds_share_is_refused_at_a_partial_reset():
    class Counter(hapuav_gym.Reward):
        def reset(self, batch):
            self.steps = 0

        def __call__(self, batch):
            self.steps += 1
            return np.full(batch.n_worlds, self.steps)

    envs = gym.make_vec("HapUav-v0", 2, reward_fn=Counter(), **SMALL)
    envs.reset()
    envs.step(np.zeros((2, 9)))
    with pytest.raises(InputError, match=r"Counter keeps self\.steps for all worlds at once"):
        envs.reset(options={"reset_mask": np.array([True, False])})
