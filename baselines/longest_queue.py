"""The policy ``longest-queue``: the textbook rule for queues."""

from typing import Any

import numpy as np

from hapuav_gym.common import Floats, InputError
from hapuav_gym.envs import worlds_behind
from hapuav_gym.policies import Policy
from hapuav_gym.simulation import Worlds, pair_up

from .sites import Sites, SurveyingPolicy


class LongestQueue(SurveyingPolicy):
    """Each free UAV flies to one of the longest queues, so that the flights are shortest in total.

    It leaves swaps to the autopilot. Any UAVs beyond the number of sites hover.
    """

    def _targets_m(self, worlds: Worlds, sites: Sites) -> Floats:
        targets_m, obeying = worlds.state.fleet.positions_m.copy(), worlds.obeying()
        for world, backlog_mbit in enumerate(worlds.state.traffic.site_backlog_mbit):
            free = np.flatnonzero(obeying[world])
            longest = np.argsort(-backlog_mbit, kind="stable")[: len(free)]
            points_m = sites.points_m[world, longest[sites.counts[world, longest] > 0]]
            uavs, places = pair_up(targets_m[world, free], points_m)
            targets_m[world, free[uavs]] = points_m[places]
        return targets_m


def longest_queue(env: Any, seed: int) -> Policy:
    """Serve the sites with the largest backlogs, anew at every step.

    Args:
        env: An environment with traffic.
        seed: Unused: the rule draws nothing.

    Returns:
        The policy.
    """
    if not worlds_behind(env)[0].scenario.has_traffic:
        raise InputError("longest-queue needs queues; use HapUavTraffic-v0, or traffic='surges'")
    return LongestQueue(env)
