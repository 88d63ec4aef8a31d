"""A building's height, as real exports spell it."""

import math
import re
import unicodedata
from functools import lru_cache
from typing import Any, NamedTuple

from ...errors import InputError
from ..names import METRES, in_words, without_unit
from ..numerals import read_number
from ..table import listed, quoted
from .features import KML_HEIGHT, Feature, plain

STOREY_M, ASSUMED_M = 3.0, 9.0
_TALLEST_M, _LONGEST_TEXT = 1000.0, 200

# The names of columns, without case, punctuation and unit. The first that has a value counts.
_HEIGHTS = (
    "height buildingheight bldgheight renderheight heightm estheight measuredheight heightft "
    "buildingh hoehe hohe gebaudehohe gebaeudehoehe hauteur altura altezza hoogte высота 高度 高さ"
)
_LEVELS = (
    "buildinglevels numfloors levels floors storeys stories buildingl floor storey nfloors "
    "numberoffloors floorcount numlevels numstoreys numstories storeysaboveground geschosse "
    "etagen etages nbetages pisos plantas этажность 层数 楼层 階数"
)
_MAY_BE_A_HEIGHT = re.compile(
    r"h(ei)?gh?t|\bh\b|\bht\b|hoe?he|haut|altur|hoog|\bagl\b|\bz ?max|floor|flr|stor(ey|ie|y)|"
    r"levels|etage|geschoss|roof"
)
_IS_NO_HEIGHT = re.compile(r"^roof:|min|under|below|area|source|accuracy|confidence", re.IGNORECASE)

_NUMBER = r"[-+]?[.,]?\d[\d.,]*(?: \d{3})?(?:e[-+]?\d+)?"
_UNITS_M = {
    r"m|m\.|met(er|re|ro)s?|м|米": 1.0,
    r"cm": METRES["cm"],
    r"ft\.?|f(ee|oo)t|'": METRES["ft"],
    r"floors?|fl\.?|stor(eys?|ies|y)|levels?|[eé]tage[ns]?|geschosse?|pisos?|层|階": STOREY_M,
}
_LENGTH = re.compile(
    rf"(?:~|≈|ca\.?|approx\.?|about)? *(?:(?:{_NUMBER}) *(?:-|to) *)?(?P<number>{_NUMBER}) *"
    r"(?P<unit>[^\d ]*)(?: *(?P<inches>\d+(?:\.\d+)?) *(?:\"|''|in\.?|inch(?:es)?))?"
)
_TYPOGRAPHY = str.maketrans("’‘′`”“−–", "''''\"\"--")


class _Column(NamedTuple):
    name: str
    unit_m: float | None  # of its plain numbers, if that is known


class Heights:
    """Reads the heights of a file's features, and words the notes on them."""

    def __init__(
        self,
        columns: list[str],
        height_column: str | None,
        levels_column: str | None,
        unit_m: float | None,
    ) -> None:
        self._columns, self._unit_m = columns, unit_m
        heights = _choose(columns, "height_column", height_column, _HEIGHTS)
        levels = _choose(columns, "levels_column", levels_column, _LEVELS)
        if height_column is None and KML_HEIGHT in columns:
            heights.append(KML_HEIGHT)
        if height_column is None:  # A column called "height" may count storeys.
            heights = [name for name in heights if name not in levels]
        self._of_heights = [_Column(name, unit_m or _unit_in_name_m(name)) for name in heights]
        self._of_levels = [_Column(name, STOREY_M) for name in levels]
        self._named = {plain(name) for name in (height_column, levels_column) if name is not None}

    def of(self, feature: Feature) -> float | None:
        """Metres, from a height or else a number of storeys. None if neither is known."""
        return self._find(feature)[1]

    def _columns_of(self, feature: Feature) -> list[_Column]:
        return [c for c in (*self._of_heights, *self._of_levels) if c.name in feature.columns]

    def _find(self, feature: Feature) -> tuple[_Column | None, float | None]:
        for column in self._columns_of(feature):
            found_m = _length_m(feature.columns[column.name], column.unit_m or 1.0)
            if 0 < found_m <= _TALLEST_M:
                return column, found_m
        return None, None

    def notes(self, buildings: list[Feature], *, system_in_feet: bool) -> list[str]:
        """What may have been misread, each with the option that settles it."""
        sources = [self._find(each)[0] for each in buildings]
        without, plain_numbers = [], set()  # buildings without a height; columns without a unit
        for building, column in zip(buildings, sources, strict=True):
            if column is None or column not in self._of_heights:
                without.append(building)
            elif _has_no_unit(building.columns[column.name]):
                plain_numbers.add(column)
        notes = self._on_unused_columns(without)
        for column in filter(None, dict.fromkeys(sources)):
            notes += self._on_a_short_name(column)
        if system_in_feet and any(column.unit_m is None for column in plain_numbers):
            notes.append(
                "its coordinate system is in feet, but its heights were read as metres; pass "
                "height_unit=feet, or height_unit=metres if that is right"
            )
        if self._unit_m is not None and not plain_numbers:
            notes.append("height_unit= has no effect, as no height is a number without a unit")
        return notes

    def not_understood(self, buildings: list[Feature]) -> list[str]:
        """The values that are no heights, of the buildings that have no better one."""
        strange = []
        for each in buildings:
            for column in self._columns_of(each):
                found_m = _length_m(each.columns[column.name], column.unit_m or 1.0)
                if 0 < found_m <= _TALLEST_M:
                    break
                if not found_m <= 0:  # Exports write 0 and -1 for "unknown".
                    strange.append(str(each.columns[column.name]))
        return list(dict.fromkeys(strange))

    def _on_unused_columns(self, buildings: list[Feature]) -> list[str]:
        used = {column.name for column in (*self._of_heights, *self._of_levels)}
        unused = [
            name
            for name in self._columns
            if name not in used
            and _MAY_BE_A_HEIGHT.search(in_words(name))
            and not _IS_NO_HEIGHT.search(name)
            and any(is_above_zero(each.columns.get(name, "")) for each in buildings)
        ]
        if not unused or self._named:
            return []
        return [
            f"unused columns that may hold heights: {listed(unused)}; to use one, pass "
            "height_column=NAME, or levels_column=NAME if it counts storeys"
        ]

    def _on_a_short_name(self, column: _Column) -> list[str]:
        """A Shapefile cuts names to ten letters, and numbers those that then clash."""
        numbered = re.compile(re.escape(column.name[:8]) + r"(_\d|\d\d)", re.IGNORECASE)
        rivals = [name for name in self._columns if numbered.fullmatch(name)]
        if len(column.name) != 10 or not rivals or plain(column.name) in self._named:
            return []
        option = "levels_column" if column in self._of_levels else "height_column"
        return [
            f"read {quoted(column.name)}, but its name was cut short, and the right column could "
            f"be any of {listed([column.name, *rivals])}; pass {option}=NAME"
        ]


def is_above_zero(value: Any) -> bool:
    """Whether it is a positive length or number."""
    return _length_m(value, 1.0) > 0


def _choose(columns: list[str], option: str, wanted: str | None, usual: str) -> list[str]:
    """The columns that an option names, or else those with a usual name, the best first."""
    if wanted is None:
        ranks = {name: rank for rank, name in enumerate(usual.split())}
        stems = {name: _stem(name) for name in columns}
        return sorted((n for n in columns if stems[n] in ranks), key=lambda n: ranks[stems[n]])
    if wanted in columns:
        return [wanted]
    found = [name for name in columns if plain(name) == plain(wanted)]
    if not found and wanted.lower() != "none":
        raise InputError(f"{option}={wanted} is none of the columns {listed(columns, 40)}")
    return found


def _stem(name: str) -> str:
    """``height`` for ``Height (m)``, but not for ``height_min``."""
    words, unit = without_unit(name)
    return "".join(words) if unit in METRES else plain(name)


def _unit_in_name_m(name: str) -> float | None:
    unit = {"heightm": "m", "heightft": "ft"}.get(plain(name)) or without_unit(name)[1]
    return METRES.get(unit)


def _has_no_unit(value: Any) -> bool:
    return _length_m(value, 1.0) != _length_m(value, 2.0)


def _length_m(value: Any, unit_m: float) -> float:
    """Of such values as ``4``, ``4 m``, ``0,8``, ``7'4"`` and ``5 floors``; of several, the most.

    ``unit_m`` is that of a plain number. The result is NaN unless all the text is understood.
    """
    if isinstance(value, int | float) and not isinstance(value, bool):
        return unit_m * float(min(value, 1e9))
    return _length_of_text_m(str(value), unit_m)


@lru_cache(4096)
def _length_of_text_m(text: str, unit_m: float) -> float:
    if len(text) > _LONGEST_TEXT:
        return math.nan
    text = unicodedata.normalize("NFKC", text).lower().strip()
    if text.startswith("[") and text.endswith("]"):  # a list, as JSON, Python or NumPy prints it
        items = re.findall(r"'([^']+)'|\"([^\"]+)\"|([^\s,]+)", text[1:-1])
        texts = ["".join(spellings) for spellings in items]
    elif in_gdal_list := re.fullmatch(r"\(\d+:(.*)\)", text):
        texts = in_gdal_list[1].split(",")
    else:
        texts = text.split(";")
    lengths_m = [_one_length_m(each.strip(), unit_m) for each in texts if each.strip()]
    return math.nan if any(map(math.isnan, lengths_m)) else max(lengths_m, default=0.0)


def _one_length_m(text: str, unit_m: float) -> float:
    if not (match := _LENGTH.fullmatch(text.translate(_TYPOGRAPHY))):
        return math.nan
    if match["unit"]:
        fitting = (each for words, each in _UNITS_M.items() if re.fullmatch(words, match["unit"]))
        unit_m = next(fitting, math.nan)
    if match["inches"] and unit_m != METRES["ft"]:
        return math.nan
    # No building reaches 4,000 ft, so any other comma is a decimal one.
    number = match["number"]
    has_decimal_comma = "," in number and not re.fullmatch(r"[1-3],\d{3}(\.\d*)?", number)
    inches_m = 0.0254 * float(match["inches"] or 0)
    return read_number(number, "," if has_decimal_comma else ".") * unit_m + inches_m
