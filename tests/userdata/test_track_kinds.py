"""Users as maps, GPS loggers and spreadsheets save them; formats that are refused."""

import json
import zipfile
from pathlib import Path

import numpy as np
import pytest

from hapuav_gym import InputError, read_buildings, read_users

CASES = Path(__file__).parents[1] / "samples" / "cases"
PINS = ("gate", "stage", "tent")
PIN = "<Placemark><name>{}</name><Point><coordinates>11.55,48.13</coordinates></Point></Placemark>"


@pytest.mark.parametrize(
    ("name", "ids", "duration_s", "note"),
    [
        ("no-document.kml", PINS, 0, ""),
        ("xml-ids.kml", PINS, 0, ""),
        ("one-xml-id.kml", PINS, 0, ""),
        ("gx-track.kml", ("a", "b"), 120, ""),
        ("untimed-track.gpx", ("a",), 120, "left out the tracks without times: 'plan'"),
        ("line.geojson", ("a",), 60, ""),
        ("merged.xlsx", ("a", "b"), 10, ""),
        ("durations.xlsx", ("a",), 7200, ""),
    ],
)
def test_each_sample_gives_its_users(name, ids, duration_s, note):
    users = read_users(CASES / name)
    assert (users.ids, users.duration_s, " ".join(users.notes)) == (ids, duration_s, note)


def test_a_pin_beside_kml_tracks_is_passed_over_unless_its_folder_is_chosen(tmp_path):
    folder = f"<Folder><name>Pins</name>{PIN.format('Tür')}</Folder></Document>"
    text = (CASES / "gx-track.kml").read_text().replace("</Document>", folder)
    (tmp_path / "u.kml").write_text(text, "utf-16")
    users = read_users(tmp_path / "u.kml")
    assert (users.ids, users.duration_s) == (("a", "b"), 120)
    assert "passed over 1 other" in users.notes[0]
    # At 48.13° north, 0.001° of longitude is 74.4 m.
    assert (users.at(120) - users.at(0))[:, 0] == pytest.approx([74.4, 74.4], abs=0.1)
    assert read_users(tmp_path / "u.kml", layer="pins").ids == ("Tür",)


def test_geojson_lines_with_their_times_in_other_places(tmp_path):
    start, end = [11.55, 48.13], [11.551, 48.13]
    lines = [
        ("LineString", [start, end], {"Timestamps": [0, 30]}),
        ("MultiLineString", [[start], [end]], {"coordinateProperties": {"times": [[0], [30]]}}),
        ("LineString", [[*start, 520, 0], [*end, 520, 30]], {}),
        ("LineString", [start, end], {}),
    ]
    features = [
        {"geometry": {"type": kind, "coordinates": points}, "properties": {"name": "run", **more}}
        for kind, points, more in lines
    ]
    (tmp_path / "u.json").write_text(json.dumps({"features": features}))
    users = read_users(tmp_path / "u.json")
    assert (users.ids, users.duration_s) == (("run 1", "run 2", "run 3"), 30)
    assert (users.at(30) - users.at(0))[:, 0] == pytest.approx([74.4] * 3, abs=0.1)
    assert (users.max_height_m, "'run 4'" in users.notes[0]) == (1.5, True)
    assert read_users(tmp_path / "u.json", time_column="timestamps").ids == ("run 1", "run 3")
    features[0]["properties"]["Timestamps"].pop()
    (tmp_path / "u.json").write_text(json.dumps({"features": features}))
    with pytest.raises(InputError, match="feature 1 needs as many times as points"):
        read_users(tmp_path / "u.json")


def test_an_open_document_sheet_keeps_merged_cells_and_whole_days(tmp_path):
    def cell(value, more=""):
        kind = f'"time" office:time-value="{value}"' if value.startswith("PT") else '"string"'
        text = f"<text:p>{value}</text:p>"
        return f"<table:table-cell {more} office:value-type={kind}>{text}</table:table-cell>"

    rows = [
        "".join(map(cell, ("id", "time", "x", "y"))),
        cell("a", 'table:number-rows-spanned="2"') + cell("PT23H00M00S") + cell("0") + cell("200"),
        "<table:covered-table-cell/>" + cell("PT49H00M00S") + cell("400") + cell("200"),
    ]
    table = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    body = f'<office:spreadsheet><table:table table:name="s">{table}</table:table>'
    with zipfile.ZipFile(tmp_path / "u.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr(
            "content.xml",
            f"<office:document-content><office:body>{body}</office:spreadsheet></office:body>"
            "</office:document-content>",
        )
    users = read_users(tmp_path / "u.ods", layer="s")
    assert (users.ids, users.duration_s) == (("a",), 26 * 3600)


def test_one_of_several_arrays_is_chosen_by_layer(tmp_path):
    with pytest.raises(InputError, match=r"'UE_location', 'BS_location'.*layer="):
        read_users(CASES / "workspace.mat")
    users = read_users(CASES / "workspace.mat", layer="UE_location")
    assert np.asarray(users)[:, 0].tolist() == [10, 300, -120, 55]
    np.savez(tmp_path / "w.npz", ue=[[100, 200]] * 3, bs=[[300, 400]])
    assert len(read_users(tmp_path / "w.npz", layer="UE")) == 3
    with pytest.raises(InputError, match="layer=eu is none of 'ue', 'bs'"):
        read_users(tmp_path / "w.npz", layer="eu")
    with pytest.raises(InputError, match="has no layers"):
        read_users(CASES / "feet-users.csv", layer="ue")


@pytest.mark.parametrize("reader", [read_users, read_buildings])
@pytest.mark.parametrize(
    ("content", "words"),
    [
        ((CASES / "raster.asc").read_bytes(), "raster.*gdal_translate"),
        ((CASES / "raster.asc").read_text().upper().encode("utf-16"), "raster.*gdal_translate"),
        (b"II*\0\x08\0\0\0", "raster.*GeoTIFF"),
        (b"PAR1\x15\x04", "Parquet.*read_parquet"),
        (b'{"features": [{"attributes": {}, "geometry": {"rings": []}}]}', "Esri JSON.*ogr2ogr"),
        (b'{"geometryType": "esriGeometryPoint", "features": []}', "Esri JSON.*ogr2ogr"),
        (b"\0\0\0\x0d\n\tOSMHeader", "PBF.*osmium"),
    ],
    ids=["asc", "ASC", "tif", "parquet", "rings", "esri", "pbf"],
)
def test_another_format_is_named_with_a_way_to_convert_it(tmp_path, reader, content, words):
    (tmp_path / "file").write_bytes(content)
    with pytest.raises(InputError, match=words):
        reader(tmp_path / "file")
