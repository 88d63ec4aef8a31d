"""GeoJSON points (RFC 7946), read feature by feature."""

import itertools
import json
import re
from collections.abc import Iterator
from typing import Any

from ...errors import InputError
from ...utils.limits import MAX_USERS
from ..names import meaning
from ..options import Options
from ..table import Table, quoted
from ..text import ENCODING_FIX

_PROPERTIES_WITHIN_POINTS = 1000
_FEATURE_ID = "feature id"
_SPACE = re.compile(r"\s*")
_IN_DEGREES = re.compile(r"CRS84|\b(4326|4979|4258|4269|4283|7844)\b")


def read_geojson(text: str, options: Options, encoding_guessed: bool) -> Table:
    """A row for each point: its coordinates, and the properties that may be needed."""
    table = Table([], iter(()), "feature", encoding_guessed=encoding_guessed)
    points = _points(text, table)
    first = list(itertools.islice(points, _PROPERTIES_WITHIN_POINTS))
    named = {name.casefold() for name in options.columns.values()}
    roles = ["id", "time", "date", "frame", "count"]
    if not any(position[2] for _, position, _ in first):
        roles.append("height")
    present = dict.fromkeys(key for *_, found in first for key in found if found[key] is not None)
    keys = [key for key in present if meaning(key).role in roles or key.casefold() in named]
    axes = ["x", "y"] if options.degrees is False else ["longitude", "latitude"]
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
        properties = feature.get("properties")
        properties = properties if isinstance(properties, dict) else {}
        properties[_FEATURE_ID] = feature.get("id")
        for position in positions:
            yield number, [*map(_text, position), ""][:3], properties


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
        raise InputError(f"feature {number} {found}; give each user a GeoJSON Point")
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
            if key == "crs" and members[key] and not _IN_DEGREES.search(json.dumps(members[key])):
                code = re.search(
                    r"EPSG\D*?(?:[:/]\d[\d.]*[:/])?(\d{4,6})\b", json.dumps(members[key])
                )
                table.crs = f"EPSG:{code[1]}" if code else "unknown"
        if "features" not in members:
            yield members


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
