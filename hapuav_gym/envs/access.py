"""The simulation behind an environment, for the policies and measures that need more than its
observation."""

import math
from typing import Any

from ..errors import InputError
from ..simulation.worlds import Worlds
from .single import HapUavEnv
from .vector import HapUavVectorEnv


def worlds_behind(env: Any) -> list[Worlds]:
    """The batches of worlds in a single, vector or SB3 environment of this process, in order."""
    core = getattr(env, "unwrapped", env)
    if isinstance(core, HapUavEnv):
        return [core._worlds]
    if isinstance(core, HapUavVectorEnv):
        return core._shards
    inner = vars(core).get("envs") if hasattr(core, "__dict__") else None
    if inner is None:
        raise InputError(f"{env!r} is not a hapuav-gym environment that runs in this process")
    members = inner if isinstance(inner, list) else [inner]
    return [worlds for member in members for worlds in worlds_behind(member)]


def time_limit_of(env: Any) -> float:
    """The steps of an environment's episodes, or infinity if it does not tell."""
    core = getattr(env, "unwrapped", env)
    if isinstance(core, HapUavVectorEnv):
        return core._horizon
    if isinstance(core, HapUavEnv):
        return getattr(env.spec, "max_episode_steps", None) or math.inf
    inner = vars(core)["envs"]
    return time_limit_of(inner[0] if isinstance(inner, list) else inner)
