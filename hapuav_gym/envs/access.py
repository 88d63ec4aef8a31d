"""The simulation behind an environment, for the policies and measures that need more than its
observation."""

from typing import Any, NamedTuple

import gymnasium as gym
import numpy as np

from ..errors import InputError
from ..observations import take
from ..simulation.worlds import Worlds
from ..utils.arrays import Floats
from .core import Core


class _Member(NamedTuple):
    """An environment of ours."""

    wrapped: Any
    bare: Any


def _members(env: Any) -> list[_Member]:
    """Those in any form of environment that runs in this process."""
    bare = getattr(env, "unwrapped", env)
    if hasattr(type(bare), "_time_limit"):
        return [_Member(env, bare)]
    inner = vars(bare).get("envs") if hasattr(bare, "__dict__") else None
    if inner is None:
        raise InputError(f"{env!r} is not a hapuav-gym environment that runs in this process")
    parts = inner if isinstance(inner, list) else [inner]
    return [member for part in parts for member in _members(part)]


def cores_behind(env: Any) -> list[Core]:
    """The batches of worlds with their parts, in order."""
    return [core for member in _members(env) for core in member.bare._cores]


def worlds_behind(env: Any) -> list[Worlds]:
    """The batches of worlds in any form of environment that runs in this process, in order."""
    return [core.worlds for core in cores_behind(env)]


def time_limit_of(env: Any) -> float:
    """The steps of an environment's episodes, or infinity if it does not tell."""
    first = _members(env)[0]
    return float(first.bare._time_limit(first.wrapped))


def is_single(env: Any) -> bool:
    """Whether its observations and actions have no axis of worlds."""
    return isinstance(env, gym.Env) or hasattr(env, "possible_agents")


def bare_observation(env: Any) -> Any:
    """What the plain environment shows now, whatever wrappers make of it."""
    observation = _joined([core.observe() for core in cores_behind(env)])
    return take(observation, 0) if is_single(env) else observation


def uav_rewards(env: Any) -> Floats | None:
    """(B, M) the last step's own reward, if ``reward_fn`` gives one for each UAV."""
    parts = [core.reward and core.reward.by_uav for core in cores_behind(env)]
    return None if parts[0] is None else np.asarray(_joined(parts))


def _joined(parts: list[Any]) -> Any:
    if isinstance(parts[0], dict):
        return {name: _joined([part[name] for part in parts]) for name in parts[0]}
    return np.concatenate(parts)
