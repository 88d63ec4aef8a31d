"""The two ways in: a file, or an array."""

import os

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..limits import MAX_COORDINATE_M, MAX_USERS
from .frame import Frame
from .users import DEFAULT_HEIGHT_M, Users, row_numbers, standing


def read_users(path: str | os.PathLike[str]) -> Users:
    """Read users from a file."""
    raise NotImplementedError


def as_users(source: str | os.PathLike[str] | Users | ArrayLike) -> Users:
    """``source`` as `Users`: a file is read, and (U, 2) or (U, 3) metres are kept as they are."""
    if isinstance(source, Users):
        return source
    if isinstance(source, str | os.PathLike):
        return read_users(source)
    wanted = "users must be a path, or numbers of shape (U, 2) or (U, 3) in metres"
    try:
        given = np.asarray(source)
    except (TypeError, ValueError) as error:
        raise InputError(f"{wanted}; its rows differ in length") from error
    if given.dtype.kind not in "iuf" or given.ndim != 2 or given.shape[1] not in (2, 3):
        raise InputError(f"{wanted}, not {given.dtype} of shape {given.shape}")
    if not 1 <= len(given) <= MAX_USERS:
        raise InputError(f"users has {len(given):,} rows; give 1 to {MAX_USERS:,} users")
    positions_m = np.full((len(given), 3), DEFAULT_HEIGHT_M)
    positions_m[:, : given.shape[1]] = given
    bad = np.flatnonzero(~(np.abs(positions_m) <= MAX_COORDINATE_M).all(axis=1))
    if len(bad):
        raise InputError(
            f"users[{bad[0]}] is {given[bad[0]].tolist()}; positions must be finite and within "
            f"{MAX_COORDINATE_M:,.0f} m of the HAP, which is over (0, 0)"
        )
    return Users(row_numbers(len(given)), (), standing(positions_m), Frame())
