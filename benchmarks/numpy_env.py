"""``HapUav-v0``'s step in plain, vectorised NumPy: what the compiled kernels are worth."""

from typing import Any

import gymnasium as gym
import numpy as np

from hapuav_gym import equations
from hapuav_gym.utils.arrays import Floats, Ints


def _squash(offsets: Floats, scale: float) -> Floats:
    shrink = 1 / (np.linalg.norm(offsets, axis=-1, keepdims=True) + scale)
    return np.concatenate([offsets * shrink, scale * shrink], axis=-1)


def _greedy(relay_mbps: Floats, direct_mbps: Floats, capacity: int) -> Ints:
    """Algorithm 4, with one sort of the links that beat the direct ones."""
    uavs, users = np.nonzero(relay_mbps >= direct_mbps)
    order = np.argsort(-relay_mbps[uavs, users], kind="stable")
    serving, room = [-1] * len(direct_mbps), [capacity] * len(relay_mbps)
    for m, u in zip(uavs[order].tolist(), users[order].tolist(), strict=True):
        if room[m] and serving[u] < 0:
            serving[u], room[m] = m, room[m] - 1
    return np.array(serving)


def _maps(offsets: Floats, free: Any) -> Floats:
    m, u = np.nonzero(free & (np.abs(offsets[..., :2]).max(axis=2) < 140))
    weights = np.maximum(1 - np.abs(offsets[m, u, :2, None] / 20 - np.arange(-7, 8)), 0)
    rows = (m == np.arange(len(offsets))[:, None, None]) * weights[:, 1].T
    counts: Floats = (rows @ weights[:, 0]).reshape(len(offsets), -1)
    return counts / (counts + 2)


def _radars(offsets: Floats, on_hap: Any) -> Floats:
    rings = np.searchsorted([140, 250, 450, 800], np.hypot(*offsets.T[:2]).T, side="right") - 1
    lonely = on_hap & (rings >= 0).all(axis=0)
    dx, dy = offsets[:, lonely, 0], offsets[:, lonely, 1]
    cells = 8 * rings[:, lonely] + 4 * (dy < 0) + 2 * (dx < 0) + (abs(dy) > abs(dx))
    cells += 32 * np.arange(len(offsets))[:, None]
    counts = np.bincount(cells.ravel(), minlength=32 * len(offsets)).reshape(-1, 32)
    return counts / (counts + 10)


class NumpyEnv(gym.Wrapper[Any, Any, Any, Any]):
    """Takes the layouts from the real environment, and does the steps itself."""

    def __init__(self) -> None:
        super().__init__(gym.make("HapUav-v0"))
        self._real: Any = self.env.unwrapped

    def reset(self, **arguments: Any) -> tuple[Any, dict[str, Any]]:
        result = self.env.reset(**arguments)
        state = self._real.snapshot()
        self._users, self._uavs, self._steps = state.users, state.uavs, 0
        return result

    def step(self, action: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        s = self._real.scenario
        velocity = np.clip(action, -1, 1).astype(float).reshape(-1, 3)
        velocity[:, :2] /= np.maximum(np.hypot(*velocity.T[:2]), 1)[:, None]
        self._uavs = np.clip(
            self._uavs + velocity * (s.speed_mps, s.speed_mps, s.climb_mps),
            (-s.area_half_width_m, -s.area_half_width_m, s.altitude_min_m),
            (s.area_half_width_m, s.area_half_width_m, s.altitude_max_m),
        )
        self._steps += 1
        relay_mbps, direct_mbps = equations.mean_rates_mbps(self._users, self._uavs, s)
        serving = _greedy(relay_mbps, direct_mbps, s.uav_capacity)
        mine = serving == np.arange(s.n_uavs)[:, None]
        gains_mbps = (mine * (relay_mbps - direct_mbps)).sum(axis=1)
        observation = self._observe(mine, gains_mbps)
        return observation, direct_mbps.sum() + gains_mbps.sum(), False, self._steps == 100, {}

    def _observe(self, mine: Any, gains_mbps: Floats) -> Any:
        s, uavs, on_hap = self._real.scenario, self._uavs, ~mine.any(axis=0)
        offsets, apart = self._users - uavs[:, None], uavs[:, :2] - uavs[:, None, :2]
        load = mine.sum(axis=1) / s.uav_capacity
        bits = gains_mbps / equations.user_band_mhz(s) / s.uav_capacity
        pull = np.einsum("mu,mua->ma", mine / (offsets**2).sum(axis=2), offsets[..., :2])
        nearest = np.argsort((apart**2).sum(axis=2), axis=1)[:, 1:5, None]
        neighbours = _squash(np.take_along_axis(apart, nearest, axis=1), 200)
        parts = [
            (uavs[:, 2] - s.altitude_min_m) / (s.altitude_max_m - s.altitude_min_m),
            load,
            bits / (bits + 4),
            np.tile([1, s.uav_capacity / (s.uav_capacity + 20)], (len(uavs), 1)),
            _squash(pull, 0.005 * s.uav_capacity)[:, :2],
            _squash(s.hap_position_m[:2] - uavs[:, :2], 1000)[:, :2],
            np.concatenate([neighbours, load[nearest]], axis=2).reshape(len(uavs), -1),
            _maps(offsets, mine | on_hap),
            _radars(offsets, on_hap),
        ]
        return np.column_stack(parts).astype(np.float32).ravel()


def check_against_the_real_one() -> None:
    """A comparison of speeds means something only if both give the same episode."""
    plain, real = NumpyEnv(), gym.make("HapUav-v0")
    for env in (plain, real):
        env.reset(seed=0)
    for action in np.random.default_rng(0).uniform(-1, 1, (100, 15)):
        ours, theirs = plain.step(action), real.step(action)
        np.testing.assert_allclose(ours[0], theirs[0], atol=1e-4)
        np.testing.assert_allclose(ours[1], float(theirs[1]), rtol=1e-9)
