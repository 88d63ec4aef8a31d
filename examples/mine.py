"""An own reward, observation, action and measure, as docs/make-it-your-own.md explains them."""

import gymnasium as gym
import numpy as np

import hapuav_gym


def efficiency(batch):
    """The reward: Mbit for each joule."""
    return batch.rates_mbps.sum(axis=1) / (100 + batch.power_w.sum(axis=1))


def crowds(batch):
    """The observation: each crowd's share of the users, and each UAV's charge."""
    shares = batch.site_sizes / batch.scenario.n_users
    return np.concatenate([10 * shares, batch.charge], axis=1)


class ToCrowd(hapuav_gym.Action):
    """The action: each UAV picks a crowd, and flies there at 100 m."""

    def space(self, scenario):
        return gym.spaces.MultiDiscrete([scenario.n_clusters] * scenario.n_uavs)

    def __call__(self, batch, actions):
        centres_m = np.take_along_axis(batch.sites_m, actions[..., None], axis=1)
        return batch.towards(np.insert(centres_m, 2, 100, axis=2))


def relayed(batch):
    """The measure: the percentage of users on a UAV."""
    return 100 * (batch.serving >= 0).mean(axis=1)
