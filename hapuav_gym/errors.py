"""The error for a user's mistake, and the wording that such errors share."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A setting, file or argument is wrong. The message is one line that names the cause."""


def did_you_mean(name: str, valid: Iterable[str]) -> str:
    """A hint that names the valid name nearest to ``name``."""
    nearest = get_close_matches(name.lower(), list(valid), n=1, cutoff=0.0)
    return f"did you mean {nearest[0]!r}?" if nearest else "there is none to choose from"
