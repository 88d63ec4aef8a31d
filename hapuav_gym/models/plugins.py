"""Checks on what a user's own channel, mobility or association rule returns."""

from typing import Any

import numpy as np

from ..errors import InputError
from ..utils.arrays import Floats


def checked(result: Any, shape: tuple[int, ...], what: str, least: float = -np.inf) -> Floats:
    """``result`` as finite numbers of this shape, none below ``least``."""
    try:
        values = np.asarray(result, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"{what} should be an array of shape {shape}") from None
    if values.shape != shape:
        raise InputError(f"{what} has shape {values.shape}, not {shape}")
    wrong = ~(np.isfinite(values) & (values >= least))
    if wrong.any():
        floor = f" and at least {least:g}" if np.isfinite(least) else ""
        raise InputError(f"{what} holds {values[wrong][0]}; it should be finite{floor}")
    return values
