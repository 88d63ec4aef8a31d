"""The network ``mlp``: SB3's plain policy on any observation and action, stored as arrays."""

import subprocess
import sys

import gymnasium as gym
import numpy as np
import pytest
import torch
from gymnasium import spaces
from numpy.testing import assert_allclose
from support.samples import SAMPLES

from hapuav_agents.actor import load_actor, save_actor
from hapuav_agents.recipes import recipe_for
from hapuav_agents.runs import Run
from hapuav_agents.training import algorithms
from hapuav_agents.training.mlp_env import MlpEnv
from hapuav_agents.training.trainer import Trainer
from hapuav_gym import Action, InputError, Observation, make_policy
from hapuav_gym.envs import Task
from hapuav_gym.seeds import VALIDATION_SEED

SMALL = {"n_users": 12, "n_uavs": 2, "max_episode_steps": 10}
ACTIONS = {
    "box": spaces.Box(np.float32([[-1, 0, 5], [2, -9, 0]]), np.float32([[1, 4, 6], [3, 9, 0.1]])),
    "discrete": spaces.Discrete(5, start=-2),
    "multi-discrete": spaces.MultiDiscrete([[2, 3], [4, 5]], start=[[0, 1], [-3, 7]]),
    "multi-binary": spaces.MultiBinary((2, 3)),
}


class Drift(Action):
    """Takes any space, and checks that each action lies in it."""

    def __init__(self, space):
        self._space = space

    def space(self, scenario):
        return self._space

    def __call__(self, batch, actions):
        assert all(each in self._space for each in actions.astype(self._space.dtype))
        return np.full(batch.uavs.shape, 0.5)


def positions(batch):
    return batch.uavs / 200


def two_views(batch):
    return {"uavs": batch.uavs / 200, "rates": batch.rates_mbps}


class WhoServes(Observation):
    def space(self, scenario):
        choices = spaces.MultiDiscrete([scenario.n_uavs + 1] * scenario.n_users)
        return spaces.Dict(serving=choices, east=spaces.Discrete(2))

    def __call__(self, batch):
        return {"serving": batch.serving + 1, "east": (batch.uavs[:, 0, 0] > 0).astype(int)}


def trainer_of(algo, task, **hyper):
    few = {"buffer_size": 200, "learning_starts": 20, "batch_size": 8}
    hyper |= {"n_worlds": 2} | ({"n_steps": 8} if algo in ("ppo", "a2c") else few)
    unused = {"seconds": None, "users_file": None, "users_options": [], "versions": {}}
    recipe = recipe_for(algo, "mlp", task, hyper)
    chosen = {"algo": algo, "network": "mlp", "vary": False, "seeds": [0], "steps": 100}
    return Trainer(Run(**chosen, recipe=recipe, task=task.record(), **unused), task, 0)


@pytest.mark.parametrize(
    ("algo", "action", "observation"),
    [
        *(("ppo", action, positions) for action in ACTIONS),
        ("ppo", "box", WhoServes()),
        ("a2c", "box", two_views),
        ("a2c", "multi-discrete", "local"),
        ("dqn", "discrete", positions),
        ("dqn", "discrete", two_views),
        ("sac", "box", two_views),
        ("td3", "box", positions),
    ],
)
def test_the_stored_agent_acts_as_sb3s_model(algo, action, observation, tmp_path):
    space = ACTIONS[action]
    task = Task.of(action=Drift(space), observation=observation, start="random", **SMALL)
    trainer = trainer_of(algo, task)
    algorithms.learn_a_little(trainer.model)
    with torch.no_grad():  # A new network gives nearly the same action everywhere.
        for weights in trainer.model.policy.parameters():
            weights += 0.15 * torch.randn_like(weights)
    save_actor(trainer.actor({}), tmp_path / "a.npz")

    envs, env = task.make_vec(32), task.make()
    observations, _ = envs.reset(seed=0)
    ours = make_policy(tmp_path / "a.npz", envs).predict(observations)[0]
    theirs = trainer.model.predict(observations, deterministic=True)[0].reshape(ours.shape)
    assert_allclose(ours, theirs + getattr(space, "start", 0), atol=1e-4)
    assert ours in envs.action_space
    assert len(np.unique(ours, axis=0)) > 1
    alone = make_policy(tmp_path / "a.npz", env).predict(env.reset(seed=0)[0])[0]
    assert_allclose(alone, ours[0], atol=1e-4)
    assert alone in env.action_space


@pytest.mark.parametrize(
    ("algo", "action", "words"),
    [
        ("dqn", "box", "dqn needs a Discrete action, and this one is Box; .* ppo or a2c or sac"),
        ("sac", "discrete", "sac needs a Box action, and this one is Discrete; .* a2c or dqn$"),
        ("td3", "multi-binary", "td3 needs a Box action, .* ppo or a2c$"),
    ],
)
def test_an_algorithm_that_does_not_fit_the_action_is_refused_by_name(algo, action, words):
    with pytest.raises(InputError, match=words):
        trainer_of(algo, Task.of(action=Drift(ACTIONS[action]), **SMALL))


def test_dqn_explores_less_as_the_run_goes_on():
    task = Task.of(action=Drift(ACTIONS["discrete"]), observation=positions, **SMALL)
    model = trainer_of("dqn", task, exploration_fraction=1, exploration_final_eps=0).model
    algorithms.learn_a_little(model)  # 50 of the run's 100 steps
    assert model.exploration_rate == pytest.approx(0.5)


def test_training_draws_no_validation_layout_and_none_of_another_seed():
    env = MlpEnv(Task.of(**SMALL), 4)
    drawn = [each for seed in range(50) for each in env.seed(seed)]
    assert len(set(drawn)) == 200
    assert max(drawn) < VALIDATION_SEED


def test_an_agent_declares_its_built_in_parts_and_checks_its_sizes(tmp_path):
    parts = {"observation": "raw", "action": "discrete"}
    save_actor(trainer_of("ppo", Task.of(**parts, **SMALL)).actor({}), tmp_path / "a.npz")
    env = gym.make("HapUav-v0", **SMALL)
    policy = make_policy(tmp_path / "a.npz", env)
    assert policy.settings == parts
    with pytest.raises(InputError, match="needs observation='raw' and action='discrete'"):
        policy.predict(env.reset(seed=0)[0])
    with pytest.raises(InputError, match=r"users \(Box of shape \(36,\)\).*\(39,\).*n_users"):
        make_policy(tmp_path / "a.npz", gym.make("HapUav-v0", **parts, n_uavs=2, n_users=13))


def test_weights_that_do_not_fit_the_spaces_are_refused(tmp_path):
    with np.load(SAMPLES / "mlp-run/seed-0/agent.npz") as arrays:
        np.savez(tmp_path / "a.npz", **{**arrays, "weights_0": arrays["weights_0"][1:]})
    with pytest.raises(InputError, match="do not fit"):
        load_actor(tmp_path / "a.npz")


def test_the_stored_agent_acts_without_pytorch():
    script = (
        "import sys, pathlib, numpy; from hapuav_agents.policy import load_actor;"
        "load_actor(pathlib.Path(sys.argv[1])).act(numpy.zeros((2, 3)));"
        "sys.exit('torch' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, SAMPLES / "mlp-run/seed-0/agent.npz"], check=True)
