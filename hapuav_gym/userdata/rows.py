"""A table's chosen columns in memory, and which user each row belongs to."""

import itertools
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..utils.arrays import Ints
from ..utils.limits import MAX_USERS
from .columns import Columns, is_single, on_rivals
from .names import LABEL_RANK, TRACK_RANK, meaning
from .options import Options
from .table import Cells, Places, Table, Texts, quoted
from .text import ENCODING_FIX
from .users import row_numbers

_ROWS_AT_ONCE = 2000


def collect(table: Table, columns: Columns, options: Options) -> dict[int, Cells]:
    """The chosen columns, compactly. Reading stops as soon as there are too many users."""
    parts: dict[int, list[Texts]] = {
        column: [] for column in (*columns.index.values(), *columns.ids)
    }
    numbers: list[Ints] = []
    seen: dict[int, set[str]] = {
        column: set() for column in columns.ids * ("time" in columns.index)
    }
    limited = not (options.sample or "count" in columns.index or is_single(table.header, options))
    while rows := list(itertools.islice(table.rows, _ROWS_AT_ONCE)):
        numbers.append(np.array([number for number, _ in rows]))
        for column, kept in parts.items():
            texts = [row[column] for _, row in rows]
            if column in seen and len(seen[column]) <= MAX_USERS:
                seen[column].update(texts)
            try:
                kept.append(np.array(texts, dtype="T"))
            except UnicodeEncodeError as error:
                raise InputError(f"{quoted(error.object)} is not text; {ENCODING_FIX}") from None
        count = min(map(len, seen.values()), default=sum(map(len, numbers)))
        if limited and count > MAX_USERS:
            raise too_many(columns)
    if not numbers:
        raise InputError(f"holds no users; give each user a {table.noun}")
    places = Places(table.noun, np.concatenate(numbers))
    return {c: Cells(table.header[c], np.concatenate(parts.pop(c)), places) for c in list(parts)}


def too_many(columns: Columns) -> InputError:
    """The error for more users than the limit."""
    trace = (
        ""
        if columns.ids and "time" in columns.index
        else " or, if it is a trace, id_column=NAME and time_column=NAME"
    )
    return InputError(f"has more users than the limit of {MAX_USERS:,}; pass sample=1000{trace}")


class Identity(NamedTuple):
    """Who the users are."""

    ids: tuple[str, ...]  # in the order in which they first appear
    users: Ints  # each row's
    cells: Cells | None = None  # the column that tells


def identify(
    header: list[str], cells: dict[int, Cells], columns: Columns, options: Options, notes: list[str]
) -> Identity:
    """In a file with times, the best column whose values recur. Otherwise the best that tells."""
    count, timed = len(cells[columns.index["x"]].texts), "time" in columns.index
    if is_single(header, options):
        if not timed and count > 1:
            raise InputError(
                "id_column=single makes one user's trace of all rows; also pass time_column=NAME"
            )
        return Identity(("1",), np.zeros(count, np.int64))
    named = "id" in options.columns
    ranks = {column: 0 if named else meaning(header[column]).rank for column in columns.ids}
    firm = [column for column, rank in ranks.items() if rank != TRACK_RANK]
    tracks = [c for c, rank in ranks.items() if timed and rank != LABEL_RANK]
    recurring = (c for c in tracks if len(set(cells[c].texts.tolist())) < count)
    if (chosen := next(recurring, firm[0] if firm else None)) is None:
        return Identity(row_numbers(count), np.arange(count))
    notes += on_rivals(header, "id", chosen, [column for column in columns.ids if column != chosen])
    column, order = cells[chosen], dict[str, int]()
    users = np.fromiter(
        (order.setdefault(text, len(order)) for text in column.texts.tolist()), np.int64
    )
    if "" not in order and (timed or len(order) == count):
        if ranks[chosen] == LABEL_RANK and len(order) < count:
            notes.append(f"rows with the same {quoted(column.name)} were read as one user's trace")
        return Identity(tuple(order), users, column)
    if ranks[chosen] == LABEL_RANK and not timed:
        notes.append(f"{quoted(column.name)} does not tell users apart, so ids are row numbers")
        return Identity(row_numbers(count), np.arange(count))
    if "" in order:
        raise column.fault(
            int(np.argmax(users == order[""])), "so fill it in, or pass id_column=none"
        )
    row = int(np.argmax(users != np.arange(count)))
    raise RecurringIds(column.fault(row, f"as in {column.places.name(users[row])}"))


class RecurringIds(InputError):
    """Ids recur in a file without times. The message lacks its advice."""
