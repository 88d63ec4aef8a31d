"""The error for a user's mistake, and the checks and wording that such errors share."""

import math
import warnings
from collections.abc import Iterable
from difflib import get_close_matches
from numbers import Integral, Real

_MOST_LISTED = 20


class InputError(ValueError):
    """A setting, file or argument is wrong. The message is one line that names the cause."""


class UnknownSetting(InputError, TypeError):
    """Also a ``TypeError`` in Python's usual words: libraries probe for keywords that way."""


class Caution(UserWarning):
    """A result may not mean what it seems to. The message names the cause and the fix."""


def warn(cautions: Iterable[str]) -> None:
    """Give each of these as a warning, once."""
    for caution in dict.fromkeys(cautions):
        warnings.warn(caution, Caution, stacklevel=3)


def did_you_mean(name: str, valid: Iterable[str]) -> str:
    """A hint: the valid name that is near ``name``, if one is."""
    valid, spelled = list(valid), name.lower()
    longer = [each for each in valid if len(spelled) > 2 and spelled in each.lower()]
    if near := get_close_matches(spelled, valid, n=1, cutoff=0.7) or sorted(longer, key=len):
        return f"did you mean {near[0]!r}?"
    return (
        f"choose from {', '.join(valid)}" if 0 < len(valid) <= _MOST_LISTED else "none is like it"
    )


def among(name: str, choices: Iterable[str]) -> str:
    """A hint that lists all the choices."""
    hint, listed = did_you_mean(name, choices := list(choices)), ", ".join(choices)
    return f"{hint} (choices: {listed})" if hint.endswith("?") else f"choose from {listed}"


def check_count(name: str, value: object, least: int = 1) -> int:
    """``value`` as an int, if it is a whole number of at least ``least``."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name}={value!r} should be a whole number of at least {least}")
    return int(value)


def check_positive(name: str, value: object) -> None:
    """Refuse anything but a finite number above zero."""
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < math.inf:
        raise InputError(f"{name}={value!r} should be a finite number above 0")


def check_number(name: str, value: object, least: float, most: float) -> float:
    """``value`` as a float, if it is a number in this range."""
    if isinstance(value, bool) or not isinstance(value, Real) or not least <= float(value) <= most:
        raise InputError(f"{name}={value!r} should be a number from {least:g} to {most:g}")
    return float(value)


def one_line(text: str) -> str:
    """The text without line breaks and control characters."""
    return "".join(c if c.isprintable() else " " for c in text)
