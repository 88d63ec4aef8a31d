"""People's own crowds: positions and traces from files and arrays, in the simulator's metres."""

from .formats import copy_with_companions
from .reading import as_users, doubts, read_users, users_as_dict
from .users import Users

__all__ = ["Users", "as_users", "copy_with_companions", "doubts", "read_users", "users_as_dict"]
