"""One PettingZoo agent for each UAV. Each descends, and follows the pull of its own users."""

import numpy as np

import hapuav_gym

PULL = slice(5, 7)  # docs/environments.md describes a UAV's block

env = hapuav_gym.parallel_env("HapUavMobile-v0", reward="own")
observations, _ = env.reset(seed=0)
while env.agents:
    actions = {agent: np.append(block[PULL], -1) for agent, block in observations.items()}
    observations, rewards, _, _, _ = env.step(actions)
for agent, reward in rewards.items():
    print(f"{agent} adds {reward:.2f} Mbit/s")
