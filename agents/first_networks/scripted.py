"""The policy ``scripted``: the ``shared`` network's cues with constant weights, and no learning.

It is the control for that network. ``python -m benchmarks.tuning scripted`` finds these values on
the validation layouts.
"""

from typing import Any, NamedTuple

import numpy as np

from hapuav_gym.common import Floats32
from hapuav_gym.envs import LOCAL_VIEW
from hapuav_gym.policies import Policy

from ..policy import nearest_id
from ..uav_agent import BlockPolicy
from . import summary


class Script(NamedTuple):
    """A weight for each cue, and the altitude to hold."""

    pull: float
    crowd: float
    narrow_peak: float
    main_peak: float
    wide_peak: float
    altitude_m: float

    @property
    def weights(self) -> tuple[float, ...]:
        """In the order of the summary's cues."""
        return (self.pull, self.crowd, self.narrow_peak, self.main_peak, self.wide_peak)


SCRIPTS = {
    "HapUav-v0": Script(0.6, -0.1, -0.35, 0.938, 0.0, 0.0),
    "HapUavMobile-v0": Script(0.6, 0.15, 0.0, 1.125, 0.0, 0.0),
    "HapUavUrban-v0": Script(5.4, 0.3, -0.85, 0.5, 0.5, 43.75),
}
_REACH_M = 20.0  # the move that a sum of 1 stands for


class Scripted(BlockPolicy):
    """Acts on its observation alone."""

    def __init__(self, env: Any, script: Script) -> None:
        super().__init__(env, needs_sites=False)
        self._script = script

    def _act(self, observation: Any) -> Floats32:
        s, script = self._scenario, self._script
        blocks = self._blocks(observation)[:, : LOCAL_VIEW.size].copy()
        band_m = s.altitude_max_m - s.altitude_min_m
        now_m = s.altitude_min_m + blocks[:, LOCAL_VIEW.altitude] * band_m
        outputs = np.empty((len(blocks), len(script.weights) + 1), np.float32)
        outputs[:, :-1] = script.weights
        outputs[:, -1] = (script.altitude_m - now_m) / s.climb_mps / s.step_s
        _, cues = summary.summarise(blocks)
        actions = summary.steer(outputs, cues)
        actions[:, :2] *= _REACH_M / s.speed_mps / s.step_s
        return actions.clip(-1, 1)


def scripted(env: Any, seed: int) -> Policy:
    """The script of the nearest id."""
    return Scripted(env, SCRIPTS[nearest_id(env)])
