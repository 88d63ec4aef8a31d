"""Rows as CSV files and as GeoJSON features."""

import json
from pathlib import Path
from typing import Any

from ..reports.cells import write_csv
from ..userdata import Users
from ..utils.files import write_text
from .coordinates import Row, axes_of

FORMAT_VERSION = 1  # of the GeoJSON files


def write_rows(path: Path, columns: list[str], rows: list[Row]) -> None:
    """As CSV."""
    write_csv(path, columns, ([row[column] for column in columns] for row in rows))


def feature(shape: str, coordinates: Any, properties: Row) -> Row:
    """A geometry on the ground: GeoJSON's third coordinate is not a height above the ground."""
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def points(users: Users, groups: dict[str, list[Row]]) -> list[Row]:
    """A point for each row, whose ``kind`` is the name of its group."""
    axes = axes_of(users)
    return [
        feature(
            "Point",
            [row[axis] for axis in axes],
            {"kind": kind} | {k: v for k, v in row.items() if k not in axes},
        )
        for kind, rows in groups.items()
        for row in rows
    ]


def write_geojson(path: Path, users: Users, features: list[Row]) -> None:
    """A collection in the coordinates of these users' file."""
    head: Row = {"type": "FeatureCollection", "format_version": FORMAT_VERSION}
    if not users.geographic:
        head["crs"] = None  # GeoJSON's older way to say that these are not degrees
    write_text(path, json.dumps(head | {"features": features}, allow_nan=False) + "\n")
