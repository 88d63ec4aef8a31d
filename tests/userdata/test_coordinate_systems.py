"""Users and buildings stand where they do on Earth, whatever systems their files are in."""

import json
import warnings
from pathlib import Path

import gymnasium as gym
import numpy as np
import pyproj
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.towns import box, write_town

from hapuav_gym import read_buildings, read_users
from hapuav_gym.userdata import among_buildings
from hapuav_gym.userdata.buildings import footprints_in

CASES = Path(__file__).parents[1] / "samples" / "cases"
SYSTEMS = {  # by the longitude and latitude of a city: other datums, feet, grads, swapped axes
    (139.7, 35.69): [4326, 3857, 4301, 6677, 30169, 32654],
    (-118.25, 34.05): [4326, 3857, 2229, 4269, 26911],
    (2.35, 48.86): [4326, 2154, 4807, 27572, 3035],
    (179.999, -16.8): [4326, 3460, 32760],
}


def in_system(degrees, code):
    transformer = pyproj.Transformer.from_crs(4326, code, always_xy=True)
    return np.column_stack(transformer.transform(*np.transpose(degrees).tolist())).tolist()


def write(path, code, kind, coordinates):
    crs = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{code}"}}
    feature = {"geometry": {"type": kind, "coordinates": coordinates}, "properties": {"height": 20}}
    path.write_text(json.dumps({"crs": crs, "features": [feature]}))
    return path


def started(**arguments):
    """The first snapshot, and the warnings."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        env = gym.make("HapUavUrban-v0", **arguments)
    env.reset(seed=0)
    return env.unwrapped.snapshot(), " ".join(str(each.message) for each in caught)


def walls_m(state):
    outline = state.buildings.footprints[0][0]
    return np.linalg.norm(outline - np.roll(outline, 1, axis=0), axis=1)


@settings(max_examples=15)
@given(st.sampled_from(list(SYSTEMS)), st.integers(0, 2**32), st.data())
def test_the_same_points_in_any_two_systems_end_within_a_decimetre(tmp_path, city, seed, data):
    one, other = (data.draw(st.sampled_from(SYSTEMS[city])) for _ in range(2))
    rng, geod = np.random.default_rng(seed), pyproj.Geod(ellps="WGS84")
    bearings, distances_m = rng.uniform(0, 360, 8), rng.uniform(100, 600, 8)
    degrees = np.column_stack(geod.fwd(*np.tile(city, (8, 1)).T, bearings, distances_m)[:2])

    users = read_users(write(tmp_path / "u.json", one, "MultiPoint", in_system(degrees, one)))
    points = in_system(degrees, other)
    again = read_users(write(tmp_path / "v.json", other, "MultiPoint", points))
    buildings = read_buildings(write(tmp_path / "b.json", other, "Polygon", [points]))
    ground_m = np.asarray(users)[:, :2]
    assert np.abs(np.asarray(again)[:, :2] - ground_m).max() < 0.1
    assert np.abs(footprints_in(users._frame, buildings)[0].points - ground_m).max() < 0.1
    true_m = geod.inv(*degrees[:-1].T, *degrees[1:].T)[2]
    assert np.linalg.norm(np.diff(ground_m, axis=0), axis=1) == pytest.approx(true_m, abs=0.1)


def test_buildings_on_another_datum_stand_over_their_users():
    state, _ = started(buildings=CASES / "datum.zip", users=CASES / "datum-users.csv")
    assert state.buildings.roof_m(state.users).tolist() == [40, 0]


def test_plain_users_take_the_system_of_buildings_in_feet():
    state, notes = started(buildings=CASES / "feet.zip", users=CASES / "feet-users.csv")
    assert walls_m(state) == pytest.approx([30] * 4, abs=0.1)
    assert np.linalg.norm(state.users[1, :2] - state.users[0, :2]) == pytest.approx(100, abs=0.2)
    assert "x and y were read in that of the buildings" in notes


@pytest.mark.parametrize("code", [3857, 2229, 26911])
def test_plain_users_in_any_such_system_keep_their_distance_and_their_coordinates(tmp_path, code):
    points = in_system([(-118.25, 34.05), (-118.25, 34.051), (-118.249, 34.05)], code)
    buildings = read_buildings(write(tmp_path / "b.json", code, "Polygon", [points]))
    (tmp_path / "u.csv").write_text("x,y\n" + "\n".join(f"{x},{y}" for x, y in points))
    users = among_buildings(read_users(tmp_path / "u.csv"), buildings)
    ground_m = np.asarray(users)[:, :2]
    assert np.linalg.norm(ground_m[1] - ground_m[0]) == pytest.approx(110.9, abs=0.1)
    assert np.abs(footprints_in(users._frame, buildings)[0].points - ground_m).max() < 0.001
    assert users.to_file_coordinates(ground_m) == pytest.approx(np.array(points), abs=0.001)


def test_each_file_keeps_its_own_unit():
    files = {"buildings": CASES / "unit-buildings.geojson", "users": CASES / "unit-users.csv"}
    state, notes = started(**files)
    assert state.buildings.indoors(state.users).tolist() == [True, False]
    assert walls_m(state) == pytest.approx([20] * 4)
    assert "read as metres" in notes


def test_buildings_that_lie_near_the_users_only_in_their_unit_take_it(tmp_path):
    (tmp_path / "u.csv").write_text("x_ft,y_ft\n988000,210000\n988500,210000\n")
    town = write_town(tmp_path / "t.json", [(box(988_000, 210_000, 50), 20)])
    state, notes = started(buildings=town, users=tmp_path / "u.csv")
    assert walls_m(state) == pytest.approx([30.48] * 4)
    assert "units of 0.3048 m" in notes


def test_users_that_reset_brings_stand_among_the_same_buildings(tmp_path):
    town = write_town(tmp_path / "t.json", [(box(11.58, 48.146, 1e-4), 25)])
    (tmp_path / "a.csv").write_text("lon,lat\n11.570,48.140\n11.579,48.146\n")
    (tmp_path / "b.csv").write_text("lon,lat\n11.580,48.146\n11.577,48.145\n")
    env = gym.make("HapUavUrban-v0", buildings=town, users=tmp_path / "a.csv")
    env.reset(seed=0, options={"users": tmp_path / "b.csv"})
    state = env.unwrapped.snapshot()
    assert state.buildings.roof_m(state.users).tolist() == [25, 0]


def test_a_datum_without_a_known_shift_gets_a_note(tmp_path):
    """EPSG:4004 is an unknown datum on Bessel's ellipsoid."""
    users = read_users(write(tmp_path / "u.json", 4004, "Point", [11.55, 48.13]))
    assert "no shift to WGS 84 is known" in users.notes[0]


def test_proj_is_offline_while_it_works_even_if_the_caller_allowed_downloads(tmp_path, monkeypatch):
    """The switch is a stand-in, so that no failure of this test can start a download."""
    switch, seen = [True], []
    monkeypatch.setattr(pyproj.network, "is_network_enabled", lambda: switch[-1])
    monkeypatch.setattr(pyproj.network, "set_network_enabled", switch.append)
    for name in ("from_crs", "transform"):
        real = getattr(pyproj.Transformer, name)

        def spy(*arguments, real=real, **keywords):
            if not isinstance(arguments[0], pyproj.Proj):  # Our own projection has no datum.
                seen.append(switch[-1])
            return real(*arguments, **keywords)

        monkeypatch.setattr(pyproj.Transformer, name, spy)
    read_users(write(tmp_path / "u.json", 27700, "Point", [530_000, 180_000]))
    assert (set(seen), switch[-1]) == ({False}, True)
