"""What a comparison stores of a flight, and of the ground under it."""

from typing import Annotated, Self

import numpy as np
from pydantic import AfterValidator, BaseModel, Field, FiniteFloat, model_validator

from ..utils.arrays import Floats


def _in_pairs(numbers: list[float]) -> list[float]:
    if len(numbers) % 2:
        raise ValueError("each point needs 2 numbers")
    return numbers


# Flat lists take half the room in a JSON file with one number on each line.
FlatPoints = Annotated[list[FiniteFloat], AfterValidator(_in_pairs)]
"""x, y, x, y, ... in metres."""


class Building(BaseModel):
    """A footprint and its height."""

    height_m: FiniteFloat
    rings_m: list[Annotated[FlatPoints, Field(min_length=2)]] = Field(min_length=1)  # holes last


class Ground(BaseModel):
    """The users, pads and buildings of one layout."""

    users_m: FlatPoints  # where each was last present; of very many users, a sample
    pads_m: FlatPoints
    buildings: list[Building] = []  # of very many, the tallest
    n_buildings: int = 0  # in the area, whether stored or not


class Flight(BaseModel):
    """The UAVs' paths in one episode."""

    times_s: list[FiniteFloat] = Field(min_length=1)
    paths_m: list[list[FiniteFloat]] = Field(min_length=1)  # for each UAV: x, y, z, x, y, z, ...
    ground: int = Field(default=0, ge=0)  # its place among the grounds of its case

    @model_validator(mode="after")
    def _check_lengths(self) -> Self:
        if any(len(path_m) != 3 * len(self.times_s) for path_m in self.paths_m):
            raise ValueError("each path needs x, y and z for each time")
        return self

    @property
    def positions_m(self) -> Floats:
        """(M, T, 3) where each UAV is at each of the times."""
        return np.reshape(self.paths_m, (len(self.paths_m), -1, 3))


def as_points(flat_m: list[float]) -> Floats:
    """(N, 2) metres."""
    return np.reshape(flat_m, (-1, 2))
