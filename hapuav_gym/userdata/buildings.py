"""Footprints and heights from GeoJSON, or through the ``gis`` extra."""

import hashlib
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np

from ..errors import InputError
from ..utils.arrays import Bools, Floats, Ints
from ..utils.limits import MAX_BUILDINGS
from .formats import gdal
from .formats.archives import unpacked
from .formats.geojson import read_features
from .frame import Frame, middle, middle_on_earth, read_crs, reproject
from .storeys import ASSUMED_M, height_m, tags_of
from .table import Table
from .text import GUESS, find_encoding

_NARROW_DEGREES = 0.02  # No building is this narrow in metres, or this wide in degrees.
_FAR_FROM_ORIGIN_M = 10_000


class Footprints(NamedTuple):
    """Polygons with holes. Where a ring crosses itself, an odd count of walls is inside."""

    points: Floats  # (V, 2) ring after ring, without the closing points
    ring_starts: Ints  # (R + 1,) in the points
    building_starts: Ints  # (N + 1,) in the rings

    def rings(self, building: int) -> list[Floats]:
        """One building's outline and holes."""
        numbers = range(self.building_starts[building], self.building_starts[building + 1])
        return [self.points[self.ring_starts[n] : self.ring_starts[n + 1]].copy() for n in numbers]

    def first_points(self) -> Floats:
        """(N, 2) a corner of each building."""
        return np.asarray(self.points[self.ring_starts[self.building_starts[:-1]]])

    def walls(self) -> tuple[Floats, Ints]:
        """(V, 4) both ends of each, and (V,) its building."""
        following = np.arange(1, len(self.points) + 1)
        following[self.ring_starts[1:] - 1] = self.ring_starts[:-1]
        counts = np.diff(self.ring_starts[self.building_starts])
        return np.hstack([self.points, self.points[following]]), np.arange(len(counts)).repeat(
            counts
        )

    def only(self, kept: Bools) -> Self:
        """Some of the buildings."""
        rings, corners = np.diff(self.building_starts), np.diff(self.ring_starts)
        kept_rings = kept.repeat(rings)
        starts = (np.append(0, counts.cumsum()) for counts in (corners[kept_rings], rings[kept]))
        return type(self)(self.points[kept_rings.repeat(corners)], *starts)


class BuildingFile:
    """What a file holds, in its own coordinates. A scenario carries it to other processes."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path, about = Path(os.path.expanduser(path)).absolute(), Table([], iter(()), "feature")
        try:
            with unpacked(self.path) as file:
                self._footprints, self.heights_m, self.notes = _gather(_features(file, about))
            crs = read_crs(about.crs) if about.crs else None
        except InputError as error:
            raise InputError(f"{os.fspath(path)}: {error}") from None
        except OSError as error:
            raise InputError(
                f"cannot read {path}: {error.strerror or error}; give a file, or 'grid'"
            ) from error
        points, walls = self._footprints.points, self._footprints.walls()[0]
        narrow = np.median(np.hypot(*(walls[:, 2:] - walls[:, :2]).T)) < _NARROW_DEGREES
        self._crs = crs.to_wkt() if crs and crs.is_projected else None
        self._degrees = bool(narrow and not self._crs and (np.abs(points) <= (360, 90)).all())
        if narrow and not self._degrees:
            raise InputError(
                f"{path}: its coordinates are neither metres nor (longitude, latitude)"
            )
        content = b"".join(each.tobytes() for each in (*self._footprints, self.heights_m))
        self.sha256 = hashlib.sha256(content + str(self._crs).encode()).hexdigest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, BuildingFile) and other.sha256 == self.sha256

    def __hash__(self) -> int:
        return hash(self.sha256)

    def __str__(self) -> str:
        return str(self.path)

    def __repr__(self) -> str:
        return repr(str(self.path))

    def own_frame(self) -> Frame:
        """For generated users: the HAP is over the buildings, as it would be over given users."""
        corners = self._footprints.first_points()
        usual = np.quantile(corners, (0.01, 0.99), axis=0, method="nearest")
        if self._degrees or self._crs:
            origin = middle_on_earth(reproject(usual, self._crs, to_degrees=True))
            return Frame(origin, geographic=self._degrees, crs=self._crs)
        return Frame(middle(usual) if np.hypot(*middle(usual)) > _FAR_FROM_ORIGIN_M else (0.0, 0.0))

    def in_frame(self, frame: Frame) -> Footprints:
        """The footprints in the metres of some users."""
        points = self._footprints.points
        if frame.on_earth and (self._degrees or self._crs):
            points_m = frame.degrees_to_metres(reproject(points, self._crs, to_degrees=True))
        elif self._degrees or frame.geographic:
            theirs, ours = ("metres", "degrees") if self._degrees else ("degrees", "metres")
            raise InputError(
                f"the buildings of {self} are in {ours}, but the users in {theirs}; give both alike"
            )
        else:
            points_m = frame.to_metres(points)
        return self._footprints._replace(
            points=np.nan_to_num(points_m, nan=1e9, posinf=1e9, neginf=1e9)
        )


def _too_many() -> InputError:
    return InputError(f"has more buildings than the limit of {MAX_BUILDINGS:,}; cut out a district")


def _features(path: Path, about: Table) -> Iterator[Any]:
    """As GeoJSON has them. The coordinate system goes to ``about``."""
    if not (driver := gdal.driver_for(path)):
        text = path.read_text(find_encoding(path, None) or GUESS, "replace")
        if not re.match(r"[\s\x1e]*[\[{]", text):
            raise InputError("is not GeoJSON, a GeoPackage, a Shapefile or KML; export it as one")
        if text.count('Polygon"') > MAX_BUILDINGS:
            raise _too_many()
        yield from read_features(text.replace("\x1e", ""), about, numbers_as_text=False)
        return
    layers = gdal.read_layers(path, driver, MAX_BUILDINGS)
    if sum(len(layer.shapes or []) for layer in layers) > MAX_BUILDINGS:
        raise _too_many()
    import shapely

    named = [layer for layer in layers if "building" in layer.name.lower()]
    for layer in named or layers:
        for number, shape in enumerate(shapely.from_wkb(layer.shapes or [], on_invalid="fix")):
            if about.crs not in (None, layer.crs):
                raise InputError(
                    "has layers in different coordinate systems; export the buildings alone"
                )
            about.crs, properties = (
                layer.crs,
                {name: texts[number] for name, texts in layer.fields.items()},
            )
            yield {"geometry": shape and shape.__geo_interface__, "properties": properties}


def _polygons(geometry: Any, is_building: bool) -> list[list[list[Any]]]:
    """Each as its rings, without their closing points. Some exports give an outline as a line."""
    kind, coordinates = str(geometry.get("type")).lower(), geometry.get("coordinates")
    if kind == "geometrycollection":
        return [each for part in geometry["geometries"] for each in _polygons(part, is_building)]
    if kind == "linestring" and is_building and coordinates[0] == coordinates[-1]:
        kind, coordinates = "polygon", [coordinates]
    found = []
    for polygon in {"polygon": [coordinates], "multipolygon": coordinates}.get(kind, []):
        rings = [[(float(p[0]), float(p[1])) for p in ring] for ring in polygon]
        rings = [ring[: -1 if ring[:1] == ring[-1:] else None] for ring in rings]
        if (
            rings
            and len(rings[0]) > 2
            and all(abs(x) + abs(y) < 1e9 for ring in rings for x, y in ring)
        ):
            found.append([ring for ring in rings if len(ring) > 2])
    return found


def _gather(features: Iterable[Any]) -> tuple[Footprints, Floats, list[str]]:
    """The polygons; or only those that are tagged as buildings, if any are."""
    found, count = [], 0
    for feature in features:
        count += 1
        try:
            tags = tags_of(feature.get("properties"))
            kind = tags.get("building", tags.get("buildingpart"))
            if kind != "no" and tags.get("location") != "underground":
                polygons = _polygons(feature.get("geometry", feature), kind is not None)
                found += [(polygons, height_m(tags), kind is not None)] * bool(polygons)
        except (AttributeError, LookupError, TypeError, ValueError, OverflowError):
            continue  # A broken feature is passed over, and counted.
    if any(tagged for *_, tagged in found):
        found = [each for each in found if each[2] or each[1] is not None]
    prisms = [(polygon, height or ASSUMED_M) for own, height, _ in found for polygon in own]
    if not prisms:
        raise InputError("holds no polygons; export the buildings' footprints")
    if len(found) > MAX_BUILDINGS:
        raise _too_many()
    rings = [ring for polygon, _ in prisms for ring in polygon]
    starts = (
        np.cumsum([0, *map(len, parts)]) for parts in (rings, [polygon for polygon, _ in prisms])
    )
    footprints = Footprints(np.array([point for ring in rings for point in ring]), *starts)
    assumed, notes = sum(height is None for _, height, _ in found), []
    if assumed:
        notes.append(
            f"{assumed:,} of the {len(found):,} buildings lack a height; {ASSUMED_M:g} m is assumed"
        )
    if count > len(found):
        notes.append(f"{count - len(found):,} features are no buildings, and were passed over")
    return footprints, np.array([height for _, height in prisms]), notes
