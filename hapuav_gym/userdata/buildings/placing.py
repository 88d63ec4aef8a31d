"""Buildings and users in the same metres, also where only one of their files names a system."""

from dataclasses import replace

import numpy as np

from ...errors import InputError
from ..frame import Frame, System
from ..strays import find_strays, from_middle_m
from ..users import Users
from .file import BuildingFile
from .footprints import Footprints

_TRUE_TO_SCALE = 0.01


def frame_of(buildings: BuildingFile) -> Frame:
    """For generated users: the HAP is over the buildings, as it would be over given users."""
    corners = buildings._footprints.first_points()
    usual = np.quantile(corners, (0.01, 0.99), axis=0, method="nearest")
    return Frame.around(usual, buildings._system)


def footprints_in(frame: Frame, buildings: BuildingFile) -> tuple[Footprints, list[str]]:
    """The footprints in the frame's metres, and a note if either file's system is a guess."""
    footprints, system, notes = buildings._footprints, buildings._system, []
    if not frame.can_place(system):
        ours, theirs = ("degrees", "metres") if system.geographic else ("metres", "degrees")
        raise InputError(
            f"the buildings of {buildings} are in {ours}, but the users in {theirs}; give both "
            "alike"
        )
    if frame.borrowed:
        notes.append(
            "the users' file names no coordinate system, so its x and y were read in that of the "
            f"buildings, {system.name!r}"
        )
    if not system.is_known and (frame.on_earth or (frame.scale_m != 1).any()):
        system = _likelier_system(frame, footprints)
        how = f"as the users' are ({system.name})" if system.is_known else "as metres"
        notes.append(f"the file names no unit or system for its coordinates; they were read {how}")
    points_m = frame.place(footprints.points, system)
    points_m = np.nan_to_num(points_m, nan=1e9, posinf=1e9, neginf=1e9)
    return footprints._replace(points=points_m), notes


def _likelier_system(frame: Frame, footprints: Footprints) -> System:
    """Metres, unless the numbers are large and lie near the users only in the users' system."""
    if frame.on_earth:
        return frame
    corners = footprints.first_points()
    if frame.origin == (0, 0):
        return System()
    return min(System(), frame, key=lambda system: np.abs(frame.place(corners, system)).mean())


def among_buildings(users: Users, buildings: object) -> Users:
    """The users, in the buildings' system if their own file has plain x and y and names none."""
    if not isinstance(buildings, BuildingFile) or users._frame.is_known:
        return users
    system = buildings._system
    if system.geographic or not system.is_known:
        return users
    points = users._frame.to_file(users._tracks.positions_m[:, :2])
    usual = points[~find_strays(from_middle_m(points * system.scale_m, False))]
    # In true metres, such as UTM's, the numbers stay as they would be without the buildings.
    frame = replace(users._frame, unit_m=(1.0, 1.0))
    if not _is_in_true_metres(buildings):
        frame = Frame.around(usual, system)
    points_m = frame.to_metres(points)
    if not np.isfinite(points_m).all():
        raise InputError(
            f"the users' x and y do not fit the buildings' coordinate system, {system.name!r}; "
            "give the users as longitude and latitude"
        )
    return users._moved(points_m, replace(frame, borrowed=True))


def moved_into(frame: Frame, users: Users, buildings: BuildingFile) -> Users:
    """Other users, in the frame in which the buildings already stand."""
    users = among_buildings(users, buildings)
    own = users._frame
    if own == frame or not (own.on_earth or own.origin != (0, 0)):
        return users  # They are metres from the HAP already.
    if not frame.can_place(own):
        raise InputError(f"the users and the buildings of {buildings} are not both in degrees")
    return users._moved(frame.place(own.to_file(users._tracks.positions_m[:, :2]), own), frame)


def _is_in_true_metres(buildings: BuildingFile) -> bool:
    """Whether a step of one unit is a metre on the ground. In Web Mercator it is less."""
    corner = buildings._footprints.points[0]
    start_m, end_m = frame_of(buildings).to_metres(np.array([corner, corner + np.array([1, 0])]))
    return bool(abs(np.linalg.norm(end_m - start_m) - 1) < _TRUE_TO_SCALE)
