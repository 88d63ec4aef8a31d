"""What a plan says of the file of buildings that it read."""

from ..scenario import Scenario
from ..userdata import BuildingFile
from .coordinates import Row


def on_buildings(s: Scenario) -> list[str]:
    """One sentence, if there is such a file."""
    return [s.buildings.summary] if isinstance(s.buildings, BuildingFile) else []


def buildings_record(s: Scenario) -> Row | None:
    """The same as plain JSON values."""
    if not isinstance(file := s.buildings, BuildingFile):
        return None
    return {
        "count": len(file),
        "lowest_m": float(file.heights_m.min()),
        "highest_m": float(file.heights_m.max()),
        "assumed": file.assumed,
        "dropped": dict(file.dropped),
    }


def format_version(s: Scenario) -> int:
    """Of a plan's JSON file. In version 2 the scenario's ``buildings`` are a path and options."""
    return 2 if isinstance(s.buildings, BuildingFile) and s.buildings.options else 1
