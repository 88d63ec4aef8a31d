"""Buildings from a file: its features, which are buildings, how high, and where among the users."""

from .file import BuildingFile, read_buildings
from .footprints import Footprints
from .placing import among_buildings, footprints_in, frame_of, moved_into

__all__ = [
    "BuildingFile",
    "Footprints",
    "among_buildings",
    "footprints_in",
    "frame_of",
    "moved_into",
    "read_buildings",
]
