"""A researcher's own file: measures, parts, a policy and two ids."""

import gymnasium as gym
import numpy as np

import hapuav_gym
from hapuav_gym.envs import HapUavEnv


def east(batch):
    return np.tile([1.0, 0.0, 0.0], (batch.n_worlds, batch.scenario.n_uavs, 1))


def throughput(batch):
    return batch.rates_mbps.sum(axis=1)


def positions(batch):
    return batch.uavs / 1000


class Distance(hapuav_gym.Reward):
    """What each UAV flew in the step."""

    better, aggregate, unit = "lower", "sum", "m"

    def reset(self, batch):
        self.before = batch.uavs.copy()

    def __call__(self, batch):
        before, self.before = self.before, batch.uavs.copy()
        return np.linalg.norm(batch.uavs - before, axis=2)


class Heading(hapuav_gym.Action):
    def space(self, scenario):
        return gym.spaces.Discrete(2)

    def __call__(self, batch, actions):
        return east(batch) * (2 * actions[:, None, None] - 1)


class Blind(HapUavEnv):
    """Its observations are upside down, and its reward and info are of no use."""

    def reset(self, *, seed=None, options=None):
        observation, info = super().reset(seed=seed, options=options)
        return -observation, info

    def step(self, action):
        observation, _, terminated, truncated, _ = super().step(action)
        return -observation, -1.0, terminated, truncated, {}


def one_switch(**settings):
    env = HapUavEnv(**settings)
    eastward = np.tile([1.0, 0.0, 0.0], env.scenario.n_uavs)
    return gym.wrappers.TransformAction(env, lambda on: on * eastward, gym.spaces.Discrete(2))


for name, entry_point in (("Blind-v0", Blind), ("OneSwitch-v0", one_switch)):
    if name not in gym.registry:
        gym.register(name, entry_point, max_episode_steps=3)
