"""From a table of text to `Users`."""

from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..utils.arrays import Floats
from ..utils.limits import MAX_USERS
from .advice import guess_trace
from .columns import Columns, choose_columns
from .counts import copied_ids, copies, read_counts
from .numerals import decimal_mark, is_number
from .options import Options
from .positions import on_third_column, read_ground, read_heights
from .rows import Identity, RecurringIds, collect, identify, too_many
from .stamps import CLOCK
from .table import Cells, Doubt, Table, quoted
from .text import check_ids
from .times import Timeline, read_times
from .tracks import Tracks
from .users import DEFAULT_HEIGHT_M, Users, standing

_MOSTLY_THERE = 0.9
_MOST_CLASHES = 0.2
_AS_A_TRACE = "id_column=NAME and time_column=NAME"


def assemble(table: Table, options: Options) -> Users:
    """Read the table's rows as users."""
    sample, notes = table.sample(), table.notes
    columns = choose_columns(table.header, sample, options)
    notes += columns.notes
    cells, index = collect(table, columns, options), columns.index
    numeric = [cells[index[role]] for role in ("x", "y", "height", "count") if role in index]
    if "time" in index and is_number(cells[index["time"]].texts[0]):
        numeric.append(cells[index["time"]])
    mark = options.decimal or decimal_mark(numeric, table.delimiter, bool(columns.degrees))
    counts = np.ones(len(numeric[0].texts))
    if "count" in index:
        counts = read_counts(cells[index["count"]], mark, notes)
        cells, counts = {c: each.only(counts > 0) for c, each in cells.items()}, counts[counts > 0]

    x, y = cells[index["x"]], cells[index["y"]]
    try:
        ground_m, frame, kept = read_ground(x, y, mark, columns.degrees, table, options)
    except InputError as error:
        raise InputError(
            f"{error}{_also_missing(table, sample, cells, columns, mark, options)}"
        ) from None
    if not kept.all():
        cells, ground_m, counts = (
            {c: each.only(kept) for c, each in cells.items()},
            ground_m[kept],
            counts[kept],
        )
    heights_m = np.full(len(ground_m), DEFAULT_HEIGHT_M)
    if "height" in index:
        heights_m = read_heights(cells[index["height"]], mark, notes)
        if len(table.header) == 3 and not options.columns.keys() & {"height", "count"}:
            notes += on_third_column(cells[index["height"]], x, y, frame.on_earth)
    positions_m = np.column_stack([ground_m, heights_m])

    who, timeline = _who_and_when(table, sample, cells, columns, mark, options)
    ids, tracked = (
        who.ids,
        (table.tracked or columns.framed) if options.tracked is None else options.tracked,
    )
    tracks = (
        standing(positions_m)
        if timeline is None
        else _tracks(who, timeline, positions_m, cells[index["time"]], notes)
    )
    if options.sample or "count" in index:
        times = copies(cells.get(index.get("count", -1)), counts, who, options.sample, notes)
        ids, tracks = copied_ids(ids, times), tracks.repeated(times)
    if len(ids) > MAX_USERS:
        raise too_many(columns)
    if timeline is None:
        return Users(ids, tuple(notes), tracks, frame)
    if options.tracked is None and not tracked:
        notes += _on_presence(tracks, timeline, options)
    users = Users(ids, tuple(notes), tracks, frame, tracked)
    return users if timeline.moment_s is None else users.standing_at(timeline.moment_s)


def _who_and_when(
    table: Table,
    sample: list[list[str]],
    cells: dict[int, Cells],
    columns: Columns,
    mark: str,
    options: Options,
) -> tuple[Identity, Timeline | None]:
    """The users, and the rows' times if they form a trace."""
    index, notes = columns.index, table.notes

    def advice() -> str | None:
        return guess_trace(table.header, sample, index["x"], index["y"])

    try:
        who = identify(table.header, cells, columns, options, notes)
    except RecurringIds as error:
        fix = f"for a trace pass {advice() or _AS_A_TRACE}, or else id_column=none"
        raise InputError(f"{error}; {fix} to make each row a user") from None
    notes += check_ids(who.ids, table.encoding_guessed)
    if len(who.ids) < len(who.users):
        return who, read_times(_with_dates(cells, index), mark, options, notes)
    asked = {
        "time": options.time,
        "frame_rate": options.frame_rate,
        "presence": options.tracked and "tracked",
    }
    for name in filter(asked.get, asked):
        raise InputError(
            f"{name}={asked[name]} needs a trace, whose ids recur at several times; leave it out, "
            f"or pass {advice() or _AS_A_TRACE}"
        )
    if not any(options.columns.get(role, "").lower() == "none" for role in ("id", "time")):
        notes += _on_standing(advice(), cells.get(index.get("time", -1)), who)
    return who, None


def _on_standing(advice: str | None, times: Cells | None, who: Identity) -> list[str]:
    """A note if the rows may be a trace after all."""
    if who.cells is not None and advice and "id_column=single" in advice:
        advice = advice if all(name.isdecimal() for name in who.ids[:100]) else None
    recur = times is not None and 1 < len(set(times.texts.tolist())) < len(times.texts)
    if not (advice or recur or (times is not None and who.cells is None)):
        return []
    unused = f"{quoted(times.name)} is unused and " if times is not None else ""
    fix = advice or "id_column=NAME, the column that tells users apart, if there is one"
    return [Doubt(f"{unused}each row was read as a user who stands still; for a trace, pass {fix}")]


def _also_missing(
    table: Table,
    sample: list[list[str]],
    cells: dict[int, Cells],
    columns: Columns,
    mark: str,
    options: Options,
) -> str:
    """What else would stop the reading or change its meaning, so that one step mends all."""
    height, x, y = (cells.get(columns.index.get(role, -1)) for role in ("height", "x", "y"))
    if height is not None and x is not None and y is not None and len(table.header) == 3:
        table.notes += on_third_column(height, x, y, True)
    try:
        _who_and_when(table, sample, cells, columns, mark, options)
    except InputError as error:
        table.notes.append(Doubt(error))
    return "".join(f". Also, {note}" for note in table.notes if isinstance(note, Doubt))


def _with_dates(cells: dict[int, Cells], index: dict[str, int]) -> Cells:
    """The times, joined to their dates if those have a column of their own."""
    times = cells[index["time"]]
    if "date" not in index or not CLOCK.match(times.texts[0]):
        return times
    for column in (dates := cells[index["date"]], times):
        for row in np.flatnonzero(column.texts == "")[:1]:
            raise column.fault(row, "so fill it in or delete the row")
    return replace(times, texts=dates.texts + " " + times.texts)


def _tracks(
    who: Identity, timeline: Timeline, positions_m: Floats, times: Cells, notes: list[str]
) -> Tracks:
    """Sort the samples. Of a user's samples at one time the first counts, unless many disagree."""
    order = np.lexsort((timeline.times_s, who.users))
    users, times_s, positions_m = who.users[order], timeline.times_s[order], positions_m[order]
    repeats = (np.diff(users) == 0) & (np.diff(times_s) == 0)
    clashes = np.flatnonzero(repeats & np.diff(positions_m, axis=0).any(axis=1))
    if len(clashes) > _MOST_CLASHES * len(users):
        raise (who.cells or times).fault(
            order[clashes[0] + 1],
            f"who is elsewhere at the same time in {times.places.name(order[clashes[0]])}; write "
            "the times more finely, or pass id_column=none to make each row a user",
        )
    if len(clashes):
        where = times.places.names(np.sort(order[clashes + 1]))
        notes.append(f"left out {where}: the same user is elsewhere at the same time")
    kept = np.append(True, ~repeats)
    return Tracks(users[kept], times_s[kept], positions_m[kept])


def _on_presence(tracks: Tracks, timeline: Timeline, options: Options) -> list[str]:
    """A note if many users are counted at times when the file does not follow them."""
    count, duration_s = len(tracks.from_s), timeline.times_s.max()
    if timeline.moment_s is not None:
        there, when = float(tracks.cover(timeline.moment_s).sum()), f"at time={options.time}"
    else:
        there = (tracks.until_s - tracks.from_s).sum() / duration_s if duration_s else count
        when = "at a time, on average"
    if there >= _MOSTLY_THERE * count:
        return []
    tracked = f"only {there:.{0 if there >= 10 else 1}f}".removesuffix(".0")
    return [
        Doubt(
            f"{tracked} of the {count:,} users are tracked {when}, but all count as present; pass "
            "presence=tracked to leave the others out, or presence=always"
        )
    ]
