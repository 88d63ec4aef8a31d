"""The map between a file's own coordinates and the simulator's metres."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import InputError
from ..utils.arrays import Floats

_NAMES_A_FILE = re.compile(r"grids\b|PARAMETERFILE|\+(init|file|proj)=|GEOIDMODEL", re.IGNORECASE)


@dataclass(frozen=True)
class Frame:
    """Puts ``origin`` under the HAP. x is east, y north."""

    origin: tuple[float, float] = (0.0, 0.0)  # in degrees if ``on_earth``, or else the file's
    geographic: bool = False
    unit_m: tuple[float, float] = (1.0, 1.0)  # the length of one unit of the file's x and y
    crs: str | None = None  # the file's projection, if it has one, as WKT

    @property
    def on_earth(self) -> bool:
        """Whether it is known where on Earth the file's coordinates are."""
        return self.geographic or self.crs is not None

    def degrees_to_metres(self, points: Floats) -> Floats:
        """(N, 2) longitudes and latitudes as metres from the origin, if it is ``on_earth``."""
        return self._project(points, inverse=False)

    def to_metres(self, points: Floats) -> Floats:
        """(N, 2) longitudes and latitudes, or the file's x and y, as metres from the origin."""
        if self.on_earth:
            return self.degrees_to_metres(reproject(points, self.crs, to_degrees=True))
        return (points - self.origin) * self.unit_m

    def to_file(self, points_m: Floats) -> Floats:
        """The inverse of `to_metres`."""
        if self.on_earth:
            return reproject(self._project(points_m, inverse=True), self.crs, to_degrees=False)
        return points_m / self.unit_m + self.origin

    def _project(self, points: Floats, *, inverse: bool) -> Floats:
        """The azimuthal equidistant projection of the WGS 84 ellipsoid about the origin."""
        from pyproj import Proj

        projection = Proj(proj="aeqd", lon_0=self.origin[0], lat_0=self.origin[1], ellps="WGS84")
        return np.column_stack(projection(points[:, 0], points[:, 1], inverse=inverse))


def read_crs(text: str) -> Any:
    """pyproj's ``CRS`` for a file's code or WKT, or None if that has no place on Earth."""
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    fix = "export it as EPSG:4326, or pass units=metres if its coordinates are true metres"
    # pyproj would also take a definition that makes it open grid files.
    if _NAMES_A_FILE.search(text) or not re.fullmatch(
        r"(?s)[\w:.]+|https?://www\.opengis\.net/def/crs/[\w/.]+|\w+\[.*\]\s*", text
    ):
        raise InputError(f"its coordinate system is not a plain code or WKT; {fix}")
    try:
        crs = CRS.from_user_input(text).to_2d()
    except CRSError:
        raise InputError(f"its coordinate system is unknown; {fix}") from None
    placed = (crs.is_geographic or crs.is_projected) and "undefined" not in crs.name.lower()
    return crs if placed else None


def reproject(points: Floats, crs: str | None, *, to_degrees: bool) -> Floats:
    """(N, 2) points from a coordinate system to WGS 84's longitude and latitude, or back."""
    if crs is None:
        return points
    from pyproj import Transformer

    ends = (crs, "OGC:CRS84") if to_degrees else ("OGC:CRS84", crs)
    return np.column_stack(Transformer.from_crs(*ends, always_xy=True).transform(*points.T))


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
