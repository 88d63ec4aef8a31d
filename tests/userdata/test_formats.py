"""The formats of the field."""

import gzip
import http.server
import sys
import threading
import zipfile
from pathlib import Path

import numpy as np
import pyogrio.raw
import pytest
import shapely
from numpy.testing import assert_allclose

from hapuav_gym import InputError, read_users
from hapuav_gym.userdata.formats import archives

CASES = Path(__file__).parents[1] / "samples" / "cases"


@pytest.mark.parametrize(
    ("name", "count", "duration_s"),
    [
        ("points-as-text.csv", 5, 0),
        ("two-walks.gpx", 2, 30),
        ("places.kml", 4, 0),
        ("workbook.xlsx", 5, 0),
        ("crowd.csv.gz", 6, 0),
        ("traffic-fcd.xml", 3, 3),
    ],
)
def test_each_gives_its_users_on_the_ground(name, count, duration_s):
    users = read_users(CASES / name)
    assert (len(users), users.duration_s, users.max_height_m) == (count, duration_s, 1.5)


def test_details_that_are_easily_lost():
    assert read_users(CASES / "points-as-text.csv").geographic
    assert read_users(CASES / "workbook.xlsx").ids == ("000", "001", "002", "003", "004")
    assert np.asarray(read_users(CASES / "users.mat"))[1].tolist() == [130, 240, 2]
    cars = read_users(CASES / "traffic-fcd.xml")
    assert [cars.present(t)[cars.ids.index("car1")] for t in (1, 2)] == [False, True]


def test_ns2_nodes_fly_to_their_destinations_and_turn_when_told():
    nodes = read_users(CASES / "nodes.ns_movements")
    assert nodes.present(0).all()
    assert nodes.present(nodes.duration_s).all()
    found = [nodes.at(5)[0], nodes.at(8)[1], nodes.at(18)[1]]
    assert_allclose(np.array(found)[:, :2], [(115, 220), (400, 240), (480, 240)])


def test_a_geolife_file_is_one_walker(tmp_path):
    head = "Geolife trajectory\nWGS 84\nAltitude is in Feet\nReserved 3\n"
    head += "0,2,255,My Track,0,0,2,8421376\n0\n"
    rows = [f"39.98{i},116.318,0,492,{39744.12 + i / 1440},2008-10-23,02:5{i}:04" for i in range(3)]
    (tmp_path / "20081023.plt").write_text(head + "\n".join(rows))
    users = read_users(tmp_path / "20081023.plt")
    assert (len(users), users.duration_s) == (1, 120)
    assert (users.at(120) - users.at(0))[0] == pytest.approx((0, 222, 0), abs=1)


@pytest.mark.parametrize("name", ["u.gpkg", "u.shp", "u.zip"])
def test_a_files_own_coordinate_system_is_honoured(tmp_path, name):
    """New York's state plane is in feet."""
    points = shapely.to_wkb(shapely.points([(988_000, 210_000), (989_000, 210_000)]))
    path = tmp_path / name.replace("zip", "shp")
    pyogrio.raw.write(
        path,
        points,
        [np.array(["a", "b"], object)],
        ["name"],
        geometry_type="Point",
        crs="EPSG:2263",
    )
    if name == "u.zip":
        parts = list(tmp_path.iterdir())
        with zipfile.ZipFile(tmp_path / name, "w") as archive:
            for part in parts:
                archive.write(part, f"folder/{part.name}")
    users = read_users(tmp_path / name)
    assert users.ids == ("a", "b")
    assert np.linalg.norm(np.diff(np.asarray(users), axis=0)) == pytest.approx(304.8, abs=0.1)


def test_packed_files_read_as_their_content(tmp_path):
    with zipfile.ZipFile(tmp_path / "p.kmz", "w") as archive:
        archive.write(CASES / "places.kml", "doc.kml")
    (tmp_path / "t.xml.gz").write_bytes(gzip.compress((CASES / "traffic-fcd.xml").read_bytes()))
    for packed, plain in (("p.kmz", "places.kml"), ("t.xml.gz", "traffic-fcd.xml")):
        assert_allclose(read_users(tmp_path / packed).at(2), read_users(CASES / plain).at(2))


def test_the_limit_holds_for_the_unpacked_size(tmp_path, monkeypatch):
    monkeypatch.setattr(archives, "MAX_FILE_BYTES", 10_000)
    text = b"x,y\n" + b"1,2\n" * 5000
    (tmp_path / "u.gz").write_bytes(gzip.compress(text))
    with zipfile.ZipFile(tmp_path / "u.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("u.csv", text)
    for name in ("u.gz", "u.zip"):
        with pytest.raises(InputError, match="unpacks to more than the limit"):
            read_users(tmp_path / name)


def test_a_file_cannot_make_the_reader_open_another_file_or_an_address(tmp_path):
    asked = []

    class Recorder(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

        do_HEAD = do_GET

    with http.server.HTTPServer(("127.0.0.1", 0), Recorder) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        for source in (CASES / "places.kml", f"http://127.0.0.1:{server.server_port}/x.kml"):
            layer = f'<OGRVRTLayer name="a"><SrcDataSource>{source}</SrcDataSource></OGRVRTLayer>'
            link = f"<NetworkLink><Link><href>{source}</href></Link></NetworkLink>"
            for text in (
                f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>",
                f"<kml><Document>{link}</Document></kml>",
            ):
                (tmp_path / "u.kml").write_text(text)
                with pytest.raises(InputError):
                    read_users(tmp_path / "u.kml")
        server.shutdown()
    assert asked == []


def test_without_the_extra_the_message_names_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    with pytest.raises(InputError, match=r'-m pip install "pyogrio.* "shapely'):
        read_users(CASES / "places.kml")


@pytest.mark.parametrize("name", ["users.mat", "workbook.xlsx", "crowd.csv.gz", "traffic-fcd.xml"])
def test_a_file_cut_short_gets_one_printable_line(tmp_path, name):
    whole = (CASES / name).read_bytes()
    (tmp_path / name).write_bytes(whole[: len(whole) * 2 // 3])
    with pytest.raises(InputError) as refusal:
        read_users(tmp_path / name)
    assert str(refusal.value).isprintable()
    assert "\\x" not in str(refusal.value)
