"""GeoJSON points and timed lines (RFC 7946), read feature by feature."""

import itertools
import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from ...errors import InputError
from ...utils.limits import MAX_USERS
from ..columns import find_column
from ..names import LABEL_RANK, in_words, meaning
from ..options import Options
from ..table import Table, quoted
from ..text import ENCODING_FIX
from .lines import Line, has_times, named_apart, table_of_lines

_PROPERTIES_WITHIN_POINTS = 1000
_FEATURE_ID = "feature id"
_SPACE = re.compile(r"\s*")
_CODE = re.compile(r"(EPSG|ESRI)\D*?(?:[:/]\d[\d.]*[:/])?(\d{4,6})\b", re.IGNORECASE)
_TIMES = ("coord times", "coordtimes", "times", "timestamps", "datetimes", "time", "timestamp")


def read_geojson(text: str, options: Options, encoding_guessed: bool) -> Table:
    """A row for each point: its coordinates, and the properties that may be needed."""
    table = Table([], iter(()), "feature", encoding_guessed=encoding_guessed)
    axes = ["x", "y"] if options.degrees is False else ["longitude", "latitude"]
    if re.search('linestring"', text, re.IGNORECASE):
        lines, others = _lines(text, table, options)
        if any(map(has_times, lines)):
            found = table_of_lines(lines, others, axes)
            found.header[:2] = [_named(options, role) or role for role in ("id", "time")]
            return replace(found, crs=table.crs, encoding_guessed=encoding_guessed)
    points = _points(text, table)
    first = list(itertools.islice(points, _PROPERTIES_WITHIN_POINTS))
    named = {name.casefold() for name in options.columns.values()}
    roles = ["id", "time", "date", "frame", "count"]
    if not any(position[2] for _, position, _ in first):
        roles.append("height")
    present = dict.fromkeys(key for *_, found in first for key in found if found[key] is not None)
    keys = [key for key in present if meaning(key).role in roles or key.casefold() in named]
    if not any(meaning(key).role == "height" for key in keys):
        axes.append("altitude")
    table.header = axes + keys
    table.rows = (
        (number, position[: len(axes)] + [_text(properties.get(key)) for key in keys])
        for number, position, properties in itertools.chain(first, points)
    )
    return table


def _points(text: str, table: Table) -> Iterator[tuple[int, list[str], dict[str, Any]]]:
    """Each point's feature number, three coordinates and properties."""
    for number, feature in enumerate(read_features(text, table), 1):
        positions = _positions(feature, number)
        properties = _properties(feature)
        for position in positions:
            yield number, [*map(_text, position), ""][:3], properties


def _properties(feature: dict[str, Any]) -> dict[str, Any]:
    properties = feature.get("properties")
    return (properties if isinstance(properties, dict) else {}) | {_FEATURE_ID: feature.get("id")}


def _named(options: Options, role: str) -> str | None:
    """The property that an option names for a role."""
    wanted = options.columns.get(role, "none")
    return None if wanted.lower() in ("none", "single") else wanted


def _lines(text: str, table: Table, options: Options) -> tuple[list[Line], int]:
    """A track for each line, and the number of other features."""
    tracks, others = [], 0
    time_keys = [in_words(time)] if (time := _named(options, "time")) else _TIMES
    for number, feature in enumerate(read_features(text, table), 1):
        geometry = feature.get("geometry", feature) if isinstance(feature, dict) else None
        if isinstance(geometry, dict) and _text(geometry.get("type")).lower().endswith("string"):
            properties = _properties(feature)
            tracks.append((properties, _samples(geometry, properties, time_keys, number)))
        else:
            others += 1
    first = tracks[0][0] if tracks else {}
    shared = [key for key in first if all(_text(found.get(key)) for found, _ in tracks)]
    keys = sorted((k for k in shared if meaning(k).role == "id"), key=lambda k: meaning(k).rank)
    if (wanted := _named(options, "id")) and tracks:
        keys = [shared[find_column(shared, "id", wanted)]]
    key = keys[0] if keys else "name"
    lines = [Line(_text(found.get(key)), samples) for found, samples in tracks]
    is_an_id = bool(keys) and (bool(wanted) or meaning(key).rank != LABEL_RANK)
    return lines if is_an_id else named_apart(lines), others  # Lines of one id are one user's.


def _samples(
    geometry: dict[str, Any], properties: dict[str, Any], time_keys: Sequence[str], number: int
) -> list[tuple[str, str, str]]:
    """A line's times are a list among its properties, or each point's fourth coordinate."""
    nested = properties.get("coordinateProperties")
    candidates = properties | (nested if isinstance(nested, dict) else {})
    lists = [v for k, v in candidates.items() if isinstance(v, list) and in_words(k) in time_keys]
    try:
        points = geometry["coordinates"]
        if _text(geometry["type"]).lower().startswith("multi"):
            points = [point for part in points for point in part]
        times = lists[0] if lists else [point[3] if len(point) > 3 else "" for point in points]
        times = [time for each in times for time in (each if isinstance(each, list) else [each])]
        return [(_text(t), _text(p[0]), _text(p[1])) for t, p in zip(times, points, strict=True)]
    except (LookupError, TypeError, ValueError):
        raise InputError(
            f"feature {number} needs as many times as points, each as [longitude, latitude]"
        ) from None


def read_features(text: str, table: Table, *, numbers_as_text: bool = True) -> Iterator[Any]:
    """Each feature. Any ``crs`` goes to the table."""
    try:
        yield from _features(_Scanner(text, numbers_as_text), table)
    except json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno}, column {error.colno} is not valid JSON ({error.msg}); "
            + (f"correct it, or {ENCODING_FIX}" if table.encoding_guessed else "correct it")
        ) from None
    except RecursionError:
        raise InputError("is nested too deeply to be GeoJSON; export it again") from None


def _positions(feature: Any, number: int) -> list[list[Any]]:
    geometry = feature.get("geometry", feature) if isinstance(feature, dict) else None
    kind = _text(geometry.get("type")) if isinstance(geometry, dict) else ""
    if geometry is None or kind.lower() not in ("point", "multipoint"):
        found = f"is a {quoted(kind)}" if kind else "has no geometry"
        raise InputError(
            f"feature {number} {found}; give each user a GeoJSON Point, or a LineString with its "
            "times in the property coordTimes"
        )
    coordinates = geometry.get("coordinates")
    positions = [coordinates] if kind.lower() == "point" else coordinates
    if not (
        isinstance(positions, list)
        and positions
        and all(isinstance(position, list) and len(position) >= 2 for position in positions)
    ):
        raise InputError(f"feature {number} needs coordinates, as [longitude, latitude]")
    return positions


def _features(scanner: "_Scanner", table: Table) -> Iterator[Any]:
    """The features of a collection, a list, a lone feature or geometry, or a sequence of these."""
    while scanner.peek():
        if scanner.peek() == "[":
            yield from (scanner.value() for _ in scanner.items("[]"))
            continue
        members: dict[str, Any] = {}
        for _ in scanner.items("{}"):
            key = _text(scanner.value())
            scanner.expect(":")
            if key in ("features", "geometries"):
                members["features"] = None
                yield from (scanner.value() for _ in scanner.items("[]"))
            else:
                members[key] = scanner.value()
            if key == "crs" and members[key]:
                table.crs = _crs_code(json.dumps(members[key]))
        if "features" not in members:
            yield members


def _crs_code(text: str) -> str | None:
    """The code in the member ``crs``, or None for GeoJSON's own longitude and latitude."""
    if re.search(r"CRS:?84|\b(4326|4979)\b", text, re.IGNORECASE):
        return None
    code = _CODE.search(text)
    return f"{code[1].upper()}:{code[2]}" if code else "unknown"


def _text(value: Any) -> str:
    return "" if value is None else str(value).strip()


class _Scanner:
    """Steps through the outer levels of JSON, so that a large file is never held as objects."""

    def __init__(self, text: str, numbers_as_text: bool) -> None:
        self._text = text
        self._at = 0
        self._numbers = 0
        number = self._number if numbers_as_text else float
        self._decoder = json.JSONDecoder(
            parse_float=number, parse_int=number, parse_constant=number
        )

    def _number(self, text: str) -> str:
        """Numbers stay text, so that an id keeps its spelling. One value holds only so many."""
        self._numbers += 1
        if self._numbers > 4 * MAX_USERS:
            raise InputError(
                f"has a feature with more points than the limit of {MAX_USERS:,}; take a sample"
            )
        return text

    def peek(self) -> str:
        if space := _SPACE.match(self._text, self._at):
            self._at = space.end()
        return self._text[self._at : self._at + 1]

    def expect(self, character: str) -> None:
        if self.peek() != character:
            raise json.JSONDecodeError(f"Expecting {character!r}", self._text, self._at)
        self._at += 1

    def value(self) -> Any:
        self.peek()
        self._numbers = 0
        value, self._at = self._decoder.raw_decode(self._text, self._at)
        return value

    def items(self, brackets: str) -> Iterator[None]:
        """Stop before each item of an array or object, for the caller to read it."""
        self.expect(brackets[0])
        while self.peek() != brackets[1]:
            yield
            if self.peek() != brackets[1]:
                self.expect(",")
        self.expect(brackets[1])
