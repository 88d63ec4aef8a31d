"""People's own crowds: positions and traces from files and arrays, in the simulator's metres."""

from .reading import as_users, read_users
from .users import Users

__all__ = ["Users", "as_users", "read_users"]
