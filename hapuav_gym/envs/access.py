"""The simulation behind an environment, for the policies and measures that need more than its
observation."""

from typing import Any

from ..errors import InputError
from ..simulation.worlds import Worlds


def _members(env: Any) -> list[tuple[Any, Any]]:
    """Each environment of ours in this one, with its wrappers and without."""
    core = getattr(env, "unwrapped", env)
    if hasattr(type(core), "_time_limit"):
        return [(env, core)]
    inner = vars(core).get("envs") if hasattr(core, "__dict__") else None
    if inner is None:
        raise InputError(f"{env!r} is not a hapuav-gym environment that runs in this process")
    return [
        found
        for each in (inner if isinstance(inner, list) else [inner])
        for found in _members(each)
    ]


def worlds_behind(env: Any) -> list[Worlds]:
    """The batches of worlds in any form of environment that runs in this process, in order."""
    return [worlds for _, core in _members(env) for worlds in core._shards]


def time_limit_of(env: Any) -> float:
    """The steps of an environment's episodes, or infinity if it does not tell."""
    wrapped, core = _members(env)[0]
    return float(core._time_limit(wrapped))
