"""How a policy that has targets plays under ``action="dispatch"``."""

import numpy as np

from ..actions import Dispatch
from ..models.pads import swaps
from ..utils.arrays import Floats, Ints

_AT_THE_PAD_M = 1.0


def nearest_choices(dispatch: Dispatch, targets_m: Floats) -> Ints:
    """The choices that lead nearest to (B, M, 3) targets. Only a target at the pad picks the pad.

    Returns (B,) for the UAV whose turn it is, or (B, M) if all pick at every step.
    """
    worlds = dispatch.worlds
    gaps_m = np.linalg.norm(dispatch.choices_m() - targets_m[:, :, None, :2], axis=3)
    gaps_m[np.isnan(gaps_m)] = np.inf  # an empty place on the list
    if swaps(worlds.scenario):
        pad_is_the_target = gaps_m[..., -1] < _AT_THE_PAD_M
        gaps_m[..., -1] = np.where(pad_is_the_target, 0, np.inf)
    choices: Ints = gaps_m.argmin(axis=2)
    if not dispatch.in_turn:
        return choices
    turns = worlds.state.users.steps % worlds.scenario.n_uavs
    return choices[np.arange(worlds.n_worlds), turns]
