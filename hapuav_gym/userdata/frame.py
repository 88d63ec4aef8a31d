"""The map between a file's own coordinates and the simulator's metres."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats


@dataclass(frozen=True)
class Frame:
    """Puts ``origin``, a point in the file's coordinates, under the HAP. x is east, y north."""

    origin: tuple[float, float] = (0.0, 0.0)
    geographic: bool = False
    unit_m: tuple[float, float] = (1.0, 1.0)  # the length of one unit of the file's x and y

    def to_metres(self, points: Floats) -> Floats:
        """(N, 2) longitudes and latitudes, or the file's x and y, as metres from the origin."""
        if self.geographic:
            return self._project(points, inverse=False)
        return (points - self.origin) * self.unit_m

    def to_file(self, points_m: Floats) -> Floats:
        """The inverse of `to_metres`."""
        if self.geographic:
            return self._project(points_m, inverse=True)
        return points_m / self.unit_m + self.origin

    def _project(self, points: Floats, *, inverse: bool) -> Floats:
        """The azimuthal equidistant projection of the WGS 84 ellipsoid about the origin."""
        from pyproj import Proj

        projection = Proj(proj="aeqd", lon_0=self.origin[0], lat_0=self.origin[1], ellps="WGS84")
        return np.column_stack(projection(points[:, 0], points[:, 1], inverse=inverse))


def middle(points: Floats) -> tuple[float, float]:
    """The centre of the box round (N, 2) points."""
    x, y = points.min(axis=0) / 2 + points.max(axis=0) / 2
    return float(x), float(y)


def middle_on_earth(degrees: Floats) -> tuple[float, float]:
    """The centre of the box round (N, 2) longitudes and latitudes, across the antimeridian too."""
    first = degrees[0, 0]
    east_of_first = (degrees[:, 0] - first + 180) % 360 - 180
    east, latitude = middle(np.column_stack([east_of_first, degrees[:, 1]]))
    return float((first + east + 180) % 360 - 180), latitude
