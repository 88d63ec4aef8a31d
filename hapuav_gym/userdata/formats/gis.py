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
from ..table import Doubt, Table, quoted
from .delimited import read_delimited
from .gdal import WORKBOOKS, Layer, read_layers

_MOST_FEATURES = 3_000_000
_POINT, _MULTIPOINT = 0, 4  # Shapely's numbers
_AXES = ("x", "y", "longitude", "latitude")


def read_gis(path: Path, driver: str, options: Options) -> Table:
    """The points of a file, or a workbook's first sheet with coordinates."""
    layers = read_layers(path, driver, _MOST_FEATURES)
    if sum(map(_count, layers)) > _MOST_FEATURES:
        raise InputError(f"has more than the limit of {_MOST_FEATURES:,} features; keep fewer")
    if driver in WORKBOOKS:
        return _from_sheets([layer for layer in layers if _count(layer)], options)
    if driver == "GPX":
        return _from_gpx({layer.name: layer for layer in layers})
    if driver == "LIBKML":  # Its layers are folders, and its altitudes are above the sea or void.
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
    others = ", ".join(quoted(layer.name) for layer in layers[1:6])
    return [Doubt(f"read the {noun} {quoted(layers[0].name)}, not {others}")] * bool(others)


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


def _from_gpx(layers: dict[str, Layer]) -> Table:
    """Each track is a user. Without tracks, each waypoint is one. ``ele`` is above the sea."""
    kinds = ("track_points", "waypoints", "route_points")
    found = [layers[kind] for kind in kinds if _count(layers[kind])] or [layers["waypoints"]]
    points, fields = found[0], {}
    if points.name != "track_points":
        fields = {"name": points.fields.get("name", [])}
    elif any(points.fields["time"]):
        names = layers["tracks"].fields["name"]
        if len(set(names) - {""}) < len(names):
            names = [f"{name} {number}".strip() for number, name in enumerate(names, 1)]
        fields = {
            "id": [names[int(n)] for n in points.fields["track_fid"]],
            "time": points.fields["time"],
        }
    table = _points(points._replace(fields=fields), heights=False)
    if not fields:
        table.notes.append(
            Doubt("the tracks have no times, so each point is a user who stands still")
        )
    return replace(table, noun="point", notes=table.notes + _on_others("layer", found))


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
