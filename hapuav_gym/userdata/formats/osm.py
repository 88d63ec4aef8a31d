"""OpenStreetMap's own exports, ``.osm`` and Overpass JSON, as GeoJSON's features.

Both list elements: nodes are points, ways are lines through nodes, and a relation of the type
multipolygon joins ways into outlines and holes. GDAL does not read the JSON, nor the XML in which
Overpass puts the points into the ways, so these are read here, and need no extra.
"""

import json
import re
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from ...errors import InputError
from ..rings import Ring, contains, points_inside
from ..table import quoted
from .markup import parse_xml

_XML = re.compile(r"(?s)\s*(?><\?.*?\?>\s*|<!--.*?-->\s*)*<osm\b")
_JSON = re.compile(r'(?s)\s*\{(?:(?!"features"|"properties").)*?"elements"\s*:\s*\[')


def is_osm(text: str) -> bool:
    """Whether the text starts as one of the two."""
    return bool(_XML.match(text[:4096]) or _JSON.match(text[:4096]))


def read_osm(text: str, notes: list[str]) -> list[dict[str, Any]]:
    """A feature for each tagged way and multipolygon. One that is not closed has no geometry."""
    try:
        content = _from_xml(text) if _XML.match(text[:4096]) else json.loads(text)
        features = _features(content["elements"])
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno} is not valid JSON ({error.msg}); export it again"
        ) from None
    except (AttributeError, LookupError, TypeError, ValueError, RecursionError):
        raise InputError("is a damaged OpenStreetMap export; export it again") from None
    remark = content.get("remark")
    said = f"Overpass remarked {quoted(str(remark).strip())}"
    if not any(feature["geometry"] for feature in features):
        fix = said if remark else "end an Overpass query with 'out geom;'"
        raise InputError(f"is an OpenStreetMap export without outlines; {fix}")
    if remark:
        notes.append(f"{said}, so some buildings may be missing; export a smaller area")
    return features


def _from_xml(text: str) -> dict[str, Any]:
    """In the shape of Overpass JSON."""

    def as_dict(element: Element) -> dict[str, Any]:
        found: dict[str, Any] = {"type": element.tag, **element.attrib}
        if element.tag != "node":
            points = [point.attrib for point in element.findall("nd")]
            found["nodes"] = [point.get("ref") for point in points]
            found["geometry"] = points if any("lat" in point for point in points) else None
            found["tags"] = {tag.attrib["k"]: tag.get("v") for tag in element.findall("tag")}
            found["members"] = [as_dict(member) for member in element.findall("member")]
        return found

    root = parse_xml(text)
    kept = [e for e in root if e.get("action") != "delete" and e.get("visible") != "false"]
    return {"elements": list(map(as_dict, kept)), "remark": root.findtext("remark")}


def _features(elements: list[dict[str, Any]]) -> list[dict[str, Any]]:
    for element in elements:
        element["type"] = element["type"].strip().lower()
    nodes = {each["id"]: each for each in elements if each["type"] == "node"}

    def line_of(way: dict[str, Any]) -> Ring:
        """Empty if the export lacks some of its points."""
        points = way.get("geometry") or [nodes.get(number) for number in way.get("nodes", [])]
        if not all(point and "lat" in point for point in points):
            return []
        return [(float(point["lon"]), float(point["lat"])) for point in points]

    ways = {
        each["id"]: line for each in elements if each["type"] == "way" and (line := line_of(each))
    }
    features = {}  # by id, as a query may print an element twice
    for element in elements:
        tags, name = element.get("tags"), f"{element['type']}/{element.get('id')}"
        if tags and element["type"] == "way":
            lines = [ways.get(element["id"], [])]
        elif tags and tags.get("type") == "multipolygon":
            members = [each for each in element.get("members", []) if each["type"] == "way"]
            lines = [line_of(member) or ways.get(member["ref"], []) for member in members]
        else:
            continue
        features[name] = {"geometry": _area(lines), "properties": tags}
    return list(features.values())


def _area(lines: list[Ring]) -> dict[str, Any] | None:
    """The multipolygon that the lines enclose. A ring inside an outline is a hole of it."""
    rings = sorted(_joined(lines), key=lambda ring: -np.ptp(ring, axis=0).prod())
    polygons: list[list[Ring]] = []
    for ring in rings:  # from the largest to the smallest
        spot = points_inside([ring])[:1] if polygons else np.empty((0, 2))
        if around := [polygon for polygon in polygons if contains(polygon, spot).any()]:
            around[0].append(ring)
        else:
            polygons.append([ring])
    return {"type": "MultiPolygon", "coordinates": polygons} if polygons else None


def _joined(lines: list[Ring]) -> list[Ring]:
    """The closed rings of lines that meet end to end, or none if any stays open."""
    if not all(lines):
        return []
    rings, left = [], list(lines)
    while left:
        ring = left.pop()
        while ring[0] != ring[-1]:
            end = ring[-1]
            following = next((line for line in left if end in (line[0], line[-1])), None)
            if following is None:
                return []
            left.remove(following)
            ring = ring + (following if following[0] == end else following[::-1])[1:]
        rings.append(ring)
    return rings
