"""The one path from a file's coordinates to the simulator's metres, for users and buildings alike.

A `System` says what a file's numbers mean. A `Frame` adds the point that lies under the HAP, and
`Frame.place` turns the points of any system into metres from there.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from ..errors import InputError
from ..utils.arrays import Floats

_WGS_84 = "OGC:CRS84"
_NAMES_A_FILE = re.compile(r"grids\b|PARAMETERFILE|\+(init|file|proj)=|GEOIDMODEL", re.IGNORECASE)
_CODE_OR_WKT = re.compile(r"(?s)[\w:.]+|https?://www\.opengis\.net/def/crs/[\w/.]+|\w+\[.*\]\s*")
_FAR_FROM_ORIGIN_M = 10_000
_SAME_UNIT = 1e-4  # A column in "ft" may mean the US survey foot, which is 0.0002 % longer.


@dataclass(frozen=True, kw_only=True)
class System:
    """What a file's x and y mean. The default is lengths in no named unit, read as metres."""

    geographic: bool = False  # whether they are a longitude and a latitude
    crs: str | None = None  # as WKT; angles without one are those of WGS 84
    unit_m: tuple[float, float] | None = None  # the length of one unit of x and of y, if named

    @property
    def on_earth(self) -> bool:
        """Whether it is known where on Earth the coordinates are."""
        return self.geographic or self.crs is not None

    @property
    def is_known(self) -> bool:
        """Whether the file says anything about its coordinates."""
        return self.on_earth or self.unit_m is not None

    @property
    def scale_m(self) -> Floats:
        """(2,) the metres in one unit of x and of y."""
        return np.array(self.unit_m or (1.0, 1.0))

    @property
    def name(self) -> str:
        """For a note."""
        if self.crs is None:
            return "WGS 84" if self.geographic else f"units of {self.scale_m[0]:.4g} m"
        from pyproj import CRS

        return str(CRS(self.crs).name)

    def to_degrees(self, points: Floats) -> Floats:
        """(N, 2) points of a system ``on_earth`` as WGS 84's longitudes and latitudes."""
        return points if self.crs is None else _transform(points, self.crs, _WGS_84)

    def from_degrees(self, degrees: Floats) -> Floats:
        """The inverse of `to_degrees`."""
        return degrees if self.crs is None else _transform(degrees, _WGS_84, self.crs)

    def doubts(self) -> list[str]:
        """A note if PROJ has to take the system's datum for that of WGS 84."""
        if self.crs is None or _has_known_datum(self.crs):
            return []
        return [
            f"no shift to WGS 84 is known for its coordinate system, {self.name!r}, so places "
            "may be some hundred metres off; export it as EPSG:4326"
        ]


DEGREES = System(geographic=True)


@dataclass(frozen=True, kw_only=True)
class Frame(System):
    """A system, and the point of it that is under the HAP. From there, x is east and y north."""

    origin: tuple[float, float] = (0.0, 0.0)  # WGS 84's degrees if ``on_earth``, or else the file's
    borrowed: bool = False  # whether users took the system from their buildings

    @staticmethod
    def around(points: Floats, system: System) -> "Frame":
        """With the HAP over the middle of (N, 2) points, unless they are lengths near (0, 0)."""
        if system.on_earth:
            origin = _middle_on_earth(system.to_degrees(points))
            if system.geographic:  # Results are in WGS 84's degrees, as maps and GPS expect them.
                return Frame(origin=origin, geographic=True)
            return Frame(origin=origin, crs=system.crs, unit_m=system.unit_m)
        centre = _middle(points)
        is_far = np.hypot(*(system.scale_m * centre)) > _FAR_FROM_ORIGIN_M
        return Frame(origin=centre if is_far else (0.0, 0.0), unit_m=system.unit_m)

    def can_place(self, system: System) -> bool:
        """Angles have no meaning beside plain lengths."""
        return (self.on_earth and system.on_earth) or not (self.geographic or system.geographic)

    def place(self, points: Floats, system: System) -> Floats:
        """(N, 2) points of any system that it ``can_place``, as metres from the origin."""
        if self.on_earth and system.on_earth:
            return self._project(system.to_degrees(points), inverse=False)
        # One of the two has no place on Earth, so both are taken to lie in the same plane.
        ratio = system.scale_m / self.scale_m
        in_own_units = points * np.where(np.abs(ratio - 1) < _SAME_UNIT, 1.0, ratio)
        if self.on_earth:
            return self.place(in_own_units, self)
        return np.asarray((in_own_units - self.origin) * self.scale_m)

    def to_metres(self, points: Floats) -> Floats:
        """(N, 2) longitudes and latitudes, or the file's x and y, as metres from the origin."""
        return self.place(points, self)

    def to_file(self, points_m: Floats) -> Floats:
        """The inverse of `to_metres`."""
        if self.on_earth:
            return self.from_degrees(self._project(points_m, inverse=True))
        return np.asarray(points_m / self.scale_m + self.origin)

    def _project(self, points: Floats, *, inverse: bool) -> Floats:
        """The azimuthal equidistant projection of the WGS 84 ellipsoid about the origin."""
        from pyproj import Proj

        projection = Proj(proj="aeqd", lon_0=self.origin[0], lat_0=self.origin[1], ellps="WGS84")
        return np.column_stack(projection(points[:, 0], points[:, 1], inverse=inverse))


def read_system(text: str | None) -> System:
    """The system of a file's code or WKT."""
    if not text:
        return System()
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    # pyproj would also take a definition that makes it open grid files.
    if _NAMES_A_FILE.search(text) or not _CODE_OR_WKT.fullmatch(text):
        raise InputError("its coordinate system is not a plain code or WKT; export it as EPSG:4326")
    try:
        crs = CRS.from_user_input(text).to_2d()
    except CRSError:
        raise InputError("its coordinate system is unknown; export it as EPSG:4326") from None
    if "undefined" in crs.name.lower():  # as a GeoPackage says that it has none
        return System()
    if crs.is_geographic:
        is_wgs_84 = crs.equals(_WGS_84, ignore_axis_order=True)
        return DEGREES if is_wgs_84 else System(geographic=True, crs=crs.to_wkt())
    if not (crs.is_projected or crs.is_engineering):
        return System()
    unit_m = float(crs.axis_info[0].unit_conversion_factor)
    return System(crs=crs.to_wkt() if crs.is_projected else None, unit_m=(unit_m, unit_m))


@contextmanager
def _offline() -> Iterator[None]:
    """PROJ downloads datum grids if the caller's program or environment has allowed that."""
    from pyproj import network

    was_enabled = network.is_network_enabled()  # type: ignore[attr-defined]
    network.set_network_enabled(False)  # type: ignore[attr-defined]
    try:
        yield
    finally:
        network.set_network_enabled(was_enabled)  # type: ignore[attr-defined]


@lru_cache(16)
def _transformer(source: str, target: str) -> Any:
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    try:
        return Transformer.from_crs(source, target, always_xy=True)
    except ProjError:
        raise InputError(
            "its coordinate system cannot be converted; export it as EPSG:4326"
        ) from None


def _transform(points: Floats, source: str, target: str) -> Floats:
    with _offline():
        x, y = _transformer(source, target).transform(points[:, 0].tolist(), points[:, 1].tolist())
    return np.column_stack([x, y])


@lru_cache(16)
def _has_known_datum(crs: str) -> bool:
    from pyproj import CRS, Transformer
    from pyproj.exceptions import ProjError

    ellipsoid = CRS(crs).ellipsoid
    if ellipsoid is not None and abs(ellipsoid.semi_major_metre - 6_378_137) < 0.1:
        return True  # Datums on the ellipsoid of GPS are nearly all within 2 m of WGS 84.
    try:
        with _offline():
            Transformer.from_crs(crs, _WGS_84, allow_ballpark=False)
    except ProjError:
        return False
    return True


def _middle(points: Floats) -> tuple[float, float]:
    """The centre of the box round (N, 2) points."""
    x, y = points.min(axis=0) / 2 + points.max(axis=0) / 2
    return float(x), float(y)


def _middle_on_earth(degrees: Floats) -> tuple[float, float]:
    """The centre of the box round (N, 2) longitudes and latitudes, across the antimeridian too."""
    first = degrees[0, 0]
    east_of_first = (degrees[:, 0] - first + 180) % 360 - 180
    east, latitude = _middle(np.column_stack([east_of_first, degrees[:, 1]]))
    return float((first + east + 180) % 360 - 180), latitude
