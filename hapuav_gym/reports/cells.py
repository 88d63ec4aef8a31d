"""CSV files whose text stays text when a spreadsheet opens them."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path

from ..errors import one_line
from ..utils.files import atomic

_FORMULA_STARTS = tuple("=+-@＝＋－＠")


def spreadsheet_text(text: str) -> str:
    """Text with spaces for control characters, and an apostrophe before a would-be formula."""
    text = one_line(text)
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    """Write UTF-8 CSV atomically. Text is quoted, and no spreadsheet takes it for a formula.

    Args:
        path: The file, which is replaced if it exists.
        header: The columns' names.
        rows: The cells of each row. ``None`` gives an empty cell.
    """
    with atomic(path) as partial, partial.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
        writer.writerow(map(spreadsheet_text, header))
        for row in rows:
            writer.writerow(spreadsheet_text(c) if isinstance(c, str) else c for c in row)
