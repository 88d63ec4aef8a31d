"""CSV, TSV and their kin: finding the delimiter and the header, and reading the rows."""

import csv
import itertools
import re
from collections.abc import Iterable, Iterator
from typing import TextIO

from ...errors import InputError
from ..columns import is_header
from ..names import is_unit, meaning
from ..numerals import is_number
from ..options import Options
from ..table import Table, quoted
from .wkt import POINT

_DELIMITERS = "\t;|, "
_HEADER_WITHIN_LINES = 100
_MAX_LINE_CHARACTERS = 100_000
_COMMENT = re.compile(r"#(?!\w+[\t;|,])|```")  # but #1 may be an id
_SUMMARY = re.compile(r"((grand|sub) ?)?(totals?|sum|summe|gesamt|average|mean):?", re.IGNORECASE)


def read_delimited(file: TextIO, options: Options, encoding_guessed: bool) -> Table:
    """The table in a text file that was opened with universal line ends."""
    lines = _lines(file)
    top = list(itertools.islice(lines, _HEADER_WITHIN_LINES))
    named = _named_header(top, options) or _unknown_header(top)
    delimiter, header, used = named or _no_header(top, options)
    rows = _rows(itertools.chain(top[used:], lines), used, delimiter, header)
    if first := next(rows, None):
        if _holds_units(first[1]):
            header = [
                f"{name} ({unit})" if is_unit(unit) and not meaning(name).unit else name
                for name, unit in zip(header, first[1], strict=True)
            ]
        else:
            rows = itertools.chain([first], rows)
    notes = [f"read the columns as {', '.join(header)}, as there is no header"]
    notes = [] if named or header[0] != "x" else notes
    return Table(header, rows, "line", delimiter, encoding_guessed, notes)


def _lines(file: TextIO) -> Iterator[str]:
    for number, line in enumerate(iter(lambda: file.readline(_MAX_LINE_CHARACTERS), ""), 1):
        if len(line) == _MAX_LINE_CHARACTERS:
            raise InputError(f"line {number} is too long for a table; give each user a line")
        yield line.replace("\0", "").lstrip("\ufeff")


def _record(lines: list[str], delimiter: str) -> tuple[list[str], int]:
    """The first record's cells, without a comment sign before them, and the lines that it takes."""
    reader = csv.reader(
        [lines[0].removeprefix("# "), *lines[1:]], delimiter=delimiter, skipinitialspace=True
    )
    try:
        return [cell.strip() for cell in next(reader, [])], reader.line_num
    except csv.Error:
        return [], 1


def _named_header(top: list[str], options: Options) -> tuple[str, list[str], int] | None:
    """The delimiter, the header and the lines up to its end, if a line names the coordinates."""
    # Spaces come last: they would make a header of the title "Latitude and longitude of users".
    for delimiters in (_DELIMITERS[:-1], " "):
        for start, delimiter in itertools.product(range(len(top)), delimiters):
            header, length = _record(top[start:], delimiter)
            if _is_data(header) or not is_header(header, options):
                continue
            for number, line in enumerate(top[:start], 1):
                cells, _ = _record([line], delimiter)
                if len(cells) == len(header) and _is_data(cells) and not _COMMENT.match(line):
                    raise InputError(
                        f"line {number} holds data, but the header is on line {start + 1}; "
                        "move the header above the data"
                    )
            return delimiter, header, start + length
    return None


def _unknown_header(top: list[str]) -> tuple[str, list[str], int] | None:
    """As `_named_header`, for names that only the options can give a meaning."""
    start, delimiter, cells = _first_record(top)
    if any(map(is_number, cells)) or _is_data(cells):
        return None
    return delimiter, cells, start + 1


def _no_header(top: list[str], options: Options) -> tuple[str, list[str], int]:
    """As `_named_header`, for a file that starts with its data."""
    start, delimiter, cells = _first_record(top)
    count = len(list(itertools.takewhile(is_number, cells)))
    if "x" in options.columns or count not in (2, 3) or any(cells[count:]):
        return delimiter, [f"column {number}" for number in range(1, len(cells) + 1)], start
    return delimiter, ["x", "y", "z"][:count], start


def _first_record(top: list[str]) -> tuple[int, str, list[str]]:
    """The first line that is no comment, split by the delimiter that suits the data."""
    filled = [start for start, line in enumerate(top) if line.strip() and not _COMMENT.match(line)]
    if not filled:
        raise InputError("is empty; it needs a header and a line for each user")
    trials = list(itertools.product(filled, _DELIMITERS))
    delimiter = next(
        itertools.chain(
            (mark for start, mark in trials if _is_data(_record([top[start]], mark)[0])),
            (mark for start, mark in trials if mark in top[start]),
        ),
        ",",
    )
    return filled[0], delimiter, _record([top[filled[0]]], delimiter)[0]


def _holds_units(cells: list[str]) -> bool:
    """Whether a row gives the columns' units, with dashes for those that have none."""
    if all(is_unit(cell) or not cell.strip("()[]-–—") for cell in cells):
        return True
    return sum(map(is_unit, cells)) >= 2 and not any(map(is_number, cells))


def _is_data(cells: list[str]) -> bool:
    return sum(map(is_number, cells)) >= 2 or any(map(POINT.fullmatch, cells))


def _rows(
    lines: Iterable[str], lines_before: int, delimiter: str, header: list[str]
) -> Iterator[tuple[int, list[str]]]:
    """Each row with its first line. Only empty lines, comments and repeated headers are passed."""
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    width, next_line = len(header), lines_before + 1
    last: tuple[int, list[str]] = (0, [])
    try:
        for record in reader:
            line, next_line = next_line, lines_before + reader.line_num + 1
            cells = [cell.strip() for cell in record]
            if not any(cells) or cells == header:
                continue
            if len(cells) == 1 and _COMMENT.match(cells[0]):
                continue
            if len(cells) != width:
                if any(cells[width:]):
                    raise InputError(
                        f"line {line} has {len(cells)} values for {width} columns; put quotes "
                        f"round any value that has {delimiter!r} in it"
                    )
                cells = (cells + [""] * width)[:width]
            last = line, cells
            yield last
    except csv.Error as error:
        raise InputError(f"line {next_line} has a stray quote ({error}); remove it") from None
    if _SUMMARY.fullmatch(label := next(filter(None, last[1]), "")):
        raise InputError(f"line {last[0]} is a summary ({quoted(label)}), not a user; delete it")
