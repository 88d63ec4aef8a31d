"""Buildings as geometry: their index, and one episode's skyline."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..kernels import clearance, rays
from ..userdata.buildings import Footprints
from ..utils.arrays import Bools, Floats, Ints
from ..utils.limits import check_memory
from .geometry import by_axis

_MOST_CELLS = 4_000_000
_SMALL_CELL_M, _LARGE_CELL_M = 15.0, 60.0


class City:
    """Footprints in metres, indexed. Heights come with each call, as a row for each world."""

    def __init__(self, footprints: Footprints, tallest_m: float) -> None:
        self.footprints, self.tallest_m = footprints, tallest_m
        self.index = _build_index(footprints, tallest_m)

    def roofs_m(self, heights_m: Floats, x_m: Floats, y_m: Floats) -> Floats:
        """The height of the building at each of (B, N) points, or 0."""
        out = np.empty(x_m.shape)
        rays.write_roofs(
            self.index, heights_m, np.array(x_m, order="C"), np.array(y_m, order="C"), out
        )
        return out

    def blocked(self, heights_m: Floats, low_m: Floats, indoors: Bools, high_m: Floats) -> Bools:
        """(B, M, U) whether (B or 1, 3, U) points lack a line of sight to (B, M, 3) higher ones."""
        out = np.empty((*high_m.shape[:2], low_m.shape[2]), bool)
        rays.write_blocked(self.index, heights_m, low_m, indoors, np.ascontiguousarray(high_m), out)
        return out

    def legal(
        self, heights_m: Floats, points_m: Floats, ceiling_m: float, area_m: Floats
    ) -> Floats:
        """(B, M, 3) points, or the nearest at which a UAV may be."""
        points_m = np.array(points_m, np.float64, order="C")
        clearance.make_legal(self.index, heights_m, ceiling_m, area_m, points_m)
        return points_m


class Skyline(NamedTuple):
    """The buildings of one episode, in the simulator's metres."""

    city: City
    heights_m: Floats
    """(N,) of each building."""

    @property
    def footprints(self) -> list[list[Floats]]:
        """For each building its (V, 2) rings: the outline, and then any holes."""
        return [self.city.footprints.rings(number) for number in range(len(self.heights_m))]

    def roof_m(self, points_m: ArrayLike) -> Floats:
        """(N,) the height of the building at each of (N, 2 or 3) points, or 0."""
        points = np.atleast_2d(np.asarray(points_m, np.float64))
        return np.asarray(
            self.city.roofs_m(self.heights_m[None], points[None, :, 0], points[None, :, 1])[0]
        )

    def indoors(self, points_m: ArrayLike) -> Bools:
        """(N,) whether each of (N, 3) points is under a roof. One on a roof is outdoors."""
        points = np.atleast_2d(np.asarray(points_m, np.float64))
        return np.asarray(self.roof_m(points) > points[:, 2])

    def line_of_sight(self, stations_m: ArrayLike, users_m: ArrayLike) -> Bools:
        """(M, U) for (M, 3) stations and (U, 3) users below them. A user indoors has none."""
        stations = np.array(stations_m, np.float64).reshape(1, -1, 3)
        users = np.array(users_m, np.float64).reshape(1, -1, 3)
        indoors = self.indoors(users[0])[None]
        return np.asarray(
            ~self.city.blocked(self.heights_m[None], by_axis(users), indoors, stations)[0]
        )


def _build_index(footprints: Footprints, tallest_m: float) -> rays.Index:
    outlines, owners = footprints.walls()
    from_m, to_m = outlines[:, :2], outlines[:, 2:]
    low_m, high_m = np.minimum(from_m, to_m), np.maximum(from_m, to_m)
    corner_m = low_m.min(axis=0) - 1
    size_m = high_m.max(axis=0) + 1 - corner_m
    spans_m = to_m - from_m
    lengths_m = np.hypot(spans_m[:, 0], spans_m[:, 1])
    typical_m = float(np.clip(np.median(lengths_m), _SMALL_CELL_M, _LARGE_CELL_M))
    cell_m = max(typical_m, float(np.sqrt(size_m.prod() / _MOST_CELLS)))
    nx, ny = (size_m // cell_m + 1).astype(int).tolist()

    def by_cell(low: Floats, high: Floats) -> tuple[Ints, Ints]:
        """Where each cell's entries start, and for each entry one of the boxes that reach there."""
        first = ((low - corner_m - 1e-6) // cell_m).astype(np.int64)
        last = ((high - corner_m + 1e-6) // cell_m).astype(np.int64)
        across = last - first + 1
        counts = across.prod(axis=1)
        check_memory(
            100 * int(counts.sum()), "the buildings' index", "leave out the largest shapes"
        )
        boxes = np.repeat(np.arange(len(low)), counts)
        i, j = np.divmod(
            np.arange(len(boxes)) - (counts.cumsum() - counts)[boxes], across[boxes, 1]
        )
        cells = (first[boxes, 0] + i) * ny + first[boxes, 1] + j
        starts = np.append(0, np.bincount(cells, minlength=nx * ny).cumsum())
        return starts, boxes[np.argsort(cells, kind="stable")]

    outline_starts = np.searchsorted(owners, np.arange(owners[-1] + 2))
    wall_starts, walls = by_cell(low_m, high_m)
    building_starts, buildings = by_cell(
        np.minimum.reduceat(low_m, outline_starts[:-1]),
        np.maximum.reduceat(high_m, outline_starts[:-1]),
    )
    return rays.Index(
        corner_m=(float(corner_m[0]), float(corner_m[1])),
        cell_m=cell_m,
        shape=(nx, ny),
        tallest_m=float(tallest_m),
        wall_starts=wall_starts,
        walls=np.hstack([from_m, spans_m])[walls],
        wall_owners=owners[walls],
        building_starts=building_starts,
        buildings=buildings,
        outline_starts=outline_starts,
        outlines=outlines,
    )
