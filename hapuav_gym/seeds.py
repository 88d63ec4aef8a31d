"""The seeds of layouts. Training, validation and evaluation each have a range of their own."""

from numbers import Integral

from .errors import InputError

VALIDATION_SEED = 2**61
"""Validation layout i is that of ``env.reset(seed=VALIDATION_SEED + i)``."""

EVALUATION_SEED = 2**62
"""Evaluation layout i is that of ``env.reset(seed=EVALUATION_SEED + i)``."""


def check_seed(seed: int) -> int:
    """A user's seed, which every library takes and which stays far below the ranges above."""
    if isinstance(seed, bool) or not isinstance(seed, Integral) or not 0 <= seed < 2**32:
        raise InputError(f"seed={seed!r} should be a whole number from 0 to {2**32 - 1}")
    return int(seed)
