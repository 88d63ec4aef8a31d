"""Files after those that cities and maps publish: which features count, and how high they are."""

import json
import sys
import zipfile
from pathlib import Path

import numpy as np
import pyogrio.raw
import pytest
import shapely
from support.towns import box, write_town

from hapuav_gym import InputError, read_buildings
from hapuav_gym.userdata.buildings import footprints_in, frame_of

CASES = Path(__file__).parents[1] / "samples" / "cases"
HOUSE = {"building": "yes", "height": 18}


@pytest.fixture
def read(tmp_path):
    def read(*properties, **options):
        town = [(box(30 * n, 0, 10), tags) for n, tags in enumerate(properties)]
        return read_buildings(write_town(tmp_path / "t.json", town), **options)

    return read


def shapes_m(buildings):
    footprints, _ = footprints_in(frame_of(buildings), buildings)
    rings = map(footprints.rings, range(len(buildings.heights_m)))
    return [shapely.Polygon(outline, holes) for outline, *holes in rings]


@pytest.mark.parametrize(
    ("name", "options", "heights_m", "words"),
    [
        ("feet.zip", {}, [100], ["system is in feet", "height_unit="]),
        ("feet.zip", {"height_unit": "Feet"}, [30.48], []),
        ("spellings.geojson", {}, [15, 318.82, 12.19, 15], []),
        ("truncated.zip", {}, [6], ["cut short", "'building_l', 'building_1'", "levels_column="]),
        ("truncated.zip", {"levels_column": "building_1"}, [60], []),
        ("height-names.geojson", {}, [9, 90, 20], ["'heightroof'", "height_column="]),
        ("extruded.kml", {}, [45], []),
        ("underground-overture.geojson", {}, [18], ["1 underground"]),
        ("underground-osm.geojson", {}, [18], ["1 underground"]),
        ("yard.geojson", {}, [18], ["1 tagged as something else"]),
        ("nan.geojson", {}, [18], ["1 tagged as something else"]),
        ("some-tagged.geojson", {}, [18, 9, 9], ["2 of the polygons lack the tag"]),
        ("layers.gpkg", {}, [21], ["'batiment', not 'zone_etude'", "layer="]),
        ("layers.gpkg", {"layer": "ZONE_etude"}, [9], ["lack a height"]),
        ("parts.geojson", {}, [8, 160], []),
        ("min-height.geojson", {}, [64, 18], ["1 of the buildings or parts start above"]),
        ("overpass.json", {}, [24], []),
    ],
)
def test_each_sample_gives_its_heights_and_notes(name, options, heights_m, words):
    buildings = read_buildings(CASES / name, **options)
    assert buildings.heights_m == pytest.approx(heights_m, abs=0.01)
    assert len(buildings) == len(heights_m)
    assert [word for word in words if word not in " ".join(buildings.notes)] == []
    assert bool(buildings.notes) == bool(words)


@pytest.mark.parametrize(
    ("value", "height_m"),
    [
        ("12;15", 15),
        ("['12', '15']", 15),
        ("['12' '15 m']", 15),
        ("['40’']", 12.19),
        ([12, 15.5], 15.5),
        ("(2:12,15)", 15),
        ("12-15 m", 15),
        ("12,5 M", 12.5),
        ("12,500", 12.5),
        ("1 046 Feet", 318.82),
        ("1,046.5ft", 318.97),
        ("40′ 6″", 12.34),
        ("40 ft 6 in", 12.34),
        ("５ Storeys", 15),
        ("ca. 12\xa0metres", 12),
        ("1.2e1", 12),
        ("850 cm", 8.5),
    ],
)
def test_heights_in_other_spellings(read, value, height_m):
    buildings = read({"height": value})
    assert (buildings.heights_m[0], buildings.notes) == (pytest.approx(height_m, abs=0.01), ())


@pytest.mark.parametrize("text", ["12 cubits", "built 1985", "3 + attic", "1,046", "12 m; tall"])
def test_text_that_is_only_partly_understood_is_unknown_and_quoted(read, text):
    buildings = read({"height": text}, {"height": text, "levels": 2})
    assert (buildings.heights_m.tolist(), buildings.assumed) == ([9, 6], 1)
    assert repr(text) in buildings.notes[0]


def test_columns_by_their_usual_names_or_by_option(read):
    usual = [{"HEIGHT (ft)": 50}, {"Höhe [m]": "7,5"}, {"NumFloors": 4}, {"Building:Levels": "2"}]
    assert read(*usual).heights_m == pytest.approx([15.24, 7.5, 12, 6])
    assert read({"height_min": 3, "height_max": 30}).notes[1].count("'height_") == 1
    own = [{"top": 100, "height": 5}, {"top": "10 m"}, {"n": 4}]
    chosen = read(*own, height_column="TOP", levels_column="n", height_unit="ft")
    assert chosen.heights_m == pytest.approx([30.48, 10, 12])
    assert read({"height": 50, "levels": 2}, height_column="none").heights_m == [6]
    assert "no effect" in read({"levels": 2}, height_unit="feet").notes[0]
    for options, words in (
        ({"height_column": "hight"}, "none of the columns 'top', 'height', 'n'"),
        ({"height_unit": "yards"}, "height_unit=metres or height_unit=feet"),
        ({"layer": "a"}, "has no layers"),
    ):
        with pytest.raises(InputError, match=words):
            read(*own, **options)


@pytest.mark.parametrize(
    ("tags", "reason"),
    [
        ({"Building": "NO", "height": 5}, "tagged as something else"),
        ({"building": float("nan"), "landuse": "grass"}, "tagged as something else"),
        ({"building": "None", "natural": "tree", "height": 12}, "tagged as something else"),
        ({"building": "demolished"}, "tagged as something else"),
        ({"@id": "way/7", "name": "The Green"}, "tagged as something else"),
        ({"IS_UNDERGR": "True", "height": 4}, "underground"),
        ({"building": "yes", "Location": "Underground", "height": 4}, "underground"),
        ({"building": "parking", "parking": "underground"}, "underground"),
        ({"building": "yes", "layer": -1}, "underground"),
        ({"building": "yes", "layer": "-1", "building:levels": 3}, None),
        ({"building": "yes", "level": "-1;0;1"}, None),
        ({"building": "yes", "tunnel": "building_passage"}, None),
        ({"building": "school", "amenity": "school"}, None),
        ({"man_made": "chimney", "height": 80}, None),
        ({"building": None, "type": "residential"}, None),
    ],
)
def test_what_stands_on_the_ground_is_a_building(read, tags, reason):
    buildings = read(HOUSE, tags)
    assert (len(buildings), buildings.dropped) == ((1, {reason: 1}) if reason else (2, {}))


def test_a_register_of_buildings_keeps_those_with_a_use(read):
    assert len(read({"landuse": "retail"}, {"amenity": "school"}, {"height": 7})) == 3


def test_parts_replace_an_outline_only_where_they_fill_it(tmp_path):
    def heights_m(outline_m, *parts):
        town = [(box(0, 0, 40), {"building": "yes", "height": outline_m}), (box(99, 0, 9), HOUSE)]
        town += [(shape, {"building:part": "yes", "height": height}) for shape, height in parts]
        return read_buildings(write_town(tmp_path / "t.json", town)).heights_m.tolist()

    west, east, tower = shapely.box(-40, -40, 0, 40), shapely.box(0, -40, 40, 40), box(20, 0, 5)
    assert heights_m(90, (west, 8), (east, None)) == [18, 8, 90]
    assert heights_m(20, (tower, 90)) == [20, 18, 90]
    assert heights_m(90, (west, 8), (tower, 90)) == [8, 18, 8, 90]


def test_overtures_parts_name_their_building(tmp_path):
    outline = (box(0, 0, 40), {"id": "a", "has_parts": True, "height": 160})
    parts = [
        (box(0, 0, half), {"building_id": "a", "height": h}) for half, h in ((40, 8), (5, 160))
    ]
    buildings = read_buildings(write_town(tmp_path / "t.json", [outline, *parts]))
    assert buildings.heights_m.tolist() == [8, 160]
    assert buildings.dropped == {"replaced by parts": 1}


def test_layers_that_nothing_tells_apart_are_named_with_the_option(tmp_path):
    for name in ("a", "b"):
        for path in (tmp_path / "t.gpkg", tmp_path / f"{name}.shp"):
            shapes = np.array([box(690_000, 5_333_000, 10).wkb] * (1 + (name == "b")))
            options = {"layer": name, "geometry_type": "Polygon", "crs": "EPSG:25832"}
            pyogrio.raw.write(path, shapes, [], [], **options)
    with zipfile.ZipFile(tmp_path / "t.zip", "w") as archive:
        for part in tmp_path.glob("[ab].*"):
            archive.write(part, part.name)
    with pytest.raises(InputError, match=r"'[ab]', '[ab]'; pass layer=NAME"):
        read_buildings(tmp_path / "t.zip")
    # Released versions read every layer, and their runs must still open.
    notes = read_buildings(tmp_path / "t.gpkg").notes
    assert any("all of the layers 'a', 'b'; layer=NAME" in note for note in notes)
    assert len(read_buildings(tmp_path / "t.zip", layer="B")) == 2


def courtyard_export(form):
    """A block with a courtyard, whose outline is two ways; a road; and a house that is cut off."""
    corners = [(0, 0), (4, 0), (4, 4), (0, 4), (1, 1), (3, 1), (3, 3), (1, 3)]
    nodes = {n: {"lon": x / 10_000, "lat": y / 10_000} for n, (x, y) in enumerate(corners)}
    ways = {1: [0, 1, 2], 2: [0, 3, 2], 3: [4, 5, 6, 7, 4], 4: [0, 1], 5: [0, 1, 99, 0]}
    tags = {4: {"highway": "path"}, 5: {"building": "yes"}}
    block = {"type": "multipolygon", "building": "yes", "building:levels": "4"}
    if form == "xml":

        def as_xml(tags):
            return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())

        parts = [f'<node id="{n}" lat="{p["lat"]}" lon="{p["lon"]}"/>' for n, p in nodes.items()]
        for n, refs in ways.items():
            points = "".join(f'<nd ref="{ref}"/>' for ref in refs)
            parts.append(f'<way id="{n}">{points}{as_xml(tags.get(n, {}))}</way>')
        members = "".join(f'<member type="way" ref="{n}"/>' for n in (3, 1, 2))
        parts.append(f'<relation id="1">{members}{as_xml(block)}</relation>')
        return f'<?xml version="1.0" encoding="UTF-8"?>\n<osm version="0.6">{"".join(parts)}</osm>'
    members = [{"type": "way", "ref": n} for n in (3, 1, 2)]
    elements = [{"type": "relation", "id": 1, "members": members, "tags": block}]
    elements += [{"type": "way", "id": n, "nodes": ways[n], "tags": tags.get(n)} for n in ways]
    if form == "geom":
        for member in members:
            member["geometry"] = [nodes[n] for n in ways[member["ref"]]]
    else:
        elements += [{"type": "node", "id": n, **point} for n, point in nodes.items()]
    return json.dumps({"version": 0.6, "elements": elements})


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("form", ["xml", "nodes", "geom"])
def test_openstreetmap_exports_need_no_extra(tmp_path, monkeypatch, form, encoding):
    for package in ("pyogrio", "shapely"):
        monkeypatch.setitem(sys.modules, package, None)
    (tmp_path / "map").write_text(courtyard_export(form), encoding)
    buildings = read_buildings(tmp_path / "map")
    monkeypatch.undo()
    assert (buildings.heights_m, buildings.dropped) == ([12], {"without a footprint": 2})
    # At the equator, 0.0001° is 11.13 m east and 11.06 m north.
    assert shapes_m(buildings)[0].area == pytest.approx((16 - 4) * 11.13 * 11.06, rel=0.001)


def test_an_overpass_answer_without_outlines_says_how_to_ask(tmp_path):
    answer = {"elements": [{"type": "way", "id": 1, "nodes": [1, 2, 3, 1], "tags": HOUSE}]}
    for more, words in (({}, "out geom"), ({"remark": "runtime error: timed out"}, "timed out")):
        (tmp_path / "t.json").write_text(json.dumps(answer | more))
        with pytest.raises(InputError, match=words):
            read_buildings(tmp_path / "t.json")


def test_the_summary_counts_what_was_read_assumed_and_dropped(read):
    buildings = read(HOUSE, {"building": "yes"}, {"leisure": "park"}, HOUSE | {"tunnel": "yes"})
    assert buildings.summary == (
        "Read 2 buildings, 9 to 18 m high; 1 height assumed; 2 features dropped (1 tagged as "
        "something else, 1 underground)."
    )
