"""Bringing a reward of any scale and level to about 1."""

from typing import Any

import numpy as np
from stable_baselines3.common.running_mean_std import RunningMeanStd
from stable_baselines3.common.vec_env import VecEnv, VecNormalize

_TINY_VARIANCE = 1e-30
_STATISTICS = ("mean", "var", "count")

Statistics = dict[str, dict[str, float]]


class NormalisedReturns(VecNormalize):
    """SB3's scaling of returns, after the running mean of the rewards is taken off each.

    A reward such as throughput is a high level that actions change a little. While the critic
    climbs to that level, its errors outweigh those changes, and can lead the policy the wrong way.
    Where every episode has the same length, taking a constant off leaves the best policy the same.
    Elsewhere it would not, so set ``centre`` to false there.
    """

    def __init__(self, envs: VecEnv, gamma: float, centre: bool) -> None:
        super().__init__(envs, norm_obs=False, gamma=gamma, epsilon=_TINY_VARIANCE)
        self.ret_rms.var[...] = 0  # SB3 starts at 1, which would outweigh a small reward for long.
        self._centre = centre
        self._rewards = RunningMeanStd()

    def _update_reward(self, reward: Any) -> None:
        if self._centre:
            self._rewards.update(reward.astype(np.float64))
        super()._update_reward(reward - self._rewards.mean)

    def normalize_reward(self, reward: Any) -> Any:
        return super().normalize_reward(reward - self._rewards.mean)

    def statistics(self) -> Statistics:
        """What it has seen so far, as plain numbers."""
        return {
            kind: {name: float(getattr(running, name)) for name in _STATISTICS}
            for kind, running in self._running().items()
        }

    def restore(self, statistics: Statistics) -> None:
        """Go on from what ``statistics`` gave."""
        for kind, running in self._running().items():
            for name in _STATISTICS:
                setattr(running, name, np.float64(statistics[kind][name]))

    def _running(self) -> dict[str, RunningMeanStd]:
        return {"rewards": self._rewards, "returns": self.ret_rms}
