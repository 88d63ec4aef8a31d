"""The best placement of a tiny problem, from the plain equations and none of the solver's code."""

import itertools

import numpy as np
from scipy.optimize import minimize

from hapuav_gym import equations


def gains_mbps(users, uavs, s):
    """(M, U) what each user gains through each UAV, and the HAP's throughput alone."""
    relay, direct = equations.mean_rates_mbps(users, np.atleast_2d(uavs), s)
    return relay - direct, direct.sum()


def associations(n_users, n_uavs, capacity):
    """(N, U) every association within the capacity; -1 is the HAP."""
    every = np.array(list(itertools.product(range(-1, n_uavs), repeat=n_users)))
    loads = (every[:, :, None] == np.arange(n_uavs)).sum(axis=1)
    return every[loads.max(axis=1) <= capacity]


def polished_gain_mbps(users, members, start, s):
    """The gain of these users at the top of the hill on which ``start`` lies."""
    wall = max(s.area_half_width_m, np.abs(users[:, :2]).max())
    limits = [(-wall, wall)] * 2 + [(s.altitude_min_m, s.altitude_max_m)]
    result = minimize(
        lambda point: -gains_mbps(users[members], point, s)[0].sum(),
        start,
        bounds=limits,
        options={"ftol": 1e-14, "gtol": 1e-10},
    )
    return -result.fun


def best_throughput_mbps(users, s):
    """Every association, with each UAV at the best point of a grid, polished."""
    low, high = users.min(axis=0), users.max(axis=0)
    axes = [np.linspace(low[i], high[i], 25) for i in range(2)]
    grid = np.array(
        list(itertools.product(*axes, np.linspace(s.altitude_min_m, s.altitude_max_m, 4)))
    )
    grid = np.vstack([grid, np.column_stack([users[:, :2], np.full(len(users), s.altitude_min_m)])])
    if np.abs(s.hap_position_m[:2]).max() <= s.area_half_width_m:  # a low HAP makes a peak too
        grid = np.vstack([grid, (*s.hap_position_m[:2], s.altitude_max_m)])
    gains, hap_only = gains_mbps(users, grid, s)
    worth = {(): 0.0}
    for size in range(1, min(s.uav_capacity, len(users)) + 1):
        for group in itertools.combinations(range(len(users)), size):
            start = grid[gains[:, group].sum(axis=1).argmax()]
            worth[group] = polished_gain_mbps(users, list(group), start, s)
    return hap_only + max(
        sum(worth[tuple(np.flatnonzero(serving == m))] for m in range(s.n_uavs))
        for serving in associations(len(users), s.n_uavs, s.uav_capacity)
    )
