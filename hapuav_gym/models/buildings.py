"""Where an episode's buildings come from: ITU-R P.1410's grid, or a file."""

import math
import re
from functools import lru_cache

import numpy as np

from ..errors import InputError
from ..kernels import noise
from ..scenario import Scenario
from ..userdata import Users
from ..userdata.buildings import BuildingFile, Footprints, footprints_in, frame_of, moved_into
from ..userdata.frame import Frame
from ..utils.arrays import Floats, Keys
from ..utils.limits import MAX_BUILDINGS
from .channels.standard import has_buildings
from .channels.terrain import P_1410
from .city import City, Skyline
from .geometry import polar
from .layouts import Layout, widest_area_m

_TALLEST = 5.5  # times the mode: one Rayleigh draw in four million is cut off there
_MARGIN_M, _IN_REACH_M, _NEAR_M = 300.0, 20_000.0, 2_000.0
_TRIES = 200


class District:
    """The buildings of a scenario, in the frame of its users."""

    city: City
    frame = Frame()  # that of generated users

    def heights_m(self, keys: Keys) -> Floats:
        """(B, N) for these episodes."""
        raise NotImplementedError

    def notes(self, given: Users | None) -> list[str]:
        """What was assumed or passed over, and who is indoors."""
        if given is None:
            return []
        skyline = Skyline(self.city, self.heights_m(np.zeros(1, np.uint64))[0])
        users_m = np.asarray(given.standing_at(given.busiest_s))
        indoors = np.count_nonzero(skyline.indoors(users_m))
        if not indoors:
            return []
        return [f"{indoors:,} of the {len(users_m):,} users are indoors, and have no line of sight"]

    def place(self, users: Users) -> Users:
        """Users of another file than the environment's own, where they stand among these."""
        return users

    def in_the_streets(self, s: Scenario, layout: Layout, heights_m: Floats, keys: Keys) -> Layout:
        """Generated users, with those who are indoors drawn again; if that fails, further out."""
        users_m = layout.users.copy()
        for world, key in enumerate(keys):
            left, ground_m = np.arange(s.n_users), users_m[world, :, :2]
            for attempt in range(_TRIES):
                left = left[Skyline(self.city, heights_m[world]).roof_m(ground_m[left]) > 0]
                if not len(left):
                    break
                draws = noise.uniforms(
                    np.array([key ^ np.uint64(attempt)]), noise.STREETS, 2 * s.n_users
                )
                out, turns = draws.reshape(2, -1)[:, left]
                radius_m = s.cluster_radius_m + 5 * max(attempt - 30, 0)
                ground_m[left] = layout.centres_m[world, layout.labels[world, left]] + polar(
                    radius_m * np.sqrt(out), turns
                )
        area_m = np.maximum(layout.area_m, np.abs(users_m[..., :2]).max(axis=(1, 2)))
        return layout._replace(users=users_m, area_m=area_m)


class Grid(District):
    """Square buildings with Rayleigh heights, over the whole area. Two streets cross at (0, 0)."""

    def __init__(self, terrain: str, area_m: float) -> None:
        built_share, per_km2, self._mode_m = P_1410[terrain]
        pitch_m = 1000 / math.sqrt(per_km2)
        count = math.ceil((area_m + _MARGIN_M) / pitch_m)
        if 4 * count**2 > MAX_BUILDINGS:
            raise InputError(
                f"buildings='grid' over ±{area_m:,.0f} m would have {4 * count**2:,} buildings, "
                f"above the limit of {MAX_BUILDINGS:,}; choose a smaller area"
            )
        cells = np.mgrid[-count:count, -count:count].reshape(2, -1).T + 0.5
        # From the middle outwards, so that a wider area has the same buildings there.
        cells = cells[np.argsort(np.abs(cells).max(axis=1), kind="stable")]
        square = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * math.sqrt(built_share) / 2
        corners_m, numbers = (cells[:, None] + square) * pitch_m, np.arange(len(cells) + 1)
        footprints = Footprints(corners_m.reshape(-1, 2), 4 * numbers, numbers)
        self.city, self._count = City(footprints, _TALLEST * self._mode_m), len(cells)

    def heights_m(self, keys: Keys) -> Floats:
        draws = noise.uniforms(keys, noise.ROOFS, self._count)
        return np.asarray(self._mode_m * np.minimum(np.sqrt(-2 * np.log(draws)), _TALLEST))


class Mapped(District):
    """A file's buildings, as far as they are within reach of the area."""

    def __init__(self, file: BuildingFile, frame: Frame | None, area_m: float) -> None:
        self._file, self.frame = file, frame or frame_of(file)
        everywhere, on_the_system = footprints_in(self.frame, file)
        self._everywhere = everywhere
        self._notes = [*map(_with_hint, file.notes), *on_the_system]
        from_middle_m = np.abs(everywhere.first_points()).max(axis=1)
        near = from_middle_m <= area_m + _IN_REACH_M
        near[from_middle_m.argmin()] = True  # A city has at least one building.
        self._heights_m = file.heights_m[near]
        self.city = City(everywhere.only(near), self._heights_m.max())

    def heights_m(self, keys: Keys) -> Floats:
        return np.tile(self._heights_m, (len(keys), 1))

    def notes(self, given: Users | None) -> list[str]:
        return [*self._notes, *super().notes(given)]

    def place(self, users: Users) -> Users:
        return moved_into(self.frame, users, self._file)

    def check_near(self, users_m: Floats, file: BuildingFile) -> None:
        """Refuse buildings that cannot be meant for these users."""
        corners_m = self._everywhere.points
        outside_m = np.maximum(
            users_m[:, :2].min(axis=0) - corners_m, corners_m - users_m[:, :2].max(axis=0)
        )
        outside_m = np.maximum(outside_m, 0)
        apart_m = np.hypot(outside_m[:, 0], outside_m[:, 1]).min()
        if not apart_m <= _NEAR_M:  # or is NaN
            raise InputError(
                f"the buildings of {file} are {apart_m / 1000:,.1f} km from the users; "
                "give both in the same coordinates, with the longitude first"
            )

    def in_the_streets(self, s: Scenario, layout: Layout, heights_m: Floats, keys: Keys) -> Layout:
        """Unless their centres are listed, the crowds move to random places among the buildings."""
        if not s.cluster_centres_m:
            corners_m = self.city.footprints.first_points()
            inside = np.abs(corners_m).max(axis=1) <= s.area_half_width_m - s.cluster_radius_m
            corners_m = corners_m[inside] if inside.any() else corners_m
            low_m, high_m = corners_m.min(axis=0), corners_m.max(axis=0)
            inset_m = np.minimum(s.cluster_radius_m, (high_m - low_m) / 2)
            draws = noise.uniforms(keys, noise.CENTRES, layout.centres_m.shape[1])
            centres_m = corners_m[(draws * len(corners_m)).astype(int)].clip(
                low_m + inset_m, high_m - inset_m
            )
            users_m = layout.users.copy()
            users_m[..., :2] += np.take_along_axis(
                centres_m - layout.centres_m, layout.labels[..., None], 1
            )
            layout = layout._replace(users=users_m, centres_m=centres_m)
        return super().in_the_streets(s, layout, heights_m, keys)


def _with_hint(note: str) -> str:
    names_an_option = re.search(r"(_column|_unit|layer)=", note)
    return note + " (options go to read_buildings or --buildings-option)" * bool(names_an_option)


_grid, _mapped = lru_cache(4)(Grid), lru_cache(4)(Mapped)


def make_district(s: Scenario, given: Users | None) -> District | None:
    """That of the settings, if they have buildings."""
    if not has_buildings(s):
        return None
    if not isinstance(s.buildings, BuildingFile):
        return _grid(str(s.channel), widest_area_m(s, given))
    district = _mapped(
        s.buildings, None if given is None else given._frame, widest_area_m(s, given)
    )
    if given is not None:
        district.check_near(
            given.at(np.linspace(0, given.duration_s, 3)).reshape(-1, 3), s.buildings
        )
    return district
