"""The relief task step by step in plain Python, from docs/models.md and the plain equations."""

import numpy as np

from hapuav_gym import equations


def power_w(speed_mps, climb_mps=0.0):
    """Zeng, Xu and Zhang's Eq. 12 with their rotorcraft, and the work of climbing."""
    blade = 79.856 * (1 + 3 * speed_mps**2 / 120**2)
    induced = 88.628 * np.sqrt(np.sqrt(1 + speed_mps**4 / 4 / 4.03**4) - speed_mps**2 / 2 / 4.03**2)
    return (
        blade + induced + 0.5 * 0.6 * 1.225 * 0.05 * 0.503 * speed_mps**3 + 20 * max(climb_mps, 0)
    )


def fair_association(relay_mbps, direct_mbps, data_mbit, step_s, capacity):
    """Take the best-ranked link that is left, for as long as one beats a direct link."""
    ranks = (relay_mbps - direct_mbps) / (data_mbit + direct_mbps * step_s)
    serving, rates = np.full(len(direct_mbps), -1), direct_mbps.copy()
    while ranks.size and ranks.max() > 0:
        m, u = np.unravel_index(ranks.argmax(), ranks.shape)
        serving[u], rates[u], ranks[:, u] = m, relay_mbps[m, u], 0
        if (serving == m).sum() == capacity:
            ranks[m] = 0
    return serving, rates


class PlainRelief:
    """For scenarios whose reserve is a tenth of the battery."""

    def __init__(self, start, s):
        self.s, self.users, self.uavs, self.pads = s, start.users, start.uavs.copy(), start.pads_m
        self.full_j = 3600 * s.battery_wh
        self.energy_j = self.full_j * np.linspace(*s.start_charge, s.n_uavs)
        self.wait_s, self.data_mbit = np.zeros(s.n_uavs), np.zeros(s.n_users)
        self.swaps = self.homings = 0

    def to_pad_m(self, m):
        offsets = self.pads - self.uavs[m, :2]
        return offsets[np.linalg.norm(offsets, axis=1).argmin()]

    def fly(self, m, action):
        s, home_m = self.s, self.to_pad_m(m)
        reach_m, away_m = s.speed_mps * s.step_s, np.linalg.norm(home_m)
        if self.energy_j[m] < away_m / s.speed_mps * power_w(s.speed_mps) + self.full_j / 10:
            action, self.homings = [*home_m / max(away_m, reach_m), 0], self.homings + 1
        level_m = reach_m * np.divide(action[:2], max(np.hypot(*action[:2]), 1))
        wall, move_m = s.area_half_width_m, (*level_m, action[2] * s.climb_mps * s.step_s)
        box = (-wall, -wall, s.altitude_min_m), (wall, wall, s.altitude_max_m)
        there = np.clip(self.uavs[m] + move_m, *box)
        velocity, self.uavs[m] = (there - self.uavs[m]) / s.step_s, there
        self.energy_j[m] -= power_w(np.hypot(*velocity[:2]), velocity[2]) * s.step_s
        if np.linalg.norm(self.to_pad_m(m)) <= 50 and self.energy_j[m] < self.full_j / 2:
            self.wait_s[m], self.swaps = s.swap_s, self.swaps + 1

    def step(self, actions):
        s, self.in_service = self.s, self.wait_s <= 0
        for m, action in enumerate(actions):
            if self.in_service[m]:
                self.fly(m, action)
                continue
            self.wait_s[m], self.uavs[m, 2] = self.wait_s[m] - s.step_s, s.altitude_min_m
            if self.wait_s[m] <= 0:
                self.energy_j[m] = self.full_j
        relay, direct = equations.mean_rates_mbps(self.users, self.uavs, s)
        relay[~self.in_service] = 0
        _, self.rates = fair_association(relay, direct, self.data_mbit, s.step_s, s.uav_capacity)
        before, self.data_mbit = self.data_mbit, self.data_mbit + self.rates * s.step_s
        geometric = [np.exp(np.log(d).mean()) if d.any() else 0 for d in (before, self.data_mbit)]
        return s.n_users * (geometric[1] - geometric[0]) / s.step_s
