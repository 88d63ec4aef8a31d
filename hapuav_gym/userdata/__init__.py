"""People's own users and buildings, from files and arrays, in the simulator's metres."""

from .buildings import BuildingFile, among_buildings, read_buildings
from .formats import copy_with_companions
from .reading import as_users, doubts, read_users, users_as_dict
from .users import Users

__all__ = [
    "BuildingFile",
    "Users",
    "among_buildings",
    "as_users",
    "copy_with_companions",
    "doubts",
    "read_buildings",
    "read_users",
    "users_as_dict",
]
