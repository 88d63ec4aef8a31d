"""Options to suggest, from the first rows of a file whose names do not tell what its columns are.

Nothing is read by these guesses. They only word a message, whose advice must work as it stands.
"""

import itertools
import math
import re

import numpy as np

from ..utils.arrays import Floats
from .names import in_words, meaning
from .numerals import is_number
from .stamps import CLOCK, DATE, read_stamp

_UNIX_2000_S = 9e8
_MOST_COLUMNS = 16
_HINTS = ((r"(lon|lng|long|longitude)\b", r"(lat|latitude)\b"), (r"\bx\b", r"\by\b"))
_ENOUGH_ROWS = 10  # of a user, to tell a track from scattered events


def spelled(header: list[str], column: int) -> str:
    """A column as an option takes it: by its name if that is one plain word, or else its number."""
    name = header[column]
    plain = re.fullmatch(r"[^\W\d]\w*", name) and name.lower() not in ("none", "single")
    return name if plain and header.count(name) == 1 else str(column + 1)


def guess_options(header: list[str], sample: list[list[str]]) -> str | None:
    """A sentence with all that the file seems to need, if two columns look like positions."""
    read = map(_numbers, list(zip(*sample, strict=True))[:_MOST_COLUMNS])
    numbers = {c: v for c, v in enumerate(read) if v is not None and np.abs(v).max() < _UNIX_2000_S}
    by_name = _hinted(header, list(numbers))
    if not (pair := by_name or _likeliest(numbers)):
        return None
    x, y = pair
    points = np.column_stack([numbers[x], numbers[y]])
    middle, check = np.abs(np.median(points, axis=0)), ""
    digits = max(len(row[x].replace(",", ".").partition(".")[2]) for row in sample)
    near = np.median(np.abs(points - np.median(points, axis=0))) < 0.3
    named_degrees = by_name and re.search(_HINTS[0][1], in_words(header[y]))
    degrees = (named_degrees or (digits >= 3 and near)) and (np.sort(middle) <= (90, 180)).all()
    if degrees and middle[1] > 90:
        x, y = y, x
    elif degrees and middle[0] <= 90 and not by_name:
        check = f"; swap x and y if column {x + 1} is the latitude"
    where = f"x_column={spelled(header, x)} y_column={spelled(header, y)}"
    trace = guess_trace(header, sample, x, y)
    units = f"units={'degrees' if degrees else 'metres'}"
    for column in [c for c in numbers if meaning(header[c]).role == "count"][:1]:
        check += f"; and count_column={spelled(header, column)}, if that counts people"
    opening = "pass" if by_name else "judging by the values, pass"
    return " ".join(filter(None, [opening, where, units, trace])) + check


def _hinted(header: list[str], columns: list[int]) -> tuple[int, int] | None:
    """The first pair with such names as ``pickup_longitude``, ``INTPTLAT`` or ``xCenter``."""
    for hints in _HINTS:
        east, north = ([c for c in columns if re.search(h, in_words(header[c]))] for h in hints)
        if east and north and east[0] != north[0]:
            return east[0], north[0]
    return None


def _likeliest(numbers: dict[int, Floats]) -> tuple[int, int] | None:
    """Two neighbours with fractions, if there are any. A column of zeros may stand between."""
    used = [column for column, values in numbers.items() if values.any()]
    pairs = [(a, b) for a, b in itertools.pairwise(used) if numbers.keys() >= set(range(a, b))]
    pairs = [pair for pair in pairs if all((numbers[c] % 1).any() for c in pair)] or pairs[-1:]
    # A time with fractions may stand before the coordinates, and is the one that never falls.
    falling = [pair for pair in pairs if (np.diff(numbers[pair[0]]) < 0).any()]
    return next(iter(falling or pairs[-1:]), None)


def guess_trace(header: list[str], sample: list[list[str]], x: int, y: int) -> str | None:
    """The options that read the rows as a trace, if they look like one."""
    columns = dict(enumerate(list(zip(*sample, strict=True))[:_MOST_COLUMNS]))
    points = [_numbers(columns.get(c, ("",))) for c in (x, y)]
    if len(sample) < 2 or points[0] is None or points[1] is None:
        return None
    others = {c: cells for c, cells in columns.items() if c not in (x, y) and len(set(cells)) > 1}
    sure = [c for c, cells in others.items() if _tells_time(header[c], cells)]
    sure.sort(key=lambda c: bool(DATE.fullmatch(others[c][0])))
    recurring = [c for c, cells in others.items() if len(set(cells)) <= 0.7 * len(cells)]
    times = sure[:1] or [c for c in recurring if _numbers(others[c]) is not None]
    names = [
        c for c in recurring if c not in sure and meaning(header[c]).role not in ("height", "count")
    ]
    constant = [
        c for c, cells in columns.items() if len(set(cells)) == 1 and not c and c not in (x, y)
    ]
    found: list[tuple[float, int, int | None]] = []
    for time, name in itertools.product(times, [*names, *constant, None]):
        ids = ("",) * len(sample) if name is None else columns[name]
        if name != time and (sure or name in names):
            stride = _stride(ids, columns[time], np.column_stack(points))  # type: ignore[arg-type]
            found.append((stride * (1 if name is None else 0.8), time, name))
    stride, time, name = min(found, key=lambda each: each[0], default=(math.inf, 0, None))
    if stride == math.inf:
        return None
    who = "single" if name is None else spelled(header, name)
    advice = f"id_column={who} time_column={spelled(header, time)}"
    if meaning(header[time]).role == "frame":
        return f"{advice} frame_rate=N, where N is the frames in a second"
    return advice + " (and if that column counts frames, frame_rate=N)" * (not sure)


def _numbers(cells: tuple[str, ...]) -> Floats | None:
    try:
        values = np.array([float(cell.replace(",", ".")) for cell in cells])
    except ValueError:
        return None
    return values if np.isfinite(values).all() else None


def _tells_time(name: str, cells: tuple[str, ...]) -> bool:
    first = cells[0]
    if meaning(name).role in ("time", "frame", "date"):
        return True
    if is_number(first):
        return bool(re.fullmatch(r"1\d{9}(\d{3}){0,3}([.,]\d+)?", first))  # Unix time
    looks = CLOCK.search(first) or DATE.search(first)
    return bool(
        looks
        and any(read_stamp(first, day_first=order, minutes_first=False) for order in (True, False))
    )


def _stride(ids: tuple[str, ...], times: tuple[str, ...], points: Floats) -> float:
    """How far a user would typically move between rows, or infinity if it cannot be a trace."""
    if len(set(zip(ids, times, strict=True))) < 0.9 * len(ids):
        return math.inf
    moments, names = _numbers(times), np.array(ids)
    order = np.lexsort((np.array(times) if moments is None else moments, names))
    same = names[order[1:]] == names[order[:-1]]
    stride = float(np.linalg.norm(np.diff(points[order], axis=0)[same], axis=1).mean())
    few = points[:: len(points) // 100 + 1]
    apart = np.linalg.norm(few[:, None] - few, axis=2).mean()
    scattered = len(ids) >= _ENOUGH_ROWS * len(set(ids)) and stride > 0.8 * apart
    return math.inf if scattered else stride
