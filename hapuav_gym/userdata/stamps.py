"""One date or time of day, in the usual spellings."""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from typing import NamedTuple

DAY_AND_MONTH = re.compile(r"(?<![\d./:-])(\d\d?)([./-])(\d\d?)\2(\d{4}|\d\d)\b,?")
DATE = re.compile(r"\d{1,4}([./-])\d\d?\1\d{1,4}")
CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d))?([.,]\d+)?")
DIGITS_ONLY = re.compile(r"((?:19|20)\d\d[01]\d[0-3]\d)([0-2]\d[0-5]\d(?:[0-5]\d)?)")
NO_DATE = "no date"
NO_ZONE = "no time zone"
OFFSET = "a UTC offset"


class Stamp(NamedTuple):
    """A time. Stamps can be compared only if they are of one kind."""

    seconds: float  # since 1970, or since midnight if there is no date
    kind: str
    offset_s: float = 0.0


def read_stamp(text: str, *, day_first: bool, minutes_first: bool) -> Stamp | None:
    """The time that the text spells, if any. The machine's own time zone plays no part."""
    if clock := CLOCK.fullmatch(text):
        first, second, third, fraction = clock.groups()
        seconds = int(first) * 60.0 + int(second)
        if third or not (fraction or minutes_first):
            seconds = seconds * 60 + int(third or 0)
        return Stamp(seconds + float((fraction or "0").replace(",", ".")), NO_DATE)
    if digits := DIGITS_ONLY.fullmatch(text):
        text = "T".join(digits.groups())
    elif date := DAY_AND_MONTH.search(text):
        day, month = (date[1], date[3]) if day_first else (date[3], date[1])
        if int(month) > 12:
            return None
        year = date[4] if len(date[4]) == 4 else f"20{date[4]}"
        text = text.replace(date[0], f"{year}-{month:0>2}-{day:0>2}")
    try:
        return _stamp(datetime.fromisoformat(text), NO_ZONE)
    except ValueError:
        return _read_loosely(text)


def _read_loosely(text: str) -> Stamp | None:
    from dateutil import parser

    kind = NO_ZONE

    def zone(name: str | None, offset_s: int | None) -> tzinfo | None:
        nonlocal kind
        if offset_s is not None:
            return timezone(timedelta(seconds=offset_s))
        if name:
            kind = f"the time zone {name}"
        return None

    # dateutil reads GMT+1 as POSIX does, west of Greenwich; logs mean east.
    text = re.sub(r"(GMT|UTC)(?=[+-]\d)|\(.*\)$", "", text)
    try:
        moment = parser.parse(text, default=datetime.min, tzinfos=zone)
    except (ValueError, ArithmeticError):
        return None
    if moment.year > 1:
        return _stamp(moment, kind)
    if moment.date() == datetime.min.date() and ":" in text:
        return Stamp(_stamp(moment.replace(year=1970), kind).seconds, NO_DATE)
    return None


def _stamp(moment: datetime, kind: str) -> Stamp:
    offset = moment.utcoffset()
    if offset is None:
        return Stamp(moment.replace(tzinfo=UTC).timestamp(), kind)
    return Stamp(moment.timestamp(), OFFSET, offset.total_seconds())
