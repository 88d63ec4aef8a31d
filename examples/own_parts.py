"""A channel, a way to move and an association rule of your own, in plain NumPy."""

import numpy as np

import hapuav_gym


def two_slopes(users, uavs):
    """The (M, U) relayed and (U,) direct SNRs, as ratios. The loss steepens beyond 60 m."""
    distance_m = np.linalg.norm(uavs[:, None] - users, axis=2)
    relay_snr = 1e6 / distance_m**2 * np.minimum(60 / distance_m, 1) ** 2
    return relay_snr, np.full(len(users), 30.0)


def parade(users, time_s, rng, memory):
    """The (U, 3) positions one second later. ``memory`` lasts for the episode."""
    heading = memory.setdefault("heading", rng.uniform(0, 2 * np.pi))
    return users + 1.5 * np.array([np.cos(heading), np.sin(heading), 0])


def by_gain(relay_mbps, direct_mbps, capacity):
    """Each user's UAV, or -1 for the HAP. UAVs take turns to pick those who gain the most."""
    serving = np.full(len(direct_mbps), -1)
    for uav, rates_mbps in enumerate(relay_mbps):
        gains_mbps = np.where(serving == -1, rates_mbps - direct_mbps, 0)
        best = np.argsort(-gains_mbps)[:capacity]
        serving[best[gains_mbps[best] > 0]] = uav
    return serving


parts = {"channel": two_slopes, "mobility": parade, "association": by_gain}  # as for gym.make
print(hapuav_gym.evaluate(["kmeans", "hover", "hap-only"], episodes=3, **parts))
