"""Parts as a user would write them."""

import gymnasium as gym
import numpy as np

import hapuav_gym

SMALL = {"n_users": 30, "n_uavs": 3, "n_clusters": 4, "uav_capacity": 5}


def efficiency(batch):
    return batch.rates_mbps.sum(axis=1) / (1 + batch.power_w.sum(axis=1))


def positions(batch):
    return batch.uavs / 2000


def altitudes(batch):
    return batch.uavs[..., 2]


class ToPoint(hapuav_gym.Action):
    def space(self, scenario):
        return gym.spaces.Box(-1, 1, (scenario.n_uavs, 3))

    def __call__(self, batch, actions):
        return batch.towards(actions * (2000, 2000, 120))


class ToSite(hapuav_gym.Action):
    def space(self, scenario):
        return gym.spaces.MultiDiscrete([scenario.n_clusters] * scenario.n_uavs)

    def __call__(self, batch, actions):
        return batch.towards(np.take_along_axis(batch.sites_m, actions[..., None], axis=1))


class Distance(hapuav_gym.Reward):
    """How far each UAV has flown in this episode."""

    def reset(self, batch):
        self.before_m = batch.uavs
        self.total_m = np.zeros(batch.uavs.shape[:2])

    def __call__(self, batch):
        self.total_m += np.linalg.norm(batch.uavs - self.before_m, axis=2)
        self.before_m = batch.uavs
        return self.total_m


class Calls(hapuav_gym.Observation):
    """How often it was called in this episode, and the time."""

    def reset(self, batch):
        self.count = np.zeros(batch.n_worlds)

    def __call__(self, batch):
        self.count += 1
        return {"count": self.count, "time_s": batch.time_s[:, None]}


class Smooth(hapuav_gym.Action):
    def reset(self, batch):
        self.last = np.zeros(batch.uavs.shape)

    def __call__(self, batch, actions):
        self.last = (self.last + actions) / 2
        return self.last
