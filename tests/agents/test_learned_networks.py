"""The networks ``map`` and ``sites``: their strength is learned, and they fit any fleet."""

import gymnasium as gym
import numpy as np
import pytest
import torch
from numpy.testing import assert_allclose
from scipy.stats import multivariate_normal
from stable_baselines3 import PPO
from support.runs import SETTINGS, TINY, events, stored

from hapuav_agents import MapPolicy, SitesPolicy
from hapuav_agents.recipes import recipe_for
from hapuav_agents.training.randomisation import Variant
from hapuav_agents.training.uav_env import UavEnv
from hapuav_gym import InputError, evaluate, make_policy
from hapuav_gym.cli.main import main
from hapuav_gym.envs import Task, worlds_behind
from hapuav_gym.evaluation import play

RELIEF = "HapUavRelief-v0"
SMALL_RELIEF = {"n_users": 40, "n_clusters": 4, "n_uavs": 2, "max_episode_steps": 30}


def mean_reward(name, env_id, layouts=8, **settings):
    task = Task.of(env_id, **settings)
    envs = task.make_vec(layouts)
    return play(envs, make_policy(name, envs), 0, task.max_episode_steps).rewards.mean()


def test_the_shipped_relief_agent_beats_patrol_and_untrained_it_does_badly():
    ours, rule, untrained = (
        mean_reward(n, RELIEF) for n in ("ppo", "patrol", "ppo:untrained=true")
    )
    assert ours > 1.01 * rule
    assert untrained < 0.6 * ours


@pytest.mark.filterwarnings("error")
def test_ppo_sites_finds_the_crowds_from_anywhere_and_untrained_it_does_not():
    names, anywhere = ("ppo-sites", "ppo", "ppo-sites:untrained=true"), {"start": "random"}
    found = [mean_reward(n, "HapUav-v0", 16, observation="sites", **anywhere) for n in names]
    assert found[0] > found[1] > 1.05 * found[2]


def test_a_short_run_of_map_learns(tmp_path):
    more = ["--network=map", "--steps=12000", "--hyper=batch_size=120", f"--out={tmp_path}/a"]
    assert main(["train", *TINY, *more]) == 0
    paths = (tmp_path / "a", tmp_path / "a/seed-0/untrained.npz")
    trained, untrained = (mean_reward(path, "HapUav-v0", **SETTINGS) for path in paths)
    assert trained > 1.05 * untrained


@pytest.mark.filterwarnings("ignore:the agent kept for seed")
def test_a_short_run_of_sites_learns_resumes_and_logs_the_fair_measures(tmp_path):
    task = [f"--env={RELIEF}", *(f"--set={k}={v}" for k, v in SMALL_RELIEF.items())]
    few = ["--hyper=validation_layouts=2", "--hyper=validations=2"]
    assert main(["train", *task, *few, "--steps=2000", f"--out={tmp_path}/a"]) == 0
    assert main(["train", f"--resume={tmp_path}/a", "--steps=30000"]) == 0
    assert stored(tmp_path / "a/run.json")["network"] == "sites"
    paths = (tmp_path / "a", tmp_path / "a/seed-0/untrained.npz")
    trained, untrained = (mean_reward(path, RELIEF, **SMALL_RELIEF) for path in paths)
    assert trained > 1.2 * untrained
    names = ("fair_mbps", "bound_percent", "worst_tenth_mbps", "energy_wh", "throughput_mbps")
    tags = events(tmp_path / "a/seed-0/tensorboard/ppo").Tags()["scalars"]
    assert {f"results/{name}" for name in names} <= set(tags)


@pytest.mark.parametrize("name", ["ppo", "ppo:untrained=true"])
@pytest.mark.parametrize("mirror", [[[-1, 0], [0, 1]], [[0, -1], [1, 0]]])
def test_no_direction_is_preferred(name, mirror):
    rng, turn = np.random.default_rng(0), np.eye(3)
    turn[:2, :2] = mirror
    users = np.repeat(rng.uniform((-900, -900, 2), (900, 900, 2), (3, 3)), 5, axis=0)
    uavs, actions = np.array([(100, 40, 60), (-300, 200, 90)]), []
    for each in (np.eye(3), turn):
        pads_m = [(np.array([70, -20, 0]) @ each)[:2]]
        env = gym.make(RELIEF, users=users @ each, n_uavs=2, n_clusters=3, pads_m=pads_m)
        observation, _ = env.reset(seed=0, options={"uavs": uavs @ each})
        actions.append(make_policy(name, env).predict(observation)[0].reshape(2, 3))
    assert_allclose(actions[1], actions[0] @ turn, atol=1e-3)


def test_the_training_rewards_add_up_to_the_log_of_the_fair_throughput():
    task = Task.of(RELIEF, **SMALL_RELIEF)
    recipe = recipe_for("ppo", "sites", task, {"n_worlds": 1, "reward_scale": 1})
    rows_env = UavEnv([Variant(task)], "sites", recipe)
    env, actions = task.make(), np.random.default_rng(0).uniform(-1, 1, (30, 2, 3)).astype("f4")
    env.reset(seed=rows_env.seed(0)[0])
    rows_env.reset()
    paid = sum(rows_env.step(each)[1].mean() for each in actions)
    direct_mbps = worlds_behind(env)[0].state.users.direct_mbps
    fair_mbps = np.mean([env.step(each.ravel())[1] for each in actions])
    expected_mbps = recipe.future * 40 * np.exp(np.log(direct_mbps).mean())
    assert paid == pytest.approx(np.log(fair_mbps / expected_mbps), abs=1e-4)


@pytest.mark.parametrize(("kind", "env_id"), [(MapPolicy, "HapUav-v0"), (SitesPolicy, RELIEF)])
def test_they_are_ordinary_policies_whose_zips_load(kind, env_id, tmp_path):
    model = PPO(kind, gym.make(env_id, **SMALL_RELIEF), n_steps=16, batch_size=16, seed=0).learn(16)
    model.save(tmp_path / "m.zip")
    policies = {"model": model, "zip": tmp_path / "m.zip", "loaded": PPO.load(tmp_path / "m.zip")}
    rows = evaluate(policies, env_id, episodes=1, optimum=False, **SMALL_RELIEF).rows
    assert len({row["mean_reward"] for row in rows}) == 1
    with pytest.raises(InputError, match="needs"):
        PPO(kind, gym.make(env_id, action="discrete"))


def test_an_actions_probability_is_that_of_the_mixture():
    env = gym.make(RELIEF, n_uavs=1)
    policy, action = PPO(SitesPolicy, env, seed=0).policy, np.array([0.5, -0.6, 0.1], "f4")
    block = torch.tensor(env.reset(seed=0)[0])[None]
    with torch.no_grad():
        choice, found = (
            policy.network(block),
            policy.evaluate_actions(block, torch.tensor(action)[None])[1],
        )
    densities = multivariate_normal(action, 0.3**2).pdf(choice.velocities[0])
    assert found.item() == pytest.approx(
        np.log(choice.logits[0].softmax(0).numpy() @ densities), abs=1e-4
    )
