"""What the map of a placement shows. Drawing reads this, and so need not know the simulation."""

from typing import NamedTuple, Protocol

from ..utils.arrays import Bools, Floats, Ints
from .city import Skyline


class Scene(NamedTuple):
    """One moment, seen from above."""

    users: Floats  # (U, 3)
    present: Bools  # (U,)
    serving: Ints  # (U,)
    uavs: Floats  # (M, 3)
    pads_m: Floats  # (P, 2)
    buildings: Skyline | None
    headline: str  # the throughput in a few words


class Drawable(Protocol):
    """A placement or a snapshot."""

    def _scene(self) -> Scene: ...
