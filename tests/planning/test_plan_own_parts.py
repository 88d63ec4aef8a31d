"""``plan`` with a user's own policy, parts and environment."""

import json
from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest
from stable_baselines3 import PPO

from hapuav_gym import Action, InputError, plan
from hapuav_gym.cli.main import main
from hapuav_gym.envs import HapUavEnv
from hapuav_gym.errors import Caution

USERS = np.array([[200.0, 100], [220, 100], [240, 130]])
SMALL = {"n_uavs": 1, "time_limit_s": 0.1, "progress": False}


def over_the_users(batch):
    return batch.towards(batch.users.mean(axis=1, keepdims=True) + np.array([0, 0, 40]))


def positions(batch):
    return batch.uavs / 1000


def lowest_power(batch):
    return -batch.power_w.sum(axis=1)


class ToPoint(Action):
    def space(self, scenario):
        return gym.spaces.Box(-1, 1, (scenario.n_uavs, 3))

    def __call__(self, batch, actions):
        return batch.towards(actions * (400, 400, 100))


class Twice(gym.Wrapper):
    def step(self, action):
        self.env.step(action)
        return self.env.step(action)


class East:
    def predict(self, observation):
        return np.array([0.1, 0, 0], np.float32), None


@pytest.fixture
def register():
    def add(creator):
        gym.register("MyPlan-v0", creator, max_episode_steps=5)
        return "MyPlan-v0"

    yield add
    del gym.registry["MyPlan-v0"]


def test_a_function_of_a_batch_places_uavs():
    result = plan(USERS, over_the_users, **SMALL)
    assert result.policy == "over_the_users"
    assert result.positions_m[0] == pytest.approx([220, 110, 41.5], abs=1e-3)


def test_the_command_takes_a_function_from_a_file(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("u.csv").write_text("x,y\n200,100\n220,100\n")
    Path("mine.py").write_text("def go(batch):\n    return batch.towards([[[210, 90, 30]]])\n")
    assert main(["plan", "mine.py:go", "--users=u.csv", "--set=n_uavs=1", "--json"]) == 0
    (uav,) = json.loads(capsys.readouterr().out)["uavs"]
    assert (uav["x"], uav["y"], uav["altitude_m"]) == pytest.approx((210, 90, 30), abs=1e-3)


def test_an_sb3_model_flies_with_the_parts_of_its_training(tmp_path):
    parts = {"observation": positions, "action": ToPoint()}
    model = PPO("MlpPolicy", gym.make("HapUav-v0", n_uavs=1, **parts), device="cpu")
    model.policy.action_net.weight.data[:] = 0
    model.policy.action_net.bias.data[:] = 0.5
    result = plan(USERS, model, out=tmp_path / "a", **SMALL, **parts)
    assert result.positions_m[0] == pytest.approx([200, 200, 50], abs=1e-3)
    assert result.notes == []
    stored = json.loads((tmp_path / "a" / "plan.json").read_text())
    assert stored["scenario"]["observation"].endswith(".positions>")
    brought = plan(USERS, model, **SMALL)  # A model in memory brings its parts along.
    assert brought.positions_m[0] == pytest.approx([200, 200, 50], abs=1e-3)


@pytest.mark.parametrize(
    ("policy", "env_id"),
    [(None, "HapUav-v0"), ("ppo", "HapUav-v0"), (over_the_users, "HapUavRelief-v0")],
)
def test_parts_that_a_policy_does_not_use_change_nothing_and_get_a_note(policy, env_id):
    task = SMALL | {"max_episode_steps": 10, "time_limit_s": 5}
    usual = plan(USERS, policy, env_id, **task)
    parts = {"observation": positions, "action": ToPoint(), "reward_fn": lowest_power}
    with pytest.warns(Caution, match="no part in this plan"):
        result = plan(USERS, policy, env_id, **task, **parts)
    assert (result.positions_m == usual.positions_m).all()
    unused = [note.partition(" has no part")[0] for note in result.notes if "no part" in note]
    assert unused == ["Your observation", "Your action", "reward_fn"]


def test_a_model_flies_in_a_wrapped_id_and_a_baseline_says_that_it_does_not(register):
    env_id = register(lambda **settings: Twice(HapUavEnv(**{"objective": "fair"} | settings)))
    result = plan(USERS, East(), env_id, speed_mps=20, step_s=1, **SMALL)
    assert np.diff(result.positions_m[:, 0, 0]) == pytest.approx([2] * 5)
    assert result.bound_mbps is None
    with pytest.warns(Caution, match="leaves out its own code"):
        assert plan(USERS, "patrol", env_id, **SMALL).bound_mbps > 0


def test_a_subclass_that_takes_no_users_is_refused_with_the_reason(register):
    class Fixed(HapUavEnv):
        def __init__(self):
            super().__init__(n_uavs=2)

    with pytest.raises(InputError, match=r"pass \*\*kwargs on"):
        plan(USERS, env_id=register(Fixed))
