"""Checks of arrays against Gymnasium's spaces. ``what`` names the array in any error."""

from typing import Any

import numpy as np
from gymnasium import spaces

from ..errors import InputError
from ..utils.arrays import Floats

ARRAY_SPACES = (spaces.Box, spaces.Discrete, spaces.MultiDiscrete, spaces.MultiBinary)
"""The spaces whose members are one array."""


def limits_of(space: spaces.Space[Any]) -> tuple[Any, Any]:
    """The least and the greatest value of each entry."""
    if isinstance(space, spaces.Box):
        return space.low, space.high
    if isinstance(space, spaces.Discrete):
        return space.start, space.start + space.n - 1
    if isinstance(space, spaces.MultiDiscrete):
        return space.start, space.start + space.nvec - 1
    return 0, 1


def as_numbers(result: Any, what: str) -> Floats:
    """The result as an array of finite numbers."""
    if result is None:
        raise InputError(f"{what} is None, not an array; is a return missing?")
    try:
        values = np.asarray(result, np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} should be an array of numbers: {error}") from None
    if not np.isfinite(values).all():
        raise InputError(f"{what} holds NaN or infinity")
    return values


def check_shape(values: Floats, what: str, *shapes: tuple[int, ...]) -> None:
    """Refuse an array that has none of these shapes, whose first axis is the worlds."""
    if values.shape not in shapes:
        raise InputError(
            f"{what} has shape {values.shape}, not {' or '.join(map(str, shapes))}; the first "
            f"axis is for the batch's {shapes[0][0]} world{'s' if shapes[0][0] > 1 else ''}"
        )


def as_members(values: Floats, space: spaces.Space[Any], what: str) -> Any:
    """A new array of the space's type, if each of its rows lies in the space."""
    with np.errstate(over="ignore", invalid="ignore"):
        members = values.astype(space.dtype)
    low, high = limits_of(space)
    if members.dtype.kind == "f":
        inside = (low <= members) & (members <= high) & np.isfinite(members)
    else:
        inside = (low <= values) & (values <= high) & (members == values)
    if not inside.all():
        raise InputError(f"{what} holds {values[~inside][0]:g}, which is outside its space {space}")
    return members
