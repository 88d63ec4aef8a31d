"""Footprints and heights as real exports hold them."""

import json

import gymnasium as gym
import numpy as np
import pyogrio.raw
import pytest
import shapely
from pyproj import Transformer
from support.towns import box, write_town

from hapuav_gym import InputError

URBAN = "HapUavUrban-v0"


def skyline(buildings, users=((0, 0),)):
    env = gym.make(URBAN, buildings=buildings, users=users)
    env.reset(seed=0)
    return env.unwrapped.snapshot().buildings


def test_heights_are_read_as_exports_spell_them(tmp_path):
    spellings = [
        *(({"height": text}, 4) for text in ("4", "4 m", "4m", 4)),
        ({"height": "0,8"}, 0.8),
        ({"height": "10 ft"}, 3.048),
        ({"height": "7'4\""}, 2.2352),
        ({"building:levels": "5"}, 15),
        ({"tags": {"building": "yes", "building:levels": "2", "height": "7.5"}}, 7.5),
        ({"height": None, "num_floors": 4}, 12),
        ({"Height_ft": 50}, 15.24),
        ({"height": -1, "building": "yes"}, 9),
        ({"height": "tall", "building": "yes"}, 9),
    ]
    town = [(box(50 + 30 * i, 0, 10), tags) for i, (tags, _) in enumerate(spellings)]
    with pytest.warns(UserWarning, match="2 of the 13 buildings lack a height"):
        found = skyline(write_town(tmp_path / "t.json", town))
    assert found.heights_m == pytest.approx([height for _, height in spellings])


def test_multipolygons_holes_and_crossed_rings_and_what_is_passed_over(tmp_path):
    bow_tie = shapely.Polygon([(100, 0), (140, 40), (140, 0), (100, 40)])
    town = [
        (box(0, 0, 30) - box(0, 0, 10), 10),
        (box(0, 100, 10) | box(0, 200, 10), 20),
        (bow_tie, 30),
        (shapely.Point(5, 5), 99),
        (shapely.LineString([(0, 0), (9, 9)]), 99),
    ]
    points = [(0, 0), (20, 0), (0, 100), (0, 150), (0, 200), (105, 20), (135, 20), (120, 5)]
    with pytest.warns(UserWarning) as caught:  # noqa: PT030
        found = skyline(write_town(tmp_path / "t.json", town), points)
    assert found.roof_m(points).tolist() == [0, 10, 20, 0, 20, 30, 30, 0]
    notes = " ".join(str(each.message) for each in caught)
    assert "2 features are no buildings" in notes
    assert "5 of the 8 users are indoors" in notes


@pytest.mark.parametrize("suffix", ["geojson", "gpkg", "shp"])
def test_buildings_on_earth_stand_where_they_do_among_users_in_degrees(tmp_path, suffix):
    (tmp_path / "u.csv").write_text("lon,lat\n11.570,48.140\n11.580,48.146\n")
    path = tmp_path / f"t.{suffix}"
    if suffix == "geojson":
        write_town(path, [(box(11.58, 48.146, 1e-4), 25)])
    else:
        shape = box(*Transformer.from_crs(4326, 32632, always_xy=True).transform(11.58, 48.146), 9)
        layer = (np.array([shape.wkb]), [np.array([25.0])], ["height"])
        pyogrio.raw.write(path, *layer, geometry_type="Polygon", crs="EPSG:32632")
    with pytest.warns(UserWarning, match="1 of the 2 users are indoors"):
        env = gym.make(URBAN, buildings=path, users=tmp_path / "u.csv")
    env.reset(seed=0)
    state = env.unwrapped.snapshot()
    assert state.buildings.roof_m(state.users).tolist() == [0, 25]


def test_without_users_they_are_drawn_in_its_streets(tmp_path):
    blocks = [
        (box(11.57 + i / 1500, 48.14 + j / 1500, 2e-4), 20) for i in range(12) for j in range(9)
    ]
    env = gym.make(URBAN, buildings=write_town(tmp_path / "t.json", blocks))
    env.reset(seed=0)
    state = env.unwrapped.snapshot()
    town = shapely.MultiPolygon([shapely.Polygon(own[0]) for own in state.buildings.footprints])
    assert not shapely.contains_xy(town, *state.users[:, :2].T).any()
    assert shapely.distance(town, shapely.points(state.users[:, :2])).max() < 50


def test_files_that_cannot_be_meant_are_refused(tmp_path):
    path = tmp_path / "t.json"
    for town, cause in (
        ([(box(50_010, 0, 10), 9)], "50.0 km from the users"),
        ([(box(11.58, 48.14, 1e-4), 9)], "in degrees, but the users in metres"),
        ([(shapely.Point(0, 0), 9)], "no polygons"),
    ):
        with pytest.raises(InputError, match=cause):
            skyline(write_town(path, town))
    path.write_text(json.dumps([{"type": "Polygon"}] * 200_001))
    with pytest.raises(InputError, match="limit of 200,000"):
        skyline(path)
    with pytest.raises(InputError, match="'grid'"):
        skyline("grdi")
