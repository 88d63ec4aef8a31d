"""Which of a file's features are buildings that stand on the ground."""

import re
from collections import Counter

from .features import Content
from .heights import is_above_zero

# Why a feature is dropped, in words that follow a count.
NO_FOOTPRINT = "without a footprint"
NO_BUILDING = "tagged as something else"
UNDERGROUND = "underground"

_NO = {"no", "false", "0", "0.0"}
_NOT_STANDING = {"proposed", "planned", "demolished", "razed", "destroyed"}
_SOLID = {"tower", "chimney", "silo", "storage_tank", "water_tower", "gasometer", "lighthouse"}
# OpenStreetMap's keys for other things. A register of buildings may have columns named as the
# first group, so those count only in a file that tags its buildings.
_USES = {"amenity", "landuse", "place", "tourism", "railway", "aeroway", "power", "manmade"}
_USES |= {"shop", "sport", "military", "historic", "publictransport", "parking", "water", "indoor"}
_OPEN_AIR = {"barrier", "boundary", "highway", "areahighway", "leisure", "natural", "waterway"}


def is_part(tags: dict[str, str]) -> bool:
    """Whether it is a part of a building, as OpenStreetMap or Overture marks those."""
    marked = any(tags.get(key, "no") not in _NO for key in ("buildingpart", "buildingp"))
    return marked or tags.get("type") == "building_part"


def starts_above_the_ground(tags: dict[str, str]) -> bool:
    """Whether it is a bridge, a canopy or an overhang."""
    keys = ("minheight", "buildingminheight", "renderminheight", "buildingminlevel", "minfloor")
    is_raised = any(is_above_zero(tags[key]) for key in keys if key in tags)
    return is_raised or tags.get("building") in ("bridge", "roof", "carport")


def choose_buildings(
    content: Content, has_height: list[bool], dropped: Counter[str], notes: list[str]
) -> list[int]:
    """The numbers of the buildings. Why the others are none is counted in ``dropped``."""
    shaped = {n: each.tags for n, each in enumerate(content.features) if each.polygons}
    dropped[NO_FOOTPRINT] += len(content.features) - len(shaped)
    some_are_tagged = any(map(_is_tagged, shaped.values()))
    if some_are_tagged:
        other_keys = _OPEN_AIR | _USES
    else:  # A column that every feature has does not tell them apart.
        other_keys = {key for key in _OPEN_AIR if not all(key in tags for tags in shaped.values())}
    chosen, untagged, sunken = [], 0, 0
    for number, tags in shaped.items():
        needs_a_tag = content.is_osm or (some_are_tagged and _has_osm_id(tags))
        if not _is_tagged(tags) and _is_something_else(tags, other_keys, needs_a_tag):
            dropped[NO_BUILDING] += 1
        elif _is_underground(tags) or (_may_be_underground(tags) and not has_height[number]):
            dropped[UNDERGROUND] += 1
        else:
            chosen.append(number)
            untagged += some_are_tagged and not (_is_tagged(tags) or has_height[number])
            sunken += _is_on_a_lower_layer(tags)
    if untagged:
        notes.append(
            f"{untagged:,} of the polygons lack the tag 'building' that others have, and were "
            "taken as buildings too"
        )
    if sunken:
        notes.append(
            f"{sunken:,} of the buildings have a negative layer or level but also a height, and "
            "were kept; tag those that are underground with location=underground"
        )
    return chosen


def _is_tagged(tags: dict[str, str]) -> bool:
    is_overtures = "hasparts" in tags
    return tags.get("building", "no") not in _NO | _NOT_STANDING or is_part(tags) or is_overtures


def _has_osm_id(tags: dict[str, str]) -> bool:
    is_spelled_so = tags.get("id", "").startswith(("way/", "relation/"))
    return is_spelled_so or "osmid" in tags or "osmwayid" in tags


def _is_something_else(tags: dict[str, str], other_keys: set[str], needs_a_tag: bool) -> bool:
    if "building" in tags:  # It says "no".
        return True
    if tags.get("manmade") in _SOLID:
        return False
    return needs_a_tag or any(tags[key] not in _NO for key in other_keys & tags.keys())


def _is_underground(tags: dict[str, str]) -> bool:
    flags = ("isunderground", "isundergr", "underground")  # A Shapefile cuts names short.
    return (
        any(tags.get(flag) in ("yes", "true", "1", "1.0", "t", "y") for flag in flags)
        or tags.get("location") in ("underground", "underwater")
        or tags.get("building") == "underground"
        or tags.get("tunnel") == "yes"
    )


def _may_be_underground(tags: dict[str, str]) -> bool:
    """A house under a bridge has a negative layer too, and one with a garage has such parking."""
    has_only_cellars = tags.get("buildinglevels") in ("0", "0.0") and is_above_zero(
        tags.get("buildinglevelsunderground", "")
    )
    return _is_on_a_lower_layer(tags) or has_only_cellars or tags.get("parking") == "underground"


def _is_on_a_lower_layer(tags: dict[str, str]) -> bool:
    """``level=-1;0;1`` reaches above the ground."""
    only_negative = r"([-−][1-9][\d.]*[; ]*)+"
    return any(re.fullmatch(only_negative, tags.get(key, "")) for key in ("layer", "level"))
