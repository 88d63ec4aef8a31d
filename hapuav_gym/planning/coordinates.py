"""Points as rows in the coordinates of a user's file."""

from typing import Any

import numpy as np

from ..arrays import Floats
from ..userdata import Users

Row = dict[str, Any]


def axes_of(users: Users | None) -> tuple[str, str]:
    """The names of the file's coordinates."""
    return ("longitude", "latitude") if users is not None and users.geographic else ("x", "y")


def places(users: Users, points_m: Floats, third: str | None = None) -> list[Row]:
    """A row for each point, with its height under the name ``third``, if there is one."""
    # Rounding takes off the projection's last digits, so a user's place reads as it was given.
    ground = users.to_file_coordinates(points_m).round(10)
    names = axes_of(users) + ((third,) if third else ())
    points = np.column_stack([ground, points_m[:, 2 : len(names)]]).tolist()
    return [dict(zip(names, point, strict=True)) for point in points]
