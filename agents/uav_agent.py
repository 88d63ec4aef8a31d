"""Policies that read a block for each UAV, such as a trained network of ours."""

from typing import Any

import numpy as np

from hapuav_gym.common import Floats32, InputError
from hapuav_gym.envs import LOCAL_VIEW, block_size, worlds_behind
from hapuav_gym.policies import Policy

from .actor import Actor
from .networks import BLOCK_OBSERVATIONS
from .training_range import cautions


class BlockPolicy(Policy):
    """Declares the observation that it needs. A block of ``sites`` begins with that of ``local``,
    so a policy that reads the local view takes either."""

    def __init__(self, env: Any, needs_sites: bool) -> None:
        worlds = worlds_behind(env)[0]
        readable = ("sites",) if needs_sites else BLOCK_OBSERVATIONS
        self._needed = readable[0]
        self._can_read = worlds.scenario.observation in readable
        declares = needs_sites or not self._can_read
        super().__init__(env, {"observation": self._needed} if declares else {})
        self._length = block_size(worlds) if self._can_read else 0

    def _blocks(self, observation: Any) -> Floats32:
        """(N, length) the block of each UAV in any number of observations, whole or of one UAV."""
        if not self._can_read:
            raise InputError(f"the agent needs observation={self._needed!r}; pass that to gym.make")
        blocks = np.asarray(observation, np.float32, "C")
        whole = self._length * self._scenario.n_uavs
        if blocks.shape[-1:] not in ((whole,), (self._length,)):
            raise InputError(f"the observation has shape {blocks.shape}, not (..., {whole})")
        return blocks.reshape(-1, self._length)


class UavAgent(BlockPolicy):
    """Acts on its observation alone, and moves no further in a step than it learned to."""

    def __init__(self, actor: Actor, env: Any) -> None:
        design = actor.design
        super().__init__(env, design.needs_sites)
        s = self._scenario
        if design.network == "central" and design.n_uavs != s.n_uavs:
            raise InputError(
                f"the agent's central network steers {design.n_uavs} UAVs, but n_uavs={s.n_uavs}; "
                "an agent with a shared network steers any number"
            )
        if s.observation == "sites" and design.block not in (LOCAL_VIEW.size, self._length):
            raise InputError(
                f"the agent's {design.network} network needs the numbers of sites, pads and UAVs "
                "of its training; the network 'sites' takes any"
            )
        if design.options.get("reads_queues") and not s.has_traffic:
            raise InputError("the agent reads queues, and this scenario has none; choose a traffic")
        self._actor = actor
        self.cautions = cautions(design.origin, worlds_behind(env)[0])
        level = 1 if design.network == "sites" else design.speed_mps / s.speed_mps / s.step_s
        climb = design.climb_mps / s.climb_mps / s.step_s
        self._scale = None if level == climb == 1 else np.array([level, level, climb], np.float32)

    def _act(self, observation: Any) -> Floats32:
        actions = self._actor.weights.act(self._blocks(observation))
        return actions if self._scale is None else (actions * self._scale).clip(-1, 1)
