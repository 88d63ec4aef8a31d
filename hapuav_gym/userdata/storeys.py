"""A building's height, as real exports spell it."""

import re
from typing import Any

STOREY_M, ASSUMED_M = 3.0, 9.0

_HEIGHTS = (
    "height",
    "buildingheight",
    "bldgheight",
    "renderheight",
    "heightm",
    "estheight",
    "measuredheight",
    "hoehe",
    "hauteur",
)
_STOREYS = ("buildinglevels", "numfloors", "levels", "floors", "storeys", "stories", "buildingl")
_NUMBER = r"(?<![-−\d.,])(\d+(?:[.,]\d+)?|[.,]\d+)"
_LENGTH = re.compile(_NUMBER + r""" *(f[eo]*t|'|′|cm)?(?: *(\d+(?:\.\d+)?) *(?:"|″|''|in))?""")
_PAIR = re.compile(r'"([^"]+)" ?(?:=>|:) ?"((?:[^"\\]|\\.)*)"')
_TALLEST_M = 1000.0


def tags_of(properties: Any) -> dict[str, Any]:
    """The properties and any nested ``tags``, by names without case or punctuation."""
    found = dict(properties) if isinstance(properties, dict) else {}
    for name in ("tags", "other_tags", "properties"):
        nested = found.pop(name, None)
        if isinstance(nested, str):  # as JSON, or as GDAL's "key"=>"value"
            nested = dict(_PAIR.findall(nested))
        found |= nested if isinstance(nested, dict) else {}
    return {
        name.lower().replace(":", "").replace("_", ""): v
        for name, v in found.items()
        if v not in (None, "")
    }


def height_m(tags: dict[str, Any]) -> float | None:
    """From a height or a number of storeys. None if neither is known; −1 and 0 mean that too."""
    for names, unit_m in ((_HEIGHTS, 1.0), (("heightft",), 0.3048), (_STOREYS, STOREY_M)):
        for name in filter(tags.__contains__, names):
            if 0 < (found_m := unit_m * _length(tags[name])) <= _TALLEST_M:
                return found_m
    return None


def _length(value: Any) -> float:
    """Metres of such text as ``4 m``, ``0,8``, ``10 ft`` and ``7'4"``. Of several, the greatest."""
    if isinstance(value, int | float):
        return float(min(value, 1e9))
    lengths_m = [0.0]
    for number, unit, inches in _LENGTH.findall(str(value).lower().replace("\\", "")):
        scale_m = {"": 1.0, "cm": 0.01}.get(unit, 0.3048)
        lengths_m.append(float(number.replace(",", ".")) * scale_m + 0.0254 * float(inches or 0))
    return max(lengths_m)
