"""``reward_fn="scaled"``: the task's reward, shifted and scaled to be of order 1.

A reward near 800 makes a critic's error swamp the policy's gradient. Constants change neither the
best policy nor the ranking of any two.
"""

from typing import NamedTuple, TypeVar

import numpy as np

from ..kernels.flight import level_power_w
from ..models.altitudes import SPREADS_M, best_altitudes_m
from ..simulation import what_if
from ..simulation.batch import Batch
from ..simulation.worlds import Worlds
from ..utils.arrays import Floats
from .base import Reward

Rewards = TypeVar("Rewards", float, Floats)

_LAYOUTS, _MOST_LINKS = 16, 100_000
_USUAL_SHARE = 0.6  # of that gain: about what a fleet keeps that must also fly and swap
_LEAST_SHARE = 0.2  # of the HAP's throughput, as the scale where UAVs add little
# A baseline may bring a rule or a start of its own, and must still be scaled alike.
_REFERENCE = {"association": "greedy", "start": "centres", "battery_wh": None}
_REFERENCE |= {"traffic": "full-buffer"}  # The queues of a first step say little.


class Scaling(NamedTuple):
    """The reward is ``(task_reward - shift_mbps) / scale_mbps``."""

    shift_mbps: float
    scale_mbps: float

    def apply(self, task_reward: Rewards) -> Rewards:
        """The scaled reward of one world, or of many."""
        return (task_reward - self.shift_mbps) / self.scale_mbps


def is_own_reward(reward_fn: object) -> bool:
    """Whether a ``reward_fn`` pays for anything but the task's reward, in whatever units."""
    return reward_fn is not None and reward_fn != "scaled"


class Scaled(Reward):
    """The task's reward, less a usual value, over what the UAVs can add."""

    def __init__(self, worlds: Worlds) -> None:
        self.scaling = find_scaling(worlds)

    def __call__(self, batch: Batch) -> Floats:
        return self.scaling.apply(batch.task_reward)


def find_scaling(like: Worlds) -> Scaling:
    """From a few fixed layouts, in which the UAVs hover over the largest sites."""
    s = like.scenario.model_copy(update=_REFERENCE)
    n_layouts = min(max(_MOST_LINKS // (s.n_users * s.n_uavs), 1), _LAYOUTS)
    worlds = Worlds(s, n_layouts, like.given_users)
    worlds.reset(np.arange(n_layouts, dtype=np.uint64))
    batch = Batch([worlds])
    largest = np.argsort(-batch.site_sizes, axis=1, kind="stable")
    chosen = largest[:, np.arange(s.n_uavs) % largest.shape[1], None]
    altitude_m = np.interp(s.cluster_radius_m / np.sqrt(2), SPREADS_M, best_altitudes_m(s))
    uavs_m = np.insert(np.take_along_axis(batch.sites_m, chosen, axis=1), 2, altitude_m, axis=2)

    hap_only_mbps = float(batch.hap_only_mbps.mean())
    gain_mbps = float(what_if.throughput_mbps(worlds, uavs_m).mean()) - hap_only_mbps
    scale_mbps = max(gain_mbps, _LEAST_SHARE * hap_only_mbps) or 1.0
    hovering_mbps = s.energy_weight_mbps_per_w * s.n_uavs * level_power_w(0.0)
    shift_mbps = hap_only_mbps + _USUAL_SHARE * gain_mbps - hovering_mbps
    return Scaling(_two_digits(shift_mbps), _two_digits(scale_mbps))


def _two_digits(value: float) -> float:
    return float(f"{value:.2g}")
