"""Files of standing users: formats, spellings, coordinates, refusals and limits."""

import contextlib
import json
import random
import subprocess
import sys
import tracemalloc
import zipfile
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from hapuav_gym.errors import InputError
from hapuav_gym.userdata import as_users, read_users
from hapuav_gym.utils.limits import MAX_FILE_BYTES, MAX_USERS

SAMPLES = Path(__file__).parents[1] / "samples" / "users"
CSV = (SAMPLES / "crowd.csv").read_text(encoding="utf-8")
GEOJSON = (SAMPLES / "crowd.geojson").read_text(encoding="utf-8")
HEADER, BODY = CSV.split("\n", 1)
SEMICOLONS = CSV.replace(",", ";").replace(".", ",")
IDS = ("007", "Zoë", "A3")
# On the equator of WGS 84, a degree is 111,319.5 m of longitude and 110,574.3 m of latitude.
CROWD_M = [[0, 110.574, 1.5], [222.639, -110.574, 2.25], [-222.639, 0, 10]]


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "users.txt"
        if isinstance(content, str | bytes):
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        else:
            with path.open("wb") as file:
                np.savez(file, **content) if isinstance(content, dict) else np.save(file, content)
        return read_users(path, **options)

    return read


SAME_CROWD = {
    "csv": CSV,
    "geojson": GEOJSON,
    **{name: CSV.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")},
    "geojson in utf-16": GEOJSON.encode("utf-16"),
    "geojson in cp1252": GEOJSON.encode("cp1252"),
    "geojson lines": "\n".join(map(json.dumps, json.loads(GEOJSON)["features"])),
    "geojson with sorted keys": json.dumps(json.loads(GEOJSON), sort_keys=True, indent=1),
    "code page in an unused column": CSV.replace("Bar", "酒吧")
    .encode("utf-8")
    .replace("酒吧".encode(), "酒吧".encode("gbk"))
    .replace("ë".encode(), b"\xeb"),
    "crlf": CSV.replace("\n", "\r\n"),
    "cr": CSV.replace("\n", "\r"),
    "tabs": CSV.replace(",", "\t"),
    "semicolons and decimal commas": SEMICOLONS,
    "separator line": "sep=;\n" + SEMICOLONS,
    "spaces after commas": CSV.replace(",", ", "),
    "title": "Latitude and longitude of users\nExported,2024\n\n" + CSV,
    "empty rows": CSV.replace("\n", "\n\n,,,,\n  \n"),
    "comments": f"# survey\n{HEADER}\n# day 1\n{BODY}",
    "joined files": CSV.replace("A3", HEADER + "\nA3"),
    "trailing separators": CSV.replace("\n", ",\n"),
    "units row": f"{HEADER}\n,,deg,deg,m\n{BODY}",
    "units row with dashes": f"{HEADER}\n-,-,-,-,m\n{BODY}",
    "capitals": HEADER.upper() + "\n" + BODY,
    "other names": "User ID,Place,GPS Lat (°),lng_wgs84,Height [m]\n" + BODY,
    "german names": ("Person,Ort,Breite,Länge,Höhe\n" + BODY).encode("cp1252"),
    "line break in a name": 'id,name,"Latitude\n(degrees)",lon,z\n' + BODY,
    "column order": "h,lon,lat,z,id\n9,10,.001,,007\n9,10.002,-1e-3,2.25,Zoë\n9,9.998,0,10,A3",
    "typography": CSV.replace("-0.001", "−0.001").replace("9.998", "９.９９８"),
    "hemispheres": CSV.replace("-0.001", "0.001° S").replace("10.002", "10°00'07.2\"E"),
}


@pytest.mark.parametrize("name", SAME_CROWD)
def test_files_as_people_save_them_give_the_clean_result(read, name):
    users = read(SAME_CROWD[name])
    assert users.ids == IDS
    assert users.geographic
    assert not users.is_trace
    assert_allclose(np.asarray(users), CROWD_M, atol=2e-3)


TWO_M = [[1200.5, -30, 1.5], [10, 2400, 1.5]]
SAME_METRES = [
    ("x,y\n1200.5,-30\n10,2400", {}),
    ("1200.5,-30\n10,2400", {}),
    ("# made by savetxt\n1.2005e+03 -3.0e+01\n  10   2400 \n", {}),
    ("# y x\n-30 1200.5\n2400 10", {}),
    ('x,y\n"1,200.5",-30\n10,"2,400"', {}),
    ("x;y\n1.200,5;-30\n10;2.400", {}),
    ("x;y\n1\xa0200,5;-30\n10;2\u202f400", {}),
    ("X (km),Y (km)\n1.2005,-0.03\n0.01,2.4", {}),
    ("posX,posY,x_min\nkm,km,-\n1.2005,-0.03,0\n0.01,2.4,0", {}),
    ("x,y,altitude\n1200.5,-30,520\n10,2400,?", {"heights": False}),
    ("a,b\n-30,1200.5\n2400,10", {"x_column": "B", "y_column": "a"}),
    ("a,b\n-30,1200.5\n2400,10", {"x_column": 2, "y_column": 1}),
    ("#1,-30,1200.5\n#2,2400,10", {"x_column": "3", "y_column": "2"}),
    ("id,x,y\n1,1200.5,-30\n1,10,2400", {"id_column": "none"}),
    ("name,x,y\nsame,1200.5,-30\nsame,10,2400", {}),
    ("lat,lon,x,y\n1,2,1200.5,-30\n1,2,10,2400", {"units": "metres"}),
    ('{"type": "MultiPoint", "coordinates": [[1200.5, -30], [10, 2400]]}', {"units": "meters"}),
    (np.array(TWO_M), {}),
    (np.array(TWO_M, dtype=">f4")[:, :2], {}),
    ({"anything": np.array(TWO_M)}, {}),
    ({"users": np.array(TWO_M), "uavs": np.zeros((5, 3))}, {}),
    ({"y": np.array([-30, 2400]), "x": np.array([1200.5, 10])}, {}),
    (np.array([(1200.5, -30), (10, 2400)], dtype=[("x", float), ("y", int)]), {}),
]


@pytest.mark.parametrize(("content", "options"), SAME_METRES)
def test_metres_stay_as_they_are(read, content, options):
    users = read(content, **options)
    assert users.ids == ("1", "2")
    assert not users.geographic
    assert_allclose(np.asarray(users), TWO_M)


def test_feet_are_converted_and_come_back(read):
    users = read("x_ft,y_ft,height_ft\n1000,-500,10")
    assert_allclose(np.asarray(users), [[304.8, -152.4, 3.048]])
    assert_allclose(users.to_file_coordinates(users), [[1000, -500]])


def test_far_metres_are_centred_and_come_back(read):
    users = read("easting,northing\n691000,5334000\n691400,5334100")
    assert_array_equal(np.asarray(users)[:, :2], [[-200, -50], [200, 50]])
    assert_array_equal(users.to_file_coordinates([[0, 10, 22]]), [[691200, 5334060]])


def test_distances_match_a_published_geodesic(read):
    """Vincenty's line from Flinders Peak to Buninyong is 54,972.271 m long."""
    users = read(
        "lat;lon\n37°57'03.72030\"S;144°25'29.52440\"E\n37°39'10.15610\"S;143°55'35.38390\"E"
    )
    flinders, buninyong = np.asarray(users)
    assert np.linalg.norm(flinders - buninyong) == pytest.approx(54_972.271, abs=0.01)
    assert_allclose(users.to_file_coordinates(users)[0], [144.42486789, -37.95103342], atol=1e-8)


@pytest.mark.parametrize("east", ["-179.999", "180.001"])
def test_a_crowd_on_the_antimeridian_stays_together(read, east):
    users = read(f"lon,lat\n179.999,0\n{east},0")
    assert_allclose(np.asarray(users)[:, 0], [-111.319, 111.319], atol=1e-3)
    assert_allclose(users.to_file_coordinates(users)[:, 0], [179.999, -179.999])


DEGREES = [[10, 0.001], [10.002, -0.001], [9.998, 0]]


@pytest.mark.parametrize(
    "content",
    [
        "x,y\n10,0.001\n10.002,-0.001\n9.998,0",
        "10,0.001\n10.002,-0.001\n9.998,0",
        np.array(DEGREES),
    ],
)
def test_degrees_never_pass_for_metres(read, content):
    with pytest.raises(InputError, match=r"units=degrees.*units=metres"):
        read(content)
    assert_allclose(
        read(content, units="degrees").at(0)[:, :2], np.array(CROWD_M)[:, :2], atol=2e-3
    )
    assert_array_equal(read(content, units="metres").at(0)[:, :2], DEGREES)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("lon,lat,x,y\n10,0,500,600", "used 'lon' and 'lat', not 'x', 'y'"),
        ("x,y\n691000,5334000", "(691000.0, 5334000.0)"),
        ("x,y\n-40,10\n35,60", "units=degrees"),
        ("lon,lat,elevation\n10,0,12", "heights=False"),
        ("lon,lat,time\n10,0,1\n10,0,2", "id_column=single"),
        ("id,user_id,x,y\n1,a,500,600", "id from 'user_id', not 'id'"),
        ("lon,lat\n10,0\n10,0\n12,0", "line 4 is 222 km from"),
        ("500,600,2", "no header"),
        (CSV.encode("cp1252"), "encoding="),
    ],
)
def test_choices_are_noted(read, content, words):
    (note,) = read(content).notes
    assert words in note


def test_clean_files_need_no_note():
    assert read_users(SAMPLES / "crowd.csv").notes == ()
    example = as_users(Path(__file__).parents[2] / "examples" / "crowd.csv")
    assert (len(example), example.notes) == (120, ())


@pytest.mark.parametrize(
    ("text", "encoding"),
    [("Ёж", "cp1251"), ("用户1", "gbk"), ("利用者A", "cp932"), ("Łoś", "cp1250")],
)
def test_ids_in_another_code_page_need_its_name(read, text, encoding):
    content = f"id,x,y\n{text},500,600".encode(encoding)
    with pytest.raises(InputError, match="encoding="):
        read(content)
    assert read(content, encoding=encoding).ids == (text,)


@pytest.mark.parametrize(
    ("content", "fraction"), [("x;y\n1.200;850", "point"), ("x\ty\n1,200\t850", "comma")]
)
def test_thousands_or_fraction_is_not_guessed(read, content, fraction):
    with pytest.raises(InputError, match=r"line 2.*decimal=point or decimal=comma"):
        read(content)
    assert read(content, decimal=fraction).at(0)[0, 0] == 1.2
    assert read(content, decimal={"point": ",", "comma": "."}[fraction]).at(0)[0, 0] == 1200


def point(geometry):
    return json.dumps({"features": [{"type": "Feature", "geometry": geometry}]})


REFUSALS = [
    *[
        ("Title\n\n" + CSV.replace("9.998", bad), "line 6: 'longitude' is")
        for bad in ("", "NaN", "inf", "1e999", "#DIV/0!", "1_0", "9.9 N", "9°61'", "400")
    ],
    ('id,x,y\n"a\nb",500,600\nc,500', "line 4: 'y' is empty"),
    ("lat,lon\n48,137,11,576", "line 2 has 4 values for 2 columns"),
    ("lat;lon\n48,1;11,5\n48.2;11,5", "line 3: 'lat' is '48.2', but the decimal mark is ','"),
    ("lat,lon\n144.9,-37.8", "not a latitude"),
    ("lat,lon\n48.1,11.5\n0,0\n48.1,11.6", "line 3 is"),
    ("x,y\n11.5,48.1\n0,0\n0,0\n11.6,48.1", "look like degrees"),
    ("x,y\n-37.81,144.96\n-37.82,144.97", "look like degrees"),
    ("x,y\n179.99,-17\n-179.99,-17", "look like degrees"),
    ("x,y\n" + "11.5,48.1\n" * 3 + "1150,4810", "look like degrees"),
    ('id,x,y\n"a,500,600\nb,500,600', "line 2 has a stray quote"),
    ("500,600\nx,y\n700,800", "line 1 holds data"),
    ("id,x,y\na,500,600\nTotal,500,600", "line 3 is a summary"),
    ("id,x,y\na,500,600\na,700,800", "line 3: 'id' is 'a', as in line 2"),
    ("id,x,y\na,500,600\n,700,800", "line 3: 'id' is empty"),
    ("x,y,z\n500,600,-3", "heights=False"),
    ("x,y,x_distance,y_distance\n1,2,300,400", "x_column=NAME"),
    ("id,when,x\na,noon,3", "columns 'id', 'when', 'x'; pass x_column=NAME"),
    ("1,0,500,600", "x_column=3 y_column=4"),
    ("x,y\n", "holds no users"),
    ("", "is empty"),
    (point(None), "feature 1 has no geometry"),
    (point({"type": "Polygon", "coordinates": []}), "feature 1 is a 'Polygon'"),
    (point({"type": "Point", "coordinates": [1]}), "feature 1 needs coordinates"),
    (GEOJSON.replace("10.002", "null"), "feature 2: 'longitude' is empty"),
    (GEOJSON.replace("Zoë", r"\ud800"), "is not text"),
    (GEOJSON[:-4], "line 7"),
    (GEOJSON.replace("]}\n", '], "crs": "local"}'), "EPSG:4326"),
    ('{"features": ' + "[" * 100_000, "nested too deeply"),
    (b"\xd0\xcf\x11\xe0", "is a workbook"),
    (b"\x93NUMPY\x01\x00", "damaged"),
    (np.array([[500, 600], [np.nan, 1]]), "row 2: 'x' is 'nan'"),
    (np.zeros((2, 50)), "shape (2, 50)"),
    ({"a": np.zeros((3, 2)), "b": np.zeros((3, 2))}, "['a', 'b']"),
]


@pytest.mark.parametrize(("content", "words"), REFUSALS, ids=[words for _, words in REFUSALS])
def test_a_refusal_is_one_line_that_names_the_file_and_the_cause(read, content, words):
    with pytest.raises(InputError, match=r"^[^\n]*users\.txt: [^\n]*$") as refusal:
        read(content)
    assert words in str(refusal.value)


@pytest.mark.parametrize(
    "option",
    [
        "units=feet",
        "encoding=hex",
        "decimal=;",
        "heights=maybe",
        "id_column=nobody",
        "x_column=1",
        "time=3",
    ],
)
def test_a_bad_option_is_named(read, option):
    key, value = option.split("=")
    with pytest.raises(InputError, match=f"{key}="):
        read(CSV, **{key: value})


def test_a_bad_first_row_is_not_taken_for_a_header(read):
    with pytest.raises(InputError, match="line 1"):
        read("oops,600\n700,800", x_column=1, y_column=2)


def test_what_is_no_table_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "book.xlsx", "w") as book:
        book.writestr("xl/workbook.xml", "")
    for name, words in [("book.xlsx", "is empty"), ("absent.csv", "cannot read"), (".", "folder")]:
        with pytest.raises(InputError, match=words):
            read_users(tmp_path / name)


@pytest.mark.parametrize("zipped", [False, True])
def test_pickles_are_never_loaded(read, tmp_path, zipped):
    class Trap:
        def __reduce__(self):
            return Path.touch, (tmp_path / "sprung",)

    array = np.array([[Trap(), Trap()]])
    with pytest.raises(InputError, match="pickled"):
        read({"users": array} if zipped else array)
    assert not (tmp_path / "sprung").exists()


def test_damaged_files_give_a_result_or_a_refusal(read):
    rng = random.Random(0)
    trace = (SAMPLES / "trace.csv").read_text(encoding="utf-8")
    for text in [CSV, SEMICOLONS, GEOJSON, trace] * 150:
        content = bytearray(text.encode())
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(content))
            content[at : at + rng.randint(0, 3)] = rng.choices(b'09.,;:-e"\n []{}\0\xff', k=1)
        with contextlib.suppress(InputError):
            assert np.isfinite(read(bytes(content)).at(3)).all()


def test_the_user_limit_is_exact_and_stops_the_reading(read):
    full = "x,y\n" + "500,600\n" * MAX_USERS
    assert len(read(full)) == MAX_USERS
    with pytest.raises(InputError, match="limit of 100,000"):
        read(full + "500,600\n")
    with pytest.raises(InputError, match="limit of 100,000"):
        read("id,t,x,y\n" + "".join(f"{n},0,5,6\n" for n in range(MAX_USERS + 5000)) + '"unread')
    with pytest.raises(InputError, match="limit of 100,000"):
        read('{"type": "MultiPoint", "coordinates": [' + "[1,2]," * 3 * MAX_USERS + "unread")


def test_large_files_are_refused_before_they_are_loaded(tmp_path):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    for name, shape in [("tall.npy", (10**7, 2)), ("wide.npy", (2, 10**9))]:
        with (tmp_path / name).open("wb") as file:
            header = {"descr": "<f8", "fortran_order": False, "shape": shape}
            np.lib.format.write_array_header_1_0(file, header)
    with zipfile.ZipFile(tmp_path / "wide.npz", "w") as archive:
        archive.write(tmp_path / "wide.npy", "users.npy")
    tracemalloc.start()
    try:
        for path in tmp_path.iterdir():
            with pytest.raises(InputError, match="limit of"):
                read_users(path)
        assert tracemalloc.get_traced_memory()[1] < 5e6
    finally:
        tracemalloc.stop()


def test_arrays_are_kept_as_they_are():
    given = np.array([[50_000.0, 2.0], [3.0, 4.0]])
    users = as_users(given)
    given[:] = 0
    assert_array_equal(np.asarray(users), [[50_000, 2, 1.5], [3, 4, 1.5]])
    assert as_users(users) is users


@pytest.mark.parametrize(
    "bad",
    [
        None,
        [1, 2],
        [[1, 2], [3]],
        [["1", "2"]],
        [[1, np.nan]],
        [[2e6, 0]],
        np.zeros((0, 2)),
        np.zeros((MAX_USERS + 1, 2)),
    ],
)
def test_bad_arrays_are_refused(bad):
    with pytest.raises(InputError, match="users"):
        as_users(bad)


def test_the_import_is_light():
    code = "import sys, hapuav_gym.userdata; print({'pyproj', 'dateutil'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
