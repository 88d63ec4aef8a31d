"""The error for a user's mistake, and the wording that such errors share."""

from collections.abc import Iterable
from difflib import get_close_matches
from numbers import Integral


class InputError(ValueError):
    """A setting, file or argument is wrong. The message is one line that names the cause."""


def did_you_mean(name: str, valid: Iterable[str]) -> str:
    """A hint that names the valid name nearest to ``name``."""
    nearest = get_close_matches(name.lower(), list(valid), n=1, cutoff=0.0)
    return f"did you mean {nearest[0]!r}?" if nearest else "there is none to choose from"


def check_count(name: str, value: object, least: int = 1) -> int:
    """``value`` as an int, if it is a whole number of at least ``least``."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name}={value!r} should be a whole number of at least {least}")
    return int(value)
