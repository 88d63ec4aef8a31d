"""An own reward, observation, action and measure, as docs/make-it-your-own.md explains them."""

import gymnasium as gym
import numpy as np

import hapuav_gym


def efficiency(batch):
    """The reward: Mbit for each joule."""
    return batch.rates_mbps.sum(axis=1) / (100 + batch.power_w.sum(axis=1))


def crowds(batch):
    """The observation: the way from each UAV to one of the largest crowds, in km."""
    largest = np.argsort(-batch.site_sizes, axis=1)[:, : batch.n_uavs]
    centres_m = np.take_along_axis(batch.sites_m, largest[..., None], axis=1)
    return (centres_m - batch.uavs[..., :2]) / 1000


class LevelMove(hapuav_gym.Action):
    """The action: each UAV moves up to 200 m along x and y, at an altitude of 80 m."""

    def space(self, scenario):
        return gym.spaces.Box(-1, 1, (scenario.n_uavs, 2))

    def __call__(self, batch, actions):
        points_m = batch.uavs[..., :2] + 200 * actions
        return batch.towards(np.insert(points_m, 2, 80, axis=2))


def relayed(batch):
    """The measure: the percentage of users on a UAV."""
    return 100 * (batch.serving >= 0).mean(axis=1)
