"""From where UAVs are to go, to the actions that take them there."""

import math

from ..compiling import kernel
from ..utils.arrays import Floats
from .flight import clip

Pace = tuple[float, float, float]
"""The top speed and the rate of climb in m/s, and a step's length in seconds."""


@kernel
def steer(uavs_m: Floats, targets_m: Floats, pace: Pace, actions: Floats) -> None:
    """Write (B, 3·M) shares of full speed: straight to each target, and no further than that."""
    speed_mps, climb_mps, step_s = pace
    for w in range(uavs_m.shape[0]):
        for m in range(uavs_m.shape[1]):
            east = (targets_m[w, m, 0] - uavs_m[w, m, 0]) / speed_mps / step_s
            north = (targets_m[w, m, 1] - uavs_m[w, m, 1]) / speed_mps / step_s
            up = (targets_m[w, m, 2] - uavs_m[w, m, 2]) / climb_mps / step_s
            excess = max(math.sqrt(east * east + north * north), 1.0)
            actions[w, 3 * m], actions[w, 3 * m + 1] = east / excess, north / excess
            actions[w, 3 * m + 2] = clip(up, -1.0, 1.0)
