"""A crowd of ground users, standing or following a trace."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from ..errors import InputError
from ..utils.arrays import Bools, Floats
from .frame import Frame
from .tracks import Tracks

DEFAULT_HEIGHT_M = 1.5


@dataclass(frozen=True, eq=False, repr=False)
class Users:
    """Users as `read_users` and `as_users` give them. ``numpy.asarray(users)`` is (U, 3) metres.

    Attributes:
        ids: each user's id as the file spells it, or its row number, counted from 1.
        notes: one line for each choice that the reader made and its user should know of.
        tracked: whether each user exists only from its first sample to its last.
    """

    ids: tuple[str, ...]
    notes: tuple[str, ...]
    _tracks: Tracks
    _frame: Frame
    tracked: bool = False

    def __len__(self) -> int:
        return len(self.ids)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        if copy is False:
            raise ValueError("Users cannot be changed, so their positions are always a copy")
        return np.asarray(self.at(0.0), dtype=dtype)

    def __repr__(self) -> str:
        return f"<Users: {len(self)}, " + (
            f"a trace of {self.duration_s:g} s>" if self.is_trace else "standing>"
        )

    def at(self, time_s: Floats | float) -> Floats:
        """(U, 3) metres, ``time_s`` seconds after the trace's start.

        A user moves in a straight line between its samples, and stands before and after them.
        """
        return self._tracks.at(_checked(time_s))

    def present(self, time_s: Floats | float) -> Bools:
        """(U,) who is there ``time_s`` seconds after the trace's start: all, unless ``tracked``."""
        return self._tracks.cover(_checked(time_s)) | (not self.tracked)

    def standing_at(self, time_s: float) -> "Users":
        """Those who are present then, as they stand then."""
        there = self.present(time_s)
        if not there.any():
            busiest = f"the most are at {self.busiest_s:.12g} s"
            raise InputError(f"nobody is present {time_s:.12g} s into the trace; {busiest}")
        return Users(
            tuple(compress(self.ids, there)),
            self.notes,
            standing(self.at(time_s)[there]),
            self._frame,
        )

    def _moved(self, ground_m: Floats, frame: Frame) -> "Users":
        """With each sample's x and y in another frame."""
        owners, times_s, positions_m = self._tracks.samples
        tracks = Tracks(owners, times_s, np.column_stack([ground_m, positions_m[:, 2]]))
        return replace(self, _tracks=tracks, _frame=frame)

    @property
    def busiest_s(self) -> float:
        """The first time at which the most users are present."""
        return self._tracks.busiest_s() if self.tracked else 0.0

    @property
    def is_trace(self) -> bool:
        """Whether any user has positions at more than one time."""
        return self.tracked or len(self._tracks.times_s) > len(self)

    @cached_property
    def duration_s(self) -> float:
        """The time from a trace's first sample to its last, and 0 for standing users."""
        return float(self._tracks.times_s.max()) if self.is_trace else 0.0

    @cached_property
    def extent_m(self) -> float:
        """The largest ``|x|`` or ``|y|`` at any time."""
        return float(np.abs(self._tracks.positions_m[:, :2]).max())

    @cached_property
    def max_height_m(self) -> float:
        """The greatest height at any time."""
        return float(self._tracks.positions_m[:, 2].max())

    @property
    def geographic(self) -> bool:
        """Whether the file's coordinates are longitudes and latitudes."""
        return self._frame.geographic

    def to_file_coordinates(self, points_m: ArrayLike) -> Floats:
        """(N, 2) longitudes and latitudes, or the file's own x and y, of (N, 2 or more) metres."""
        points = np.asarray(points_m, dtype=np.float64)
        if points.ndim != 2 or points.shape[1] < 2:
            raise InputError(f"points_m needs the shape (N, 2) or (N, 3), not {points.shape}")
        return self._frame.to_file(points[:, :2])


def _checked(time_s: Floats | float) -> Floats | float:
    if np.isnan(time_s).any():
        raise InputError("time_s is NaN; give seconds from the start of the trace")
    return time_s


def standing(positions_m: Floats) -> Tracks:
    """The tracks of users who stay at (U, 3) positions."""
    return Tracks(np.arange(len(positions_m)), np.zeros(len(positions_m)), positions_m)


def row_numbers(count: int) -> tuple[str, ...]:
    """The ids of users who have none of their own."""
    return tuple(map(str, range(1, count + 1)))
