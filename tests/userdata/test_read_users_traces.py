"""Traces: spellings of time, interpolation, and standing at a chosen moment."""

import copy
import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from hapuav_gym.errors import InputError
from hapuav_gym.userdata import read_users

TRACE = Path(__file__).parents[1] / "samples" / "users" / "trace.csv"
AT_7_S = [[1207.5, -23.25, 1.5], [12, 260, 1.5]]


@pytest.fixture
def walk(tmp_path):
    """One user who walks from x = 1000 m, 100 m further east at each time."""

    def walk(*times, name="time", **options):
        rows = [f"a;{time};{1000 + 100 * n};0" for n, time in enumerate(times)]
        (tmp_path / "walk.csv").write_text("\n".join([f"id;{name};x;y", *rows]), encoding="utf-8")
        return read_users(tmp_path / "walk.csv", **options)

    return walk


def test_users_follow_their_samples_and_stand_outside_them():
    users = read_users(TRACE)
    assert (users.ids, users.is_trace, users.duration_s) == (("a", "b"), True, 25)
    assert (users.extent_m, users.max_height_m) == (2420, 1.5)
    assert_array_equal(np.asarray(users), [[1200.5, -30.25, 1.5], [10, 20, 1.5]])
    assert_allclose(users.at(7), AT_7_S)
    assert_array_equal(users.at(np.inf), [[1210.5, -20.25, 1.5], [30, 2420, 1.5]])


def test_ragged_shuffled_traces_match_numpy_interp(tmp_path):
    rng = np.random.default_rng(0)
    tracks = {}
    for user in range(40):
        times = np.sort(rng.choice(200, rng.integers(1, 12), replace=False)) / 4
        tracks[f"u{user}"] = np.column_stack([times, rng.uniform(0, 900, (len(times), 3))])
    rows = [",".join([id_, *map(str, row)]) for id_, track in tracks.items() for row in track]
    (tmp_path / "t.csv").write_text("\n".join(["id,t,x,y,z", *rng.permutation(rows + rows[:9])]))
    users = read_users(tmp_path / "t.csv")
    start = min(track[0, 0] for track in tracks.values())
    assert sorted(users.ids) == sorted(tracks)
    for time_s in np.arange(-1, 52, 0.375):
        expected = [
            [np.interp(start + time_s, tracks[id_][:, 0], axis) for axis in tracks[id_].T[1:]]
            for id_ in users.ids
        ]
        assert_allclose(users.at(time_s), expected, atol=1e-9)


def test_users_cannot_be_changed_and_survive_copying():
    users = read_users(TRACE)
    users.at(7)[:] = 0
    np.asarray(users)[:] = 0
    with pytest.raises(AttributeError):
        users.ids = ()
    for twin in (users, copy.deepcopy(users), pickle.loads(pickle.dumps(users))):
        assert twin.ids == ("a", "b")
        assert_allclose(twin.at(7), AT_7_S)


@pytest.mark.parametrize(
    ("start", "end", "options"),
    [
        ("0", "90", {}),
        ("0,5", "90,5", {}),
        ("1709287200", "1709287290", {}),
        ("1709287200000", "1709287290000", {}),
        ("1709287200000000000", "1709287290000000000", {}),
        ("0", "90000", {"name": "time_ms"}),
        ("0", "1.5", {"name": "Elapsed (min)"}),
        ("0", "1.5", {"name": "frame", "time_column": "frame", "time_unit": "min"}),
        ("45352.4166666667", "45352.4177083333", {"time_unit": "days"}),
        ("20240301105900", "20240301110030", {}),
        ("2024-03-01T10:00:00Z", "2024-03-01T15:31:30+05:30", {}),
        ("2024-03-31 01:59:00+0100", "2024-03-31 03:00:30+0200", {}),
        ("2024-03-01 10:00:00 UTC", "Fri Mar 01 2024 11:01:30 GMT+0100 (CET)", {}),
        ("2024-03-01 10:00:00 EST", "2024-03-01 10:01:30 EST", {}),
        ("2024/03/01 23:59", "2024/03/02 00:00:30", {}),
        ("1 Mar 2024 23:59", "March 2, 2024 12:00:30 AM", {}),
        ("01.03.2024 23:59:00", "02.03.2024 00:00:30", {}),
        ("01/03/2024 10:00:00", "01/03/2024 10:01:30", {}),
        ("12/03/2024 23:59:00", "13/03/2024 00:00:30", {}),
        ("3/12/24, 11:59 PM", "3/13/24, 12:00:30 AM", {}),
        ("01/03/2024 23:59", "02/03/2024 00:00:30", {"day_first": True}),
        ("03/01/2024 23:59", "03/02/2024 00:00:30", {"day_first": False}),
        ("9:59:00", "10:00:30", {}),
        ("11:59:00 AM", "12:00:30 PM", {}),
        ("23:59:00", "24:00:30", {}),
        ("00:10.5", "01:40.5", {}),
        ("00:10", "01:40", {"time_unit": "min"}),
        ("2024-03-01;23:59:00", "2024-03-02;00:00:30", {"name": "Date;Time"}),
    ],
)
def test_spellings_of_ninety_seconds(walk, start, end, options):
    users = walk(start, end, **options)
    assert users.duration_s == pytest.approx(90, abs=1e-6)
    assert users.at(45)[0, 0] == pytest.approx(1050)


@pytest.mark.parametrize(
    ("start", "end", "words"),
    [
        ("01/03/2024 23:59", "02/03/2024 00:01", "line 2.*day_first=True"),
        ("45352.4166", "45352.4177", "line 2.*time_unit=days"),
        ("2024-03-01 10:00Z", "2024-03-01 10:01", "line 3.*no time zone"),
        ("2024-03-31 01:59 CET", "2024-03-31 03:01 CEST", "line 3.*CEST"),
        ("23:59:00", "00:01:00", "line 3.*add dates"),
        ("2024-03-01", "soon", "line 3.*not a time"),
        ("2024-03-01", "5", "line 3.*not a time"),
        ("0", "1e308", "line 3.*too large"),
        ("0", "", "line 3: 'time' is empty"),
        ("5", "5", "line 3.*at the same time in line 2"),
    ],
)
def test_doubtful_times_are_refused(walk, start, end, words):
    with pytest.raises(InputError, match=words):
        walk(start, end)


@pytest.mark.parametrize(
    "time", [7, 7.0, "7", "2024-03-01T10:00:07", "10:00:07", "1 March 2024 10:00:07"]
)
def test_time_picks_a_moment(time):
    users = read_users(TRACE, time=time)
    assert (users.is_trace, users.duration_s) == (False, 0)
    assert_allclose(np.asarray(users), AT_7_S)
    assert_allclose(users.at(20), AT_7_S)


@pytest.mark.parametrize(
    ("start", "end"),
    [("1709287200", "1709287290"), ("2024-03-01T11:00+01:00", "2024-03-01T11:01:30+01:00")],
)
def test_time_takes_a_stamp_in_any_zone(walk, start, end):
    assert walk(start, end, time="2024-03-01T05:00:45-05:00").at(0)[0, 0] == 1050


def test_time_takes_the_files_own_numbers_and_zone(walk):
    assert walk("1709287200", "1709287290", time=1709287245).at(0)[0, 0] == 1050
    local = walk("2024-03-01T11:00+01:00", "2024-03-01T11:01:30+01:00", time="2024-03-01 11:00:45")
    assert local.at(0)[0, 0] == 1050


@pytest.mark.parametrize(
    "time", [-1, 26, float("nan"), "2024-03-02", "09:00:00", "noonish", "2024-03-01T10:00:07Z"]
)
def test_a_moment_that_is_not_in_the_trace_is_refused(time):
    with pytest.raises(InputError, match=f"time={time} "):
        read_users(TRACE, time=time)


def test_geojson_traces_take_ids_from_their_properties(tmp_path):
    features = [
        {
            "id": number,
            "properties": {"id": 7, "timestamp": f"2024-03-01T10:00:{number}0Z"},
            "geometry": {"type": "Point", "coordinates": [10 + number / 500, 0]},
        }
        for number in range(2)
    ]
    (tmp_path / "t.geojson").write_text(json.dumps({"features": features}))
    users = read_users(tmp_path / "t.geojson")
    assert (users.ids, users.duration_s) == (("7",), 10)
    assert_allclose(users.to_file_coordinates(users.at(2.5)), [[10.0005, 0]], atol=1e-9)
