"""Users' text as labels in a figure."""

import textwrap

from ..drawing.style import plain
from ..errors import one_line
from .tables import fold

_MOST_LINES = 2


def folded(text: str, width: int = 34) -> str:
    """The text on at most two lines of this many characters, and never read as mathematics."""
    parts = fold(one_line(text), width).split("\n")
    lines = [line for part in parts for line in textwrap.wrap(part, width)]
    label = "\n".join(map(plain, lines[:_MOST_LINES]))
    return f"{label}…" if len(lines) > _MOST_LINES else label
