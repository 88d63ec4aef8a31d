"""`read_buildings`, and its result."""

import hashlib
import os
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...utils.arrays import Floats
from ...utils.limits import MAX_BUILDINGS
from ..frame import DEGREES, System, read_system
from ..names import METRES
from ..options import choice
from ..table import listed
from .features import Content, read_content, too_many
from .footprints import Footprints
from .heights import ASSUMED_M, Heights
from .parts import Building, let_parts_count
from .selection import choose_buildings, is_part, starts_above_the_ground

_NARROW_DEGREES = 0.02  # No building is this narrow in metres, or this wide in degrees.
_REPLACED = "replaced by parts"
_HEIGHT_UNITS_M = {"metres": 1.0, "feet": METRES["ft"]}
_OTHER_SPELLINGS = {"meters": "metres", "metre": "metres", "meter": "metres", "m": "metres"}
_OTHER_SPELLINGS |= {"foot": "feet", "ft": "feet"}


@dataclass(frozen=True, eq=False, repr=False)
class BuildingFile:
    """What ``read_buildings`` returns, and ``buildings=`` takes. ``len`` counts the buildings.

    Attributes:
        path: The file.
        options: The options that it was read with.
        heights_m: The height of each footprint. A building may have several footprints.
        assumed: How many buildings lack a height, and were given 9 m.
        dropped: How many of the file's features were left out, by the reason.
        notes: One line for each choice that the reader made and its user should know of.
        sha256: A digest of the footprints and heights, by which a comparison notices a change.
    """

    path: Path
    options: Mapping[str, str]
    heights_m: Floats
    assumed: int
    dropped: Mapping[str, int]
    notes: tuple[str, ...]
    sha256: str
    _count: int
    _footprints: Footprints  # in the file's own coordinates
    _system: System

    def __len__(self) -> int:
        return self._count

    def __eq__(self, other: object) -> bool:
        return isinstance(other, BuildingFile) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self.sha256)

    def _identity(self) -> tuple[object, ...]:
        return self.sha256, self._system, self.notes

    def __str__(self) -> str:
        return str(self.path)

    def __repr__(self) -> str:
        return repr(self._stored_form())

    def _stored_form(self) -> str | dict[str, str]:
        """What ``buildings=`` takes again: the path, or a dict of it and the options."""
        return {"path": str(self.path), **self.options} if self.options else str(self.path)

    @property
    def summary(self) -> str:
        """One sentence on how many were read, how high they are, and what was assumed or left."""
        low, high = (f"{round(each, 1):g}" for each in (self.heights_m.min(), self.heights_m.max()))
        heights = high if low == high else f"{low} to {high}"
        reasons = f" ({_by_reason(self.dropped)})" if self.dropped else ""
        return (
            f"Read {_counted(len(self), 'building')}, {heights} m high; "
            f"{_counted(self.assumed, 'height')} assumed; "
            f"{_counted(sum(self.dropped.values()), 'feature')} dropped{reasons}."
        )


def read_buildings(
    path: str | os.PathLike[str],
    *,
    height_column: str | None = None,
    levels_column: str | None = None,
    height_unit: str | None = None,
    layer: str | None = None,
) -> BuildingFile:
    """Read the footprints and heights of buildings, for the setting ``buildings``.

    Most files need no option, and ``buildings=`` then takes the path itself. Where a file is
    ambiguous, a note or the error names the option that settles it.

    Args:
        path: GeoJSON, or OpenStreetMap's ``.osm`` or Overpass JSON. With the ``gis`` extra, also a
            GeoPackage, a Shapefile or KML. Its content tells the format.
        height_column: The property that holds the heights, or ``"none"`` to use none.
        levels_column: The property that counts the storeys, or ``"none"``. It is used for
            buildings without a height, and a storey is 3 m.
        height_unit: ``"metres"`` or ``"feet"``, for heights that are plain numbers.
        layer: The layer of a GeoPackage, the folder of a KML file, or the Shapefile in a zip file.

    Returns:
        The buildings, with their ``heights_m``, a ``summary`` and the reader's ``notes``.

    Raises:
        InputError: The file is unreadable, ambiguous or over a limit, or holds no buildings; or an
            option names something that the file lacks.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path should be the path of a file, not {type(path).__name__}")
    unit = _OTHER_SPELLINGS.get(str(height_unit).lower(), height_unit)
    given = {
        "height_column": height_column,
        "levels_column": levels_column,
        "height_unit": choice("height_unit", unit, {name: name for name in _HEIGHT_UNITS_M}),
        "layer": layer,
    }
    options = {name: str(value) for name, value in given.items() if value is not None}
    file = Path(os.path.expanduser(path)).absolute()
    try:
        return _assemble(file, options, read_content(file, options.get("layer")))
    except InputError as error:
        raise InputError(f"{os.fspath(path)}: {error}") from None
    except OSError as error:
        raise InputError(
            f"cannot read {os.fspath(path)}: {error.strerror or error}; give a file, or 'grid'"
        ) from error


def _assemble(path: Path, options: dict[str, str], content: Content) -> BuildingFile:
    if not any(feature.polygons for feature in content.features):
        raise InputError("holds no polygons; export the buildings' footprints")
    unit_m = _HEIGHT_UNITS_M.get(options.get("height_unit", ""))
    heights = Heights(
        content.columns, options.get("height_column"), options.get("levels_column"), unit_m
    )
    notes, dropped = content.notes, Counter[str]()
    found_m = [heights.of(feature) for feature in content.features]
    chosen = choose_buildings(content, list(map(bool, found_m)), dropped, notes)
    if not chosen:
        raise InputError(f"holds no buildings, only other features: {_by_reason(+dropped)}")
    if len(chosen) > MAX_BUILDINGS:
        raise too_many()
    features = [content.features[number] for number in chosen]
    buildings = [
        Building(each.polygons, found_m[n], is_part(each.tags), starts_above_the_ground(each.tags))
        for n, each in zip(chosen, features, strict=True)
    ]
    buildings = let_parts_count(buildings, notes)
    dropped[_REPLACED] = len(chosen) - len(buildings)

    footprints = Footprints.of([polygon for each in buildings for polygon in each.polygons])
    heights_m = np.array([each.height_m or ASSUMED_M for each in buildings for _ in each.polygons])
    system = _check_system(read_system(content.crs), footprints)
    in_feet = bool(abs(system.scale_m[0] - METRES["ft"]) < 0.001)
    assumed = sum(each.height_m is None for each in buildings)
    notes += _on_unknown_heights(assumed, len(buildings), heights.not_understood(features))
    notes += _on_counts(buildings, +dropped)
    notes += heights.notes(features, system_in_feet=in_feet) + system.doubts()
    heights_m.flags.writeable = False
    return BuildingFile(
        path=path,
        options=options,
        heights_m=heights_m,
        assumed=assumed,
        dropped=dict(+dropped),
        notes=tuple(map(str, notes)),
        _count=len(buildings),
        _footprints=footprints,
        _system=system,
        sha256=_digest(footprints, heights_m, system),
    )


def _digest(footprints: Footprints, heights_m: Floats, system: System) -> str:
    """Stored comparisons hold it, so a system counts only if it moves the points."""
    corner = footprints.points[:1]
    moves = not np.allclose(system.to_degrees(corner), corner, rtol=0, atol=1e-9)
    arrays = b"".join(each.tobytes() for each in (*footprints, heights_m))
    return hashlib.sha256(arrays + str(system.crs if moves else None).encode()).hexdigest()


def _check_system(declared: System, footprints: Footprints) -> System:
    """The walls' lengths tell degrees from metres, as many files in metres claim to be WGS 84."""
    walls = footprints.walls()[0]
    east, north = (walls[:, 2:] - walls[:, :2]).T
    east = (east + 180) % 360 - 180  # A wall may cross the antimeridian.
    if np.median(np.hypot(east, north)) >= _NARROW_DEGREES:
        return System() if declared.geographic else declared
    if declared.unit_m is not None or (np.abs(footprints.points) > (360, 90)).any():
        raise InputError("its coordinates are neither metres nor (longitude, latitude)")
    return declared if declared.geographic else DEGREES


def _on_unknown_heights(assumed: int, count: int, strange: list[str]) -> list[str]:
    parts = []
    if assumed:
        parts.append(
            f"{assumed:,} of the {count:,} buildings lack a height; {ASSUMED_M:g} m is assumed"
        )
    if strange:
        parts.append(f"heights that are not understood count as unknown: {listed(strange)}")
    return ["; ".join(parts)] if parts else []


def _on_counts(buildings: list[Building], dropped: Mapping[str, int]) -> list[str]:
    notes = []
    if others := {reason: count for reason, count in dropped.items() if reason != _REPLACED}:
        count = sum(others.values())
        were = "is no building, and was" if count == 1 else "are no buildings, and were"
        notes.append(f"{_counted(count, 'feature')} {were} passed over: {_by_reason(others)}")
    if raised := sum(each.is_raised for each in buildings):
        notes.append(
            f"{raised:,} of the buildings or parts start above the ground (a bridge, a roof or a "
            "min_height), but count as solid down to it"
        )
    return notes


def _by_reason(dropped: Mapping[str, int]) -> str:
    return ", ".join(f"{count:,} {reason}" for reason, count in dropped.items())


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
