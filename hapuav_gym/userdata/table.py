"""What every file format is read into: named columns of text."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import Any, Self

from numpy.typing import NDArray

from ..errors import InputError
from ..utils.arrays import Bools, Ints

Texts = NDArray[Any]  # of NumPy's StringDType
Rows = Iterator[tuple[int, list[str]]]  # a row's place in the file, and a cell for each name

_SAMPLE_ROWS, _MOST_LISTED = 1000, 40


class Doubt(str):
    """A note on a choice that may change what the file means."""


@dataclass
class Table:
    """A header, and rows that are read one by one, so that a limit can stop the reading."""

    header: list[str]
    rows: Rows
    noun: str  # what places count: line, feature or row
    delimiter: str = ","
    encoding_guessed: bool = False
    notes: list[str] = field(default_factory=list)
    tracked: bool = False  # whether the format's users come and go
    crs: str | None = None  # the coordinate system, known once all rows are read
    maybe_degrees: bool = False  # whether coordinates that look like degrees may be taken for them

    def sample(self) -> list[list[str]]:
        """The first rows, which stay to be read."""
        first = list(islice(self.rows, _SAMPLE_ROWS))
        self.rows = chain(first, self.rows)
        return [cells for _, cells in first]


@dataclass(frozen=True)
class Places:
    """Where in the file each row was."""

    noun: str
    numbers: Ints

    def name(self, row: int) -> str:
        """Such as ``line 7``."""
        return f"{self.noun} {self.numbers[row]}"

    def names(self, rows: Ints) -> str:
        """Such as ``line 7 and line 23``, or ``lines 2, 3, 5, 7 and 11``."""
        if len(rows) <= 2:
            return " and ".join(map(self.name, rows.tolist()))
        *numbers, last = map(str, self.numbers[rows[: _MOST_LISTED + 1]])
        more = len(rows) - len(numbers)
        return f"{self.noun}s {', '.join(numbers)} and {last if more == 1 else f'{more:,} more'}"


@dataclass(frozen=True)
class Cells:
    """The text of one column."""

    name: str
    texts: Texts
    places: Places

    def fault(self, row: int, problem: str) -> InputError:
        """The error for a bad cell."""
        text = self.texts[row]
        found = quoted(text) if text else "empty"
        return InputError(f"{self.places.name(row)}: {quoted(self.name)} is {found}, {problem}")

    def only(self, kept: Bools) -> Self:
        """Some of its rows."""
        return type(self)(
            self.name, self.texts[kept], Places(self.places.noun, self.places.numbers[kept])
        )


def listed(texts: Iterable[str], most: int = 12) -> str:
    """The first few of a file's names or values, each `quoted`."""
    texts = list(texts)
    return ", ".join(map(quoted, texts[:most])) + (", ..." if len(texts) > most else "")


def quoted(text: str) -> str:
    """A file's text, short and safe to print on one line."""
    shown = "".join(c if c.isprintable() else " " if c.isspace() else "?" for c in text[:40])
    return repr(shown + "..." * (len(text) > 40))
