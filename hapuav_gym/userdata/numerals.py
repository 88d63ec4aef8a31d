"""Numbers as people write them: either decimal mark, grouped digits, degrees and minutes."""

import math
import re
import unicodedata

import numpy as np

from ..utils.arrays import Floats
from .table import Cells, Texts

_OTHER_MARK = {".": ",", ",": "."}
_NUMBER = {
    mark: re.compile(
        rf"[+-]?(?=[{mark}]?\d)(\d*|[1-9]\d{{0,2}}([{group} '’]\d{{3}})+)"
        rf"([{mark}]\d*)?([eE][+-]?\d+)?"
    )
    for mark, group in _OTHER_MARK.items()
}
_ANGLE = re.compile(
    r"(?P<before>[NSEW+-]?) *(?P<degrees>[\d.,]+) *[°o]?"
    r"(?:(?<=[°o ]) *(?P<minutes>[\d.,]+) *['′’]?"
    r"(?:(?<=['′’ ]) *(?P<seconds>[\d.,]+) *(?:[\"”]|''|′′)?)?)? *(?P<after>[NSEW]?)"
)
_LARGEST = 1e20  # above Unix time in nanoseconds, and far below an overflow
MISSING = {"", "-", "na", "n/a", "#n/a", "nan", "null", "none", "<na>"}


def is_number(text: str) -> bool:
    """Whether the text is a number under either decimal mark."""
    return any(pattern.fullmatch(_plain(text)) for pattern in _NUMBER.values())


def decimal_mark(columns: list[Cells], delimiter: str, degrees: bool) -> str:
    """The mark of the first number that has only one reading, x and y being the first columns."""
    doubtful: tuple[Cells, int, str] | None = None
    whole_numbers = False
    for order, cells in enumerate(columns):
        marked = np.strings.find(cells.texts, ".") >= 0
        marked |= np.strings.find(cells.texts, ",") >= 0
        whole_numbers |= order < 2 and not marked.all()
        for row in map(int, np.flatnonzero(marked)):
            text = _plain(cells.texts[row])
            marks = [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(text)]
            written = "," if "," in text else "."
            if degrees and order < 2:
                return written
            if len(marks) == 1:
                return marks[0]
            if marks and not doubtful:
                doubtful = cells, row, written
    if not doubtful:
        return "."
    cells, row, written = doubtful
    customary = "," if delimiter == ";" else "."
    if written == customary and (delimiter == "," or not whole_numbers):
        return written
    raise cells.fault(
        row, "which could be thousands or a fraction; pass decimal=point or decimal=comma"
    )


def read_numbers(
    cells: Cells, mark: str, *, hemispheres: str = "", optional: bool = False
) -> Floats:
    """A column's values. Angles may end in one of two ``hemispheres``; missing values are NaN."""
    values = _read_plain(cells.texts, mark)
    for row in map(int, np.flatnonzero(~(np.abs(values) < _LARGEST))):
        text = _plain(cells.texts[row])
        values[row] = read_number(text, mark)
        if hemispheres and math.isnan(values[row]):
            values[row] = _angle(text, mark, hemispheres)
        if abs(values[row]) < _LARGEST or (optional and text.lower() in MISSING):
            continue
        if not math.isnan(values[row]):
            raise cells.fault(row, "which is too large; correct it or delete the row")
        if math.isfinite(read_number(text, _OTHER_MARK[mark])):
            raise cells.fault(row, f"but the decimal mark is {mark!r}; use one mark throughout")
        raise cells.fault(row, "not a number; correct it or delete the row")
    return values


def _read_plain(texts: Texts, mark: str) -> Floats:
    """All values at once if they are plainly written, or else NaNs."""
    if not any((np.strings.find(texts, sign) >= 0).any() for sign in (_OTHER_MARK[mark], "_")):
        try:
            plain = texts if mark == "." else np.strings.replace(texts, ",", ".")
            with np.errstate(over="ignore"):
                return plain.astype(np.float64)
        except ValueError:
            pass
    return np.full(len(texts), np.nan)


def _plain(text: str) -> str:
    if text.isascii():
        return text
    return re.sub("[−–]", "-", unicodedata.normalize("NFKC", text))


def read_number(text: str, mark: str) -> float:
    """One number with this decimal mark, or NaN."""
    if not _NUMBER[mark].fullmatch(text):
        return math.nan
    return float(re.sub(f"[{_OTHER_MARK[mark]} '’]", "", text).replace(",", "."))


def _angle(text: str, mark: str, hemispheres: str) -> float:
    """Degrees from such text as ``37.81° S`` or ``48°08'13.8"N``."""
    match = _ANGLE.fullmatch(text)
    if not match or (side := match["before"] + match["after"]) not in ("", *"+-", *hemispheres):
        return math.nan
    degrees, minutes, seconds = (
        read_number(match[part] or "0", mark) for part in ("degrees", "minutes", "seconds")
    )
    if minutes >= 60 or seconds > 60:
        return math.nan
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if side in ("-", "S", "W") else 1)
