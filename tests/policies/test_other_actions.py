"""Baselines under discrete moves and under dispatch, in every form and command."""

import json

import gymnasium as gym
import numpy as np
import pytest
from gymnasium import spaces

from hapuav_gym import (
    Action,
    InputError,
    evaluate,
    make_policy,
    make_sb3_vec_env,
    parallel_env,
    plan,
)
from hapuav_gym.cli.main import main
from hapuav_gym.envs import worlds_behind
from hapuav_gym.models.state import THE_PAD
from hapuav_gym.policies import Planner
from hapuav_gym.seeds import EVALUATION_SEED

RELIEF, DISPATCH, COMPACT = "HapUavRelief-v0", "HapUavReliefDispatch-v0", "HapUavCompact-v0"
SMALL = {"n_users": 60, "n_uavs": 2, "max_episode_steps": 6}
FLAGS = [f"--set={name}={value}" for name, value in SMALL.items()]
QUICK = {"episodes": 1, "optimum": False, **SMALL}
USERS = np.random.default_rng(0).uniform(0, 900, (30, 2))
FEW = {"n_uavs": 2, "max_episode_steps": 4, "time_limit_s": 0.2}


def mean_mbps(name, env):
    policy, total = make_policy(name, env), 0
    observation, _ = env.reset(seed=EVALUATION_SEED)
    for _ in range(6):
        action, _ = policy.predict(observation)
        assert env.action_space.contains(action)
        observation, *_, info = env.step(action)
        total += info["throughput_mbps"]
    return total / 6


@pytest.mark.parametrize(
    "name", ["patrol", "kmeans", "local-search", "rollout:candidates=2", "random-choice"]
)
def test_a_sweep_of_actions_plays_each_as_a_plain_loop_does(name):
    actions = ["continuous", "discrete", "dispatch"]
    rows = evaluate([name], RELIEF, sweep={"action": actions}, **QUICK).rows
    expected = [mean_mbps(name, gym.make(RELIEF, action=each, **SMALL)) for each in actions]
    assert [row["mean_mbps"] for row in rows] == pytest.approx(expected)
    assert len(set(expected)) == 3


@pytest.mark.parametrize("observation", ["compact", "sites"])
@pytest.mark.parametrize("at_the_pad", [True, False])
def test_only_a_target_at_the_pad_picks_the_pad(observation, at_the_pad):
    env = gym.make(DISPATCH, observation=observation, **SMALL | {"n_uavs": 1}, n_clusters=4)
    seen, _ = env.reset(seed=3)
    (worlds,) = worlds_behind(env)
    target_m = worlds.state.pads.positions_m[0, 0] + (0 if at_the_pad else 5)
    policy = Planner(env, lambda *_: np.array([[*target_m, 60.0]]), 0)
    env.step(policy.predict(seen)[0])
    nearest = np.linalg.norm(worlds.sites().centres_m[0] - target_m, axis=1).argmin()
    assert worlds.state.orders.bound_for[0, 0] == (THE_PAD if at_the_pad else nearest)


@pytest.mark.parametrize("name", ["patrol", "kmeans", "hap-only"])
def test_every_form_picks_as_the_single_environment_does(name):
    def first_choice(env, seed):
        return make_policy(name, env).predict(env.reset(seed=seed)[0])[0]

    alone = [first_choice(gym.make(DISPATCH, **SMALL), seed) for seed in range(3)]
    assert first_choice(gym.make_vec(DISPATCH, 3, threads=2, **SMALL), 0).tolist() == alone
    team = parallel_env(DISPATCH, **SMALL)
    by_agent = first_choice(team, 0)
    assert by_agent["uav_0"] == alone[0]
    team.step(by_agent)


@pytest.mark.parametrize("policy", ["ppo", "scripted", "hover", lambda batch: None])
def test_velocities_alone_are_refused_under_dispatch(policy):
    with pytest.raises(InputError, match=r"only velocities.*the task's own id"):
        evaluate([policy], DISPATCH, **QUICK)


@pytest.mark.parametrize("action", ["continuous", "discrete", "dispatch"])
@pytest.mark.parametrize("form", [gym.make_vec, make_sb3_vec_env, parallel_env])
def test_random_choice_is_seeded_and_fits_every_form(form, action):
    worlds = {} if form is parallel_env else {"num_envs": 3}
    env = form(RELIEF, action=action, **worlds, **SMALL)
    env.reset()

    def draws(seed):
        policy = make_policy("random-choice", env, seed)
        return [policy.predict(None)[0] for _ in range(4)]

    assert str(draws(1)) == str(draws(1)) != str(draws(2))
    env.step(draws(1)[0])


def test_random_choice_is_uniform():
    policy = make_policy("random-choice", gym.make(DISPATCH, **SMALL))
    counts = np.bincount([policy.predict(None)[0] for _ in range(7000)])
    assert counts == pytest.approx([1000] * 7, abs=120)  # four standard deviations


class Climb(Action):
    def space(self, scenario):
        return spaces.Discrete(2)

    def __call__(self, batch, actions):
        return np.ones((batch.n_worlds, 2, 1)) * [0, 0, 1] * actions[:, None, None]


def test_only_random_choice_takes_an_own_action():
    rows = evaluate(["random-choice", "kmeans"], action=Climb(), **QUICK).rows
    actions = {row["policy"]: row["action"] for row in rows}
    assert actions["kmeans"] == "continuous"
    assert "Climb" in actions["random-choice"]


@pytest.mark.parametrize("task", [[f"--env={DISPATCH}"], ["--sweep=action=discrete,dispatch"]])
@pytest.mark.filterwarnings("ignore:action='dispatch' picks among sites")
@pytest.mark.usefixtures("without_figures")
def test_the_default_policies_can_all_dispatch(task, tmp_path, capsys):
    quick = ["--episodes=1", "--no-optimum", f"--out={tmp_path / 'out'}", "--json"]
    assert main(["compare", *task, *FLAGS, *quick]) == 0
    labels = {row["policy"] for row in json.loads(capsys.readouterr().out)["rows"]}
    assert {"ga", "kmeans", "hap-only", "random-choice"} <= labels
    assert not labels & {"ppo", "scripted", "hover"}


@pytest.mark.parametrize("env_id", [DISPATCH, COMPACT])
def test_a_stock_id_renders_and_plans_with_no_policy_named(env_id, tmp_path):
    assert main(["render", f"--env={env_id}", *FLAGS, "--every=6", f"--out={tmp_path}/a.gif"]) == 0
    assert not [note for note in plan(USERS, env_id=env_id, **FEW).notes if "reward_fn" in note]


def test_a_schedule_makes_discrete_moves():
    def axes_moved(action):
        path_m = plan(USERS, "patrol", RELIEF, action=action, **FEW).positions_m
        return np.count_nonzero(np.diff(path_m, axis=0), axis=2).max()

    assert axes_moved("discrete") == 1 < axes_moved("continuous")


@pytest.mark.parametrize(("policy", "action"), [(None, "discrete"), ("kmeans", "dispatch")])
def test_one_placement_refuses_an_action(policy, action):
    with pytest.raises(InputError, match="has no moves"):
        plan(USERS, policy, action=action, **FEW)
