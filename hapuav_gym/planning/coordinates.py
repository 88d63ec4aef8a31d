"""Points as rows in the coordinates of a user's file."""

from typing import Any

from ..userdata import Users
from ..utils.arrays import Floats

Row = dict[str, Any]


def axes_of(users: Users | None) -> tuple[str, str]:
    """The names of the file's coordinates."""
    return ("longitude", "latitude") if users is not None and users.geographic else ("x", "y")


def places(users: Users, points_m: Floats, third: str | None = None) -> list[Row]:
    """A row for each point, with its height under the name ``third``, if there is one."""
    # Rounding takes off the projection's last digits, so a user's place reads as it was given.
    ground = users.to_file_coordinates(points_m).round(10)
    rows = [dict(zip(axes_of(users), point, strict=True)) for point in ground.tolist()]
    if third is not None:
        for row, height_m in zip(rows, points_m[:, 2].tolist(), strict=True):
            row[third] = height_m
    return rows
