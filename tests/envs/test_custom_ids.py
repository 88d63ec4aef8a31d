"""An id that is a subclass, or has wrappers, keeps what its author added."""

import dataclasses

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.envs.registration import WrapperSpec

from hapuav_gym import InputError, make_sb3_vec_env, parallel_env
from hapuav_gym.envs import HapUavEnv, Task


class Windy(HapUavEnv):
    def __init__(self, wind=0.5, **settings):
        super().__init__(n_uavs=1, **{"n_users": 10} | settings)
        self.wind = wind

    def step(self, action):
        return super().step(np.add(action, (self.wind, 0, 0)))


class Stubborn(HapUavEnv):
    def __init__(self, **settings):
        super().__init__(n_users=10)


@pytest.fixture(autouse=True)
def ids(monkeypatch):
    plain = gym.spec("HapUav-v0")
    clip = WrapperSpec("ClipReward", "gymnasium.wrappers:ClipReward", {"max_reward": 1.0})
    for name, changes in {
        "Windy-v0": {"entry_point": Windy},
        "Stubborn-v0": {"entry_point": Stubborn},
        "Clipped-v0": {"additional_wrappers": (clip,)},
    }.items():
        monkeypatch.setitem(gym.registry, name, dataclasses.replace(plain, id=name, **changes))


def test_sb3_gets_the_subclass_with_its_own_arguments():
    envs = make_sb3_vec_env("Windy-v0", 2, seed=0, wind=0.25, max_episode_steps=2)
    envs.reset()
    before = envs.env_method("snapshot")[1].uavs
    envs.step(np.zeros((2, 3)))
    assert (envs.env_method("snapshot")[1].uavs - before).tolist() == [[5, 0, 0]]
    assert envs.step(np.zeros((2, 3)))[3][0]["episode"]["l"] == 2


def test_sb3_gets_the_wrappers():
    envs = make_sb3_vec_env("Clipped-v0", 2)
    envs.reset()
    assert envs.step(np.zeros((2, 15)))[1].tolist() == [1, 1]


def test_a_record_gives_the_task_again_only_where_the_id_is_registered():
    task = Task.of("Windy-v0", uav_capacity=3).replace(association="optimal")
    again = Task.from_record(task.record(), None)
    assert again.scenario == task.scenario
    assert isinstance(again.make().unwrapped, Windy)
    del gym.registry["Windy-v0"]
    with pytest.raises(InputError, match=r"--env FILE\.py:Windy-v0"):
        Task.from_record(task.record(), None)
    gym.registry["Windy-v0"] = None


def test_what_cannot_work_is_refused_with_the_reason():
    with pytest.raises(InputError, match="does not take these settings"):
        Task.of("Windy-v0").replace(n_uavs=2)
    with pytest.raises(InputError, match="ignores n_uavs=2"):
        Task.of("Stubborn-v0").replace(n_uavs=2)
    with pytest.raises(InputError, match="ignores n_uavs=2"):
        Task.of("Stubborn-v0", n_uavs=2)
    with pytest.raises(InputError, match="for a single agent"):
        parallel_env("Clipped-v0")
    with pytest.raises(InputError, match="takes no threads"):
        make_sb3_vec_env("Clipped-v0", 2, threads=2)
    with pytest.raises(InputError, match="another package's"):
        make_sb3_vec_env("CartPole-v1")
