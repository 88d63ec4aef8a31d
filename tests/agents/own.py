"""A user's file of parts, for ``hapuav train --set``. The run tests/samples/mlp-run names them."""

import gymnasium as gym
import numpy as np

import hapuav_gym


def height(batch):
    """For each UAV, at a scale far from 1. The task itself pays for flying low."""
    return 1e6 * batch.uavs[..., 2]


def depth(batch):
    return -batch.uavs[..., 2].sum(axis=1)


def positions(batch):
    return batch.uavs / (2000, 2000, 120)


class Lift(hapuav_gym.Action):
    """Each UAV sinks, stays or climbs."""

    def space(self, scenario):
        return gym.spaces.MultiDiscrete([3] * scenario.n_uavs)

    def __call__(self, batch, actions):
        velocities = np.zeros(batch.uavs.shape)
        velocities[..., 2] = actions - 1
        return velocities
