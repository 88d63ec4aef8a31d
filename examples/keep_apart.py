"""A reward that keeps UAVs apart: the task's own, less a fine for each close pair."""

import gymnasium as gym
import numpy as np

import hapuav_gym

SAFE_M = 100
FINE_MBPS = 50


def close_pairs(batch):
    """(B,) how many pairs of UAVs in service are nearer to each other than is safe."""
    apart_m = np.linalg.norm(batch.uavs[:, :, None] - batch.uavs[:, None], axis=3)
    both_fly = batch.in_service[:, :, None] & batch.in_service[:, None]
    return np.triu((apart_m < SAFE_M) & both_fly, k=1).sum(axis=(1, 2))


close_pairs.better = "lower"


def keep_apart(batch):
    return batch.task_reward - FINE_MBPS * close_pairs(batch)


if __name__ == "__main__":
    env = gym.make("HapUavRelief-v0", reward_fn=keep_apart)
    env.reset(seed=0)
    reward = env.step(np.zeros(env.action_space.shape))[1]
    print(f"All four UAVs over the pad get {reward:.0f} Mbit/s")

    results = hapuav_gym.evaluate(
        ["patrol", "kmeans", "hover"],
        "HapUavRelief-v0",
        reward_fn=keep_apart,
        measures={"close_pairs": close_pairs},
        episodes=3,
        optimum=False,
    )
    print(results)
