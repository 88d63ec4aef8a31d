"""GPX, KML, Shapefiles, GeoPackages and workbooks, from the layers that GDAL gives."""

import csv
import io
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...utils.arrays import Bools
from ..columns import is_header
from ..names import meaning
from ..options import Options
from ..table import Doubt, Table
from .delimited import read_delimited
from .gdal import KML, WORKBOOKS, Layer, read_layers
from .kml import Kml
from .layers import choose_layer, on_other_layers
from .lines import Line, has_times, named_apart, table_of_lines
from .markup import xml_text

_MOST_FEATURES = 3_000_000
_POINT, _MULTIPOINT = 0, 4  # Shapely's numbers
_AXES = ("x", "y", "longitude", "latitude")
_DEGREES = ["longitude", "latitude"]
_GPX_LAYERS = {"tracks": "track_points", "waypoints": "waypoints", "routes": "route_points"}


def read_gis(path: Path, driver: str, options: Options) -> Table:
    """The points of a file, or a workbook's first sheet with coordinates."""
    if driver == KML:
        kml = Kml(xml_text(path), options.layer)
        if any(map(has_times, tracks := kml.tracks())):
            return table_of_lines(tracks, len(kml.placemarks) - len(tracks), _DEGREES)
    only = None if driver == "GPX" else options.layer  # Its tracks take two of GDAL's layers.
    xml_ids = options.columns.get("id", "").lower() == "id"
    layers = read_layers(path, driver, _MOST_FEATURES, only, xml_ids=xml_ids)
    if sum(map(_count, layers)) > _MOST_FEATURES:
        raise InputError(f"has more than the limit of {_MOST_FEATURES:,} features; keep fewer")
    if driver in WORKBOOKS:
        return _from_sheets([layer for layer in layers if _count(layer)], options)
    if driver == "GPX":
        return _from_gpx({layer.name: layer for layer in layers}, options.layer)
    if driver == KML:  # Its layers are folders, and its altitudes are above the sea or void.
        return _points(_joined(layers), heights=False)
    with_points = [layer for layer in layers if _are_points(layer).any()] or layers[:1]
    if not with_points:
        raise InputError("holds no layer; export it again")
    table = _points(with_points[0], heights=True)
    table.notes += _on_others("layer", with_points)
    return table


def _count(layer: Layer) -> int:
    return len(layer.shapes or next(iter(layer.fields.values()), []))


def _on_others(noun: str, layers: list[Layer]) -> list[str]:
    return on_other_layers(noun, [layers[0].name], [layer.name for layer in layers])


def _from_sheets(sheets: list[Layer], options: Options) -> Table:
    def rows(sheet: Layer) -> list[tuple[str, ...]]:
        return list(zip(*sheet.fields.values(), strict=True))

    named = [s for s in sheets if any(is_header(list(row), options) for row in rows(s)[:100])]
    if not (chosen := named or sheets):
        raise InputError("is empty; it needs a header and a row for each user")
    text = io.StringIO()
    lines = ([" ".join(cell.split()) for cell in row] for row in rows(chosen[0]))
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(lines)
    text.seek(0)
    table = read_delimited(text, options, encoding_guessed=False)
    return replace(
        table, noun="row", delimiter=",", notes=table.notes + _on_others("sheet", chosen)
    )


def _from_gpx(layers: dict[str, Layer], wanted: str | None) -> Table:
    """Each track is a user. Without tracks, each waypoint is one. ``ele`` is above the sea."""
    kinds = [kind for kind, name in _GPX_LAYERS.items() if _count(layers[name])] or ["waypoints"]
    if wanted is not None:
        kinds = [choose_layer(kinds, wanted)]
    points = layers[_GPX_LAYERS[kinds[0]]]
    if kinds[0] != "tracks":
        table = _points(points._replace(fields={"name": points.fields["name"]}), heights=False)
    elif any(points.fields["time"]):
        table = table_of_lines(_gpx_tracks(layers["tracks"], points), 0, _DEGREES)
    else:
        table = _points(points._replace(fields={}), heights=False)
        table.notes.append(
            Doubt("the tracks have no times, so each point is a user who stands still")
        )
    notes = table.notes + on_other_layers("layer", kinds[:1], kinds)
    return replace(table, noun="point", notes=notes)


def _gpx_tracks(tracks: Layer, points: Layer) -> list[Line]:
    import shapely

    lines = [Line(name, []) for name in tracks.fields["name"]]
    places = shapely.get_coordinates(shapely.from_wkb(points.shapes)).tolist()
    columns = points.fields["track_fid"], points.fields["time"], places
    for track, time, (x, y) in zip(*columns, strict=True):
        lines[int(track)].samples.append((time, repr(x), repr(y)))
    return named_apart(lines)


def _joined(layers: list[Layer]) -> Layer:
    names = dict.fromkeys(name for layer in layers for name in layer.fields)
    fields = {
        name: [text for layer in layers for text in layer.fields.get(name, [""] * _count(layer))]
        for name in names
    }
    return Layer(
        "", "EPSG:4326", fields, [shape for layer in layers for shape in layer.shapes or []]
    )


def _are_points(layer: Layer) -> Bools:
    import shapely

    shapes = shapely.from_wkb(layer.shapes or [], on_invalid="ignore")
    points = np.isin(shapely.get_type_id(shapes), (_POINT, _MULTIPOINT))
    return np.asarray(points & ~shapely.is_empty(shapes))


def _points(layer: Layer, *, heights: bool) -> Table:
    """A row for each point, with the fields that do not repeat its coordinates."""
    import shapely

    usable = _are_points(layer)
    if not usable.any():
        raise InputError("holds no points; export areas as their centroids, and tracks as GPX")
    shapes = np.where(usable, shapely.from_wkb(layer.shapes, on_invalid="ignore"), None)
    points, features = shapely.get_coordinates(shapes, include_z=True, return_index=True)
    fields = {
        name: texts
        for name, texts in layer.fields.items()
        if any(texts) and meaning(name).role not in _AXES
    }
    named_heights = any(meaning(name).role == "height" for name in fields)
    axes = ["x", "y", "altitude"][
        : 2 + (heights and not named_heights and np.nan_to_num(points[:, 2]).any())
    ]
    rows = (
        (
            feature + 1,
            [*map(repr, point[: len(axes)]), *(texts[feature] for texts in fields.values())],
        )
        for feature, point in zip(features.tolist(), points.tolist(), strict=True)
    )
    others = len(usable) - usable.sum()
    notes: list[str] = [Doubt(f"passed over {others:,} features that are not points")] * bool(
        others
    )
    return Table([*axes, *fields], rows, "feature", notes=notes, crs=layer.crs)
