"""A trace's column of times as seconds from its start, and the moment that ``time=`` picks."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np

from ..errors import InputError
from ..utils.arrays import Floats
from .names import meaning
from .numerals import is_number, read_numbers
from .options import SECONDS, Options
from .stamps import CLOCK, DAY_AND_MONTH, DIGITS_ONLY, NO_DATE, NO_ZONE, OFFSET, Stamp, read_stamp
from .table import Cells, Doubt, quoted

_PAST_THE_HOUR = re.compile(r":([0-5]\d):([0-5]\d(?:\.\d+)?)(?![\d:,])")
_KEPT_STAMPS = 100_000
_DAY_S = SECONDS["days"]
_SPREADSHEET_1970_DAYS = 25_569
_SPREADSHEET_2100_DAYS = 73_051


@dataclass(frozen=True)
class Timeline:
    """Each row's time and the chosen moment, in seconds from the start."""

    times_s: Floats
    moment_s: float | None


def read_times(cells: Cells, mark: str, options: Options, notes: list[str]) -> Timeline:
    """Read numbers or time stamps, as the first row has them."""
    first = cells.texts[0]
    if options.frame_rate and options.time_unit:
        raise InputError("pass either frame_rate or time_unit")
    if options.frame_rate or (
        is_number(first) and (options.time_unit or not DIGITS_ONLY.fullmatch(first))
    ):
        timeline = _from_numbers(cells, mark, options, notes)
    else:
        timeline = _from_stamps(cells, options, notes)
    duration_s = timeline.times_s.max()
    if timeline.moment_s is not None and not 0 <= timeline.moment_s <= duration_s:
        raise InputError(
            f"time={options.time} is outside the trace; pass time=0 to time={duration_s:.12g}, or "
            f"a time stamp from {quoted(cells.texts[timeline.times_s.argmin()])} to "
            f"{quoted(cells.texts[timeline.times_s.argmax()])}"
        )
    return timeline


def _from_numbers(cells: Cells, mark: str, options: Options, notes: list[str]) -> Timeline:
    values = read_numbers(cells, mark)
    if options.frame_rate:
        values, options = values / options.frame_rate, replace(options, time_unit="s")
    elif meaning(cells.name).role == "frame" and not options.time_unit:
        raise InputError(
            f"{quoted(cells.name)} counts frames, not seconds; pass frame_rate=N, where N is the "
            "frames in a second"
        )
    unit = options.time_unit or meaning(cells.name).unit or _unit(cells, values, notes)
    if unit not in SECONDS:
        raise cells.fault(0, "in an unknown unit; pass time_unit=s, ms, min or h")
    # A spreadsheet keeps a date to the millisecond.
    zero, digits = (_SPREADSHEET_1970_DAYS, 3) if unit == "days" else (0, 6)
    start = float(values.min())
    times_s = ((values - start) * SECONDS[unit]).round(digits)
    if options.time is None:
        return Timeline(times_s, None)
    moment_s = _seconds(options.time)
    if moment_s is None:
        origin = Stamp((start - zero) * SECONDS[unit], OFFSET)
        moment_s = _moment_s(options, origin, bool(options.day_first))
    elif moment_s > times_s.max():
        moment_s = (moment_s - start) * SECONDS[unit]
    return Timeline(times_s, round(moment_s, digits))


def _unit(cells: Cells, values: Floats, notes: list[str]) -> str:
    """The unit of bare numbers: seconds, unless their size suggests another."""
    start, end = values.min(), values.max()
    if _SPREADSHEET_1970_DAYS < start < end < min(start + 31, _SPREADSHEET_2100_DAYS):
        raise cells.fault(
            0, "which could be a spreadsheet's date or seconds; pass time_unit=days or time_unit=s"
        )
    for unit in ("ns", "us", "ms"):
        if start * SECONDS[unit] > 1e8:
            notes.append(f"read {quoted(cells.name)} as Unix time in {unit}; time_unit=s overrides")
            return unit
    return "s"


def _from_stamps(cells: Cells, options: Options, notes: list[str]) -> Timeline:
    """Read the stamps with the day first and with the month first, where that could matter."""
    first = cells.texts[0]
    if (clock := CLOCK.fullmatch(first)) and not (clock[3] or clock[4] or options.time_unit):
        notes.append(
            Doubt(f"read {quoted(first)} as hours:minutes; time_unit=min reads minutes:seconds")
        )
    date = DAY_AND_MONTH.search(first)
    if options.day_first is not None:
        return _in_order(cells, options, options.day_first)
    doubtful = (row for row, text in enumerate(cells.texts.tolist()) if _has_day_and_month(text))
    row = next(doubtful, 0 if DAY_AND_MONTH.search(options.time or "") else None)
    if row is None or (date and date[2] == "."):
        return _in_order(cells, options, True)
    readings, faults = [], []
    for day_first in (True, False):
        try:
            readings.append(_in_order(cells, options, day_first))
        except InputError as fault:
            faults.append(fault)
    if not readings:
        raise faults[1] if date and int(date[3]) > 12 else faults[0]
    one, other = readings[0], readings[-1]
    if one.moment_s != other.moment_s or not np.array_equal(one.times_s, other.times_s):
        raise cells.fault(
            row,
            "and dates could have the day or the month first; pass day_first=True or "
            "day_first=False",
        )
    return one


def _has_day_and_month(text: str) -> bool:
    return text[4:5] != "-" and bool(DAY_AND_MONTH.search(text))  # The first test is the quicker.


def _in_order(cells: Cells, options: Options, day_first: bool) -> Timeline:
    read = lru_cache(_KEPT_STAMPS)(
        partial(read_stamp, day_first=day_first, minutes_first=options.time_unit == "min")
    )

    def read_quickly(text: str) -> Stamp | None:
        """Most rows differ from some other in their minutes and seconds alone."""
        found = _PAST_THE_HOUR.search(text)
        hour = found and read(f"{text[: found.start()]}:00:00{text[found.end() :]}")
        if not (found and hour):
            return read(text)
        return Stamp(hour.seconds + 60 * int(found[1]) + float(found[2]), hour.kind, hour.offset_s)

    seconds, kind = np.empty(len(cells.texts)), None
    for row, text in enumerate(cells.texts.tolist()):
        if (stamp := read_quickly(text)) is None:
            raise cells.fault(row, "not a time; write it as 2024-03-31 14:05:00")
        if stamp.kind != (kind := kind or stamp.kind):
            raise cells.fault(
                row, f"with {stamp.kind}, but the first time has {kind}; write all alike"
            )
        seconds[row] = stamp.seconds
    may_be_times_of_day = kind == NO_DATE and seconds.max() < _DAY_S
    if may_be_times_of_day and np.diff(np.unique(seconds)).max(initial=0) > _DAY_S / 2:
        raise cells.fault(int(seconds.argmin()), "perhaps after midnight; add dates to the times")
    start = read_quickly(cells.texts[seconds.argmin()])
    assert start is not None
    moment_s = None if options.time is None else _seconds(options.time)
    if options.time is not None and moment_s is None:
        moment_s = round(_moment_s(options, start, day_first), 6)
    return Timeline((seconds - start.seconds).round(6), moment_s)


def _seconds(time: str) -> float | None:
    try:
        seconds = float(time)
    except ValueError:
        return None
    return seconds if np.isfinite(seconds) and not DIGITS_ONLY.fullmatch(time) else None


def _moment_s(options: Options, start: Stamp, day_first: bool) -> float:
    """Seconds from ``start`` to ``time=``, which takes a missing date or zone from ``start``."""
    minutes_first = options.time_unit == "min" and start.kind == NO_DATE
    stamp = read_stamp(options.time or "", day_first=day_first, minutes_first=minutes_first)
    if stamp is None:
        raise InputError(
            f"time={options.time} is not a time; pass seconds from the start, as time=60, "
            "or a time stamp, as time=2024-03-31T14:05:00"
        )
    if stamp.kind == start.kind:
        return stamp.seconds - start.seconds
    elapsed_s = stamp.seconds - start.offset_s - start.seconds
    if stamp.kind == NO_DATE:
        return elapsed_s % _DAY_S
    if stamp.kind == NO_ZONE and start.kind != NO_DATE:
        return elapsed_s
    raise InputError(
        f"time={options.time} has {stamp.kind}, but the file's times have {start.kind}; "
        "write it as they are written"
    )
