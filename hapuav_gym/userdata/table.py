"""What every file format is read into: named columns of text."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from ..arrays import Ints
from ..errors import InputError

Texts = NDArray[Any]  # of NumPy's StringDType


@dataclass(frozen=True)
class Table:
    """A header, and rows that are read one by one, so that a limit can stop the reading."""

    header: list[str]
    rows: Iterator[tuple[int, list[str]]]  # a row's place in the file, and a cell for each name
    noun: str  # what places count: line, feature or row
    delimiter: str = ","
    encoding_guessed: bool = False
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Places:
    """Where in the file each row was."""

    noun: str
    numbers: Ints

    def name(self, row: int) -> str:
        """Such as ``line 7``."""
        return f"{self.noun} {self.numbers[row]}"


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


def quoted(text: str) -> str:
    """A file's text, short and safe to print on one line."""
    return repr(text if len(text) <= 40 else text[:40] + "...")
