"""From where UAVs are to go, to the actions that take them there."""

import math

import numpy as np

from ..compiling import kernel
from ..utils.arrays import Floats
from .flight import clip


@kernel
def steer(
    uavs_m: Floats, targets_m: Floats, speed_mps: float, climb_mps: float, step_s: float
) -> Floats:
    """(B, M, 3) shares of full speed: straight to each target, and no further than that."""
    actions = np.empty_like(uavs_m)
    for w in range(uavs_m.shape[0]):
        for m in range(uavs_m.shape[1]):
            east = (targets_m[w, m, 0] - uavs_m[w, m, 0]) / speed_mps / step_s
            north = (targets_m[w, m, 1] - uavs_m[w, m, 1]) / speed_mps / step_s
            up = (targets_m[w, m, 2] - uavs_m[w, m, 2]) / climb_mps / step_s
            excess = max(math.sqrt(east * east + north * north), 1.0)
            actions[w, m, 0], actions[w, m, 1] = east / excess, north / excess
            actions[w, m, 2] = clip(up, -1.0, 1.0)
    return actions
