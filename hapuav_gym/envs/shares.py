"""Each UAV's share of a joint observation or action, for one agent on each."""

from typing import Any

import numpy as np
from gymnasium import spaces

from ..errors import InputError


def action_shares(space: spaces.Space[Any], n_uavs: int) -> list[spaces.Space[Any]]:
    """An action's first axis is shared out equally."""
    if not space.shape or space.shape[0] % n_uavs:
        raise InputError(
            f"the action's space {space} cannot be shared among {n_uavs} agents; give its first "
            "axis an entry for each UAV"
        )
    return _split(space, n_uavs)


def observation_shares(space: Any, n_uavs: int, in_blocks: bool) -> list[spaces.Space[Any]]:
    """Each agent sees its block, or its row of an array with one for each UAV; or else all."""
    if isinstance(space, spaces.Dict):
        parts = {name: observation_shares(part, n_uavs, False) for name, part in space.items()}
        return [spaces.Dict({name: parts[name][m] for name in parts}) for m in range(n_uavs)]
    has_rows = len(space.shape) > 1 and space.shape[0] == n_uavs
    return _split(space, n_uavs) if in_blocks or has_rows else [space] * n_uavs


def share_of(observation: Any, space: Any, uav: int) -> Any:
    """A copy of what one UAV sees of a joint observation, given that UAV's space."""
    if isinstance(observation, dict):
        return {name: share_of(part, space[name], uav) for name, part in observation.items()}
    if observation.shape == space.shape:
        return observation.copy()
    return observation.reshape(-1, *space.shape)[uav].copy()


def _split(space: Any, n_uavs: int) -> list[spaces.Space[Any]]:
    has_rows = len(space.shape) > 1 and space.shape[0] == n_uavs
    shape = space.shape[1:] if has_rows else (space.shape[0] // n_uavs, *space.shape[1:])

    def by_uav(values: Any) -> Any:
        return np.reshape(values, (n_uavs, *shape))

    if isinstance(space, spaces.Box):
        limits = zip(by_uav(space.low), by_uav(space.high), strict=True)
        return [spaces.Box(low, high, dtype=space.dtype.type) for low, high in limits]
    if isinstance(space, spaces.MultiBinary):
        return [spaces.MultiBinary(shape) for _ in range(n_uavs)]
    choices = zip(by_uav(space.nvec), by_uav(space.start), strict=True)
    if shape == (1,):
        return [spaces.Discrete(count.item(), start=start.item()) for count, start in choices]
    return [spaces.MultiDiscrete(count, start=start) for count, start in choices]
