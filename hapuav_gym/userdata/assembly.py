"""From a table of text to `Users`."""

import itertools
from dataclasses import replace

import numpy as np

from ..arrays import Floats, Ints
from ..errors import InputError
from ..limits import MAX_USERS
from .columns import Columns, choose_columns
from .numerals import decimal_mark, is_number
from .options import Options
from .positions import read_ground, read_heights
from .stamps import CLOCK
from .table import Cells, Places, Table, Texts, quoted
from .text import ENCODING_FIX, check_ids
from .times import read_times
from .tracks import Tracks
from .users import DEFAULT_HEIGHT_M, Users, row_numbers, standing

_ROWS_AT_ONCE = 2000


def assemble(table: Table, options: Options) -> Users:
    """Read the table's rows as users."""
    columns = choose_columns(table.header, options)
    notes = [*table.notes, *columns.notes]
    cells = _collect(table, columns)
    numeric = [cells[role] for role in ("x", "y", "height") if role in cells]
    if "time" in cells and is_number(cells["time"].texts[0]):
        numeric.append(cells["time"])
    mark = options.decimal or decimal_mark(numeric, table.delimiter, bool(columns.degrees))
    ground_m, frame = read_ground(cells["x"], cells["y"], mark, columns.degrees, notes)
    heights_m = np.full(len(ground_m), DEFAULT_HEIGHT_M)
    if "height" in cells:
        heights_m = read_heights(cells["height"], mark, notes)
    positions_m = np.column_stack([ground_m, heights_m])

    ids, users = _identify(cells, columns, notes)
    notes += check_ids(ids, table.encoding_guessed)
    if len(ids) == len(users):
        if options.time is not None:
            raise InputError(
                f"time={options.time} needs a trace, whose ids recur at several times; leave it "
                "out, or pass id_column=NAME and time_column=NAME"
            )
        return Users(ids, tuple(notes), standing(positions_m), frame)
    if columns.ids_are_labels:
        notes.append(f"rows with the same {quoted(cells['id'].name)} were read as one user's trace")
    timeline = read_times(_with_dates(cells), mark, options, notes)
    tracks = _tracks(users, timeline.times_s, positions_m, cells["id"])
    if timeline.moment_s is not None:
        tracks = standing(tracks.at(timeline.moment_s))
    return Users(ids, tuple(notes), tracks, frame)


def _collect(table: Table, columns: Columns) -> dict[str, Cells]:
    """The chosen columns, compactly. Reading stops as soon as there are too many users."""
    parts: dict[str, list[Texts]] = {role: [] for role in columns.index}
    numbers: list[Ints] = []
    users: set[str | int] = set()
    is_trace = "id" in parts and "time" in parts
    while rows := list(itertools.islice(table.rows, _ROWS_AT_ONCE)):
        if is_trace:
            users.update(row[columns.index["id"]] for _, row in rows)
        else:
            users.update(range(len(users), len(users) + len(rows)))
        if len(users) > MAX_USERS:
            raise InputError(
                f"has more users than the limit of {MAX_USERS:,}; take a sample or, if it is a "
                "trace, pass id_column=NAME and time_column=NAME"
            )
        numbers.append(np.array([number for number, _ in rows]))
        for role, column in columns.index.items():
            try:
                parts[role].append(np.array([row[column] for _, row in rows], dtype="T"))
            except UnicodeEncodeError as error:
                raise InputError(f"{quoted(error.object)} is not text; {ENCODING_FIX}") from None
    if not numbers:
        raise InputError(f"holds no users; give each user a {table.noun}")
    places = Places(table.noun, np.concatenate(numbers))
    return {
        role: Cells(table.header[column], np.concatenate(parts.pop(role)), places)
        for role, column in columns.index.items()
    }


def _identify(
    cells: dict[str, Cells], columns: Columns, notes: list[str]
) -> tuple[tuple[str, ...], Ints]:
    """The ids in the order in which they first appear, and each row's user."""
    count = len(cells["x"].texts)
    if "id" not in cells:
        if "time" in cells:
            notes.append(
                f"{quoted(cells['time'].name)} is unused and each row is a user, as there are no "
                "ids; for a trace, pass id_column=NAME"
            )
        return row_numbers(count), np.arange(count)
    column = cells["id"]
    order: dict[str, int] = {}
    users = np.fromiter((order.setdefault(text, len(order)) for text in column.texts), np.int64)
    repeated = len(order) < count and "time" not in cells
    if "" not in order and not repeated:
        return tuple(order), users
    if columns.ids_are_labels and "time" not in cells:
        notes.append(f"{quoted(column.name)} does not tell users apart, so ids are row numbers")
        return row_numbers(count), np.arange(count)
    if "" in order:
        raise column.fault(
            int(np.argmax(users == order[""])), "so fill it in, or pass id_column=none"
        )
    row = int(np.argmax(users != np.arange(count)))
    raise column.fault(
        row,
        f"as in {column.places.name(users[row])}; for a trace pass time_column=NAME, or else "
        "id_column=NAME, or id_column=none to make each row a user",
    )


def _with_dates(cells: dict[str, Cells]) -> Cells:
    """The times, joined to their dates if those have a column of their own."""
    times = cells["time"]
    if "date" not in cells or not CLOCK.match(times.texts[0]):
        return times
    for column in (cells["date"], times):
        for row in np.flatnonzero(column.texts == "")[:1]:
            raise column.fault(row, "so fill it in or delete the row")
    return replace(times, texts=cells["date"].texts + " " + times.texts)


def _tracks(users: Ints, times_s: Floats, positions_m: Floats, ids: Cells) -> Tracks:
    """Sort the samples. A repeated one counts once; two places at one time are refused."""
    order = np.lexsort((times_s, users))
    users, times_s, positions_m = users[order], times_s[order], positions_m[order]
    repeats = (np.diff(users) == 0) & (np.diff(times_s) == 0)
    for clash in np.flatnonzero(repeats & np.diff(positions_m, axis=0).any(axis=1))[:1]:
        raise ids.fault(
            order[clash + 1],
            f"who is elsewhere at the same time in {ids.places.name(order[clash])}; delete one "
            "row, write the times more finely, or pass id_column=none to make each row a user",
        )
    kept = np.append(True, ~repeats)
    return Tracks(users[kept], times_s[kept], positions_m[kept])
