"""The footprints of many buildings, in three arrays."""

from typing import NamedTuple, Self

import numpy as np

from ...utils.arrays import Bools, Floats, Ints
from ..rings import Polygon


class Footprints(NamedTuple):
    """Polygons with holes. Where a ring crosses itself, an odd count of walls is inside."""

    points: Floats  # (V, 2) ring after ring, without the closing points
    ring_starts: Ints  # (R + 1,) in the points
    building_starts: Ints  # (N + 1,) in the rings

    @classmethod
    def of(cls, polygons: list[Polygon]) -> Self:
        """A building for each polygon."""
        rings = [ring for polygon in polygons for ring in polygon]
        starts = (np.cumsum([0, *map(len, parts)]) for parts in (rings, polygons))
        return cls(np.array([point for ring in rings for point in ring]), *starts)

    def rings(self, building: int) -> list[Floats]:
        """One building's outline and holes."""
        numbers = range(self.building_starts[building], self.building_starts[building + 1])
        return [self.points[self.ring_starts[n] : self.ring_starts[n + 1]].copy() for n in numbers]

    def first_points(self) -> Floats:
        """(N, 2) a corner of each building."""
        return np.asarray(self.points[self.ring_starts[self.building_starts[:-1]]])

    def walls(self) -> tuple[Floats, Ints]:
        """(V, 4) both ends of each, and (V,) its building."""
        following = np.arange(1, len(self.points) + 1)
        following[self.ring_starts[1:] - 1] = self.ring_starts[:-1]
        counts = np.diff(self.ring_starts[self.building_starts])
        return np.hstack([self.points, self.points[following]]), np.arange(len(counts)).repeat(
            counts
        )

    def only(self, kept: Bools) -> Self:
        """Some of the buildings."""
        rings, corners = np.diff(self.building_starts), np.diff(self.ring_starts)
        kept_rings = kept.repeat(rings)
        starts = (np.append(0, counts.cumsum()) for counts in (corners[kept_rings], rings[kept]))
        return type(self)(self.points[kept_rings.repeat(corners)], *starts)
