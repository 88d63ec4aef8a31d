"""A file's features, each as its polygons and its properties, whatever the format."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...utils.limits import MAX_BUILDINGS
from ..formats import gdal, osm
from ..formats.archives import unpacked
from ..formats.geojson import read_features
from ..formats.layers import on_other_layers, refuse_layer
from ..formats.others import refuse_other_formats
from ..names import in_words
from ..numerals import MISSING
from ..rings import Polygon
from ..table import Doubt, Table, listed
from ..text import GUESS, find_encoding

KML_HEIGHT = "altitude in the KML"
_PAIR = re.compile(r'"([^"]+)" ?(?:=>|:) ?"((?:[^"\\]|\\.)*)"')
_BUILDING_WORDS = re.compile(
    "building|bldg|footprint|batiment|bati\\b|geba(u|eu)de|edifici|gebouw|pand\\b|budyn|byggnad|"
    "bygning|здани|建物|建筑"
)


@dataclass
class Feature:
    """One entry of a file."""

    polygons: list[Polygon]  # none if it is a point, a line or broken
    columns: dict[str, Any]  # the properties that have a value, by the file's own names

    @cached_property
    def tags(self) -> dict[str, str]:
        """The properties in lower case, by names without punctuation."""
        return {plain(name): str(value).strip().lower() for name, value in self.columns.items()}


@dataclass
class Content:
    """All that a file holds."""

    features: list[Feature]
    crs: str | None
    columns: list[str]  # the names of all properties, also of those that never have a value
    notes: list[str] = field(default_factory=list)
    is_osm: bool = False  # whether it is a map of all things, in which each building is tagged


@lru_cache(4096)
def plain(name: str) -> str:
    """``Building:Levels`` as ``buildinglevels``."""
    return in_words(name).replace(" ", "")


def too_many() -> InputError:
    """The error for more buildings than the limit."""
    return InputError(f"has more buildings than the limit of {MAX_BUILDINGS:,}; cut out a district")


def read_content(path: Path, layer: str | None) -> Content:
    """Read a file in the format that its first bytes show."""
    with unpacked(path, layer) as (file, layer):
        refuse_other_formats(file)
        driver = gdal.driver_for(file)
        if driver and driver not in (*gdal.WORKBOOKS, "GPX"):
            return _from_layers(file, driver, layer)
        text = file.read_text(find_encoding(file, None) or GUESS, "replace")
    about = Table([], iter(()), "feature")
    if is_osm := osm.is_osm(text):
        entries: Iterable[Any] = osm.read_osm(text, about.notes)
    elif not text.strip():
        raise InputError("is empty; export the buildings again")
    elif not re.match(r"[\s\x1e]*[\[{]", text):
        raise InputError(
            "is not GeoJSON, an OpenStreetMap export, a GeoPackage, a Shapefile or KML; convert "
            "it, as with: ogr2ogr buildings.geojson FILE"
        )
    elif text.count('Polygon"') > MAX_BUILDINGS:
        raise too_many()
    else:
        entries = read_features(text.replace("\x1e", ""), about, numbers_as_text=False)
    refuse_layer(layer)
    return replace(_content(entries), crs=about.crs, notes=about.notes, is_osm=is_osm)


def _content(entries: Iterable[Any]) -> Content:
    """From features as GeoJSON has them."""
    features, names = [], dict[str, None]()
    for entry in entries:
        if not isinstance(entry, dict):
            entry = {}
        properties = _flat(entry.get("properties"))
        names |= dict.fromkeys(properties)
        feature = Feature([], {name: v for name, v in properties.items() if _has_value(v)})
        is_tagged = any(plain(name) in ("building", "buildingpart") for name in feature.columns)
        try:
            feature.polygons = _polygons(entry.get("geometry", entry), is_tagged)
        except (AttributeError, LookupError, TypeError, ValueError, OverflowError):
            feature.polygons = []  # A broken feature is passed over, and counted.
        features.append(feature)
    if "has_parts" in names:  # Overture's parts differ from buildings by naming their building.
        for feature in features:
            if "building_id" in feature.columns:
                feature.columns["building:part"] = "yes"
    return Content(features, None, list(names))


def _flat(properties: Any) -> dict[str, Any]:
    """The properties, with any nested ``tags`` among them."""
    found = dict(properties) if isinstance(properties, dict) else {}
    for name in [name for name in found if plain(name) in ("tags", "othertags", "properties")]:
        nested = found.pop(name)
        if isinstance(nested, str):  # as JSON, or as GDAL's "key"=>"value"
            nested = {key: text.replace("\\", "") for key, text in _PAIR.findall(nested)}
        if isinstance(nested, dict):
            found |= nested
    return found


def _has_value(value: Any) -> bool:
    """Tables that went through pandas or R spell an empty cell as ``nan`` or ``NA``."""
    return str(value).strip().lower() not in MISSING


def _polygons(geometry: Any, is_tagged: bool) -> list[Polygon]:
    """Some exports give a building's outline as a closed line."""
    kind, coordinates = str(geometry.get("type")).lower(), geometry.get("coordinates")
    if kind == "geometrycollection":
        return [each for part in geometry["geometries"] for each in _polygons(part, is_tagged)]
    if kind == "linestring" and is_tagged and coordinates[0] == coordinates[-1]:
        kind, coordinates = "polygon", [coordinates]
    found = []
    for polygon in {"polygon": [coordinates], "multipolygon": coordinates}.get(kind, []):
        rings = [[(float(point[0]), float(point[1])) for point in ring] for ring in polygon]
        rings = [ring[:-1] if ring[:1] == ring[-1:] else ring for ring in rings]
        is_finite = all(abs(x) + abs(y) < 1e9 for ring in rings for x, y in ring)
        if rings and len(rings[0]) > 2 and is_finite:
            found.append([ring for ring in rings if len(ring) > 2])
    return found


def _from_layers(path: Path, driver: str, wanted: str | None) -> Content:
    layers = gdal.read_layers(path, driver, MAX_BUILDINGS, wanted)
    if sum(len(layer.shapes or []) for layer in layers) > MAX_BUILDINGS:
        raise InputError(f"{too_many()}, or pass layer=NAME if it has other layers too")
    contents = {}
    for layer in layers:
        content = _from_layer(layer, driver)
        if any(feature.polygons for feature in content.features):
            contents[layer.name] = content
    names = list(contents)
    doubts: list[str] = []
    if wanted is None and len(names) > 1:
        if found := _layers_of_buildings(contents, are_folders=driver == gdal.KML):
            names, doubts = found, on_other_layers("layer", found, names)
        else:
            doubts = [Doubt(f"read all of the layers {listed(names)}; layer=NAME chooses one")]
    chosen = [contents[name] for name in names]
    if len({content.crs for content in chosen}) > 1:
        raise InputError(
            f"has the layers {listed(names)} in different coordinate systems; pass layer=NAME"
        )
    return Content(
        [feature for content in chosen for feature in content.features],
        chosen[0].crs if chosen else None,
        list(dict.fromkeys(name for content in chosen for name in content.columns)),
        doubts,
    )


def _from_layer(layer: gdal.Layer, driver: str) -> Content:
    import shapely

    entries = []
    for number, shape in enumerate(shapely.from_wkb(layer.shapes or [], on_invalid="fix")):
        properties = {name: texts[number] for name, texts in layer.fields.items()}
        if re.search(r"building ?parts?\b", in_words(layer.name)):
            properties.setdefault("building:part", "yes")
        if driver == gdal.KML and shape is not None and shape.has_z:
            altitudes_m = shapely.get_coordinates(shape, include_z=True)[:, 2]
            properties[KML_HEIGHT] = _kml_height(altitudes_m, properties.get("altitudeMode", ""))
        entries.append({"geometry": shape and shape.__geo_interface__, "properties": properties})
    return replace(_content(entries), crs=layer.crs)


def _kml_height(altitudes_m: Any, mode: str) -> str:
    """KML draws a building as its roof's outline, raised by the third coordinate."""
    if mode == "relativeToGround":
        return f"{altitudes_m.max():.3f} m"
    return f"{altitudes_m.max():g} m above the sea" if mode == "absolute" else ""


def _layers_of_buildings(contents: dict[str, Content], *, are_folders: bool) -> list[str]:
    """Those that are named so, or else those whose features have heights or a building's tag."""
    names = list(contents)
    named = [name for name in names if _BUILDING_WORDS.search(in_words(name))]
    if named or are_folders:
        return named or names
    telling = re.compile("^building|height|hoe?he|hauteur|levels|floors|storeys|stories")
    return [
        name
        for name, content in contents.items()
        if any(telling.search(tag) for feature in content.features for tag in feature.tags)
    ]
