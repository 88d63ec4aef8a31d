"""Formats that are not read. Each gets a refusal with its name and a way to convert it."""

import re
from pathlib import Path

from ...errors import InputError

_BY_GDAL = "convert it with QGIS, or with: ogr2ogr out.geojson FILE"
_AS_CELLS = (
    "export its cells with: gdal_translate -of XYZ FILE cells.csv (and name that file's third "
    "column as the count_column), or trace buildings with: gdal_polygonize FILE out.geojson"
)
_UNPACK = "unpack it, or pack it with gzip"
_BINARY = {
    rb"\xd0\xcf\x11\xe0": "a workbook of the old kind; save it as .xlsx or CSV",
    rb"PAR1": (
        "a Parquet file; convert it with geopandas.read_parquet(FILE).to_file('out.geojson'), or "
        "a plain table with pandas.read_parquet(FILE).to_csv('out.csv')"
    ),
    rb"ARROW1": "a Feather file; convert it with pandas.read_feather(FILE).to_csv('out.csv')",
    rb"\x89HDF": "an HDF5 file; save its table as CSV",
    rb"BZh[1-9]1AY": f"packed with bzip2; {_UNPACK}",
    rb"\xfd7zXZ": f"packed with xz; {_UNPACK}",
    rb"7z\xbc\xaf": f"packed with 7-Zip; {_UNPACK}",
    rb"II[*+]\0|MM\0[*+]": f"a raster (GeoTIFF); {_AS_CELLS}",
    rb"CDF[\x01\x02\x05]": f"a raster (NetCDF); {_AS_CELLS}",
    rb"EHFA_HEADER": f"a raster (Erdas Imagine); {_AS_CELLS}",
    rb"\x89PNG|\xff\xd8\xff": f"a raster (a picture); {_AS_CELLS}",
    rb"fgb\x03fgb": f"a FlatGeobuf file; {_BY_GDAL}",
    rb"(?s).{4}\n\tOSMHeader": (
        "OpenStreetMap's PBF; cut out a district with: osmium extract -b WEST,SOUTH,EAST,NORTH "
        "FILE -o out.osm"
    ),
}
_TEXT = {
    rb"\A\W*((ncols|nrows)[\s,;]+\d+[\s,;]+){2}": f"a raster (an Esri ASCII grid); {_AS_CELLS}",
    rb"\A\W*(DSAA\s|north:\s*\S+\s+south:)": f"a raster (a grid as text); {_AS_CELLS}",
    rb'"geometryType"\s*:\s*"esri|"geometry"\s*:\s*\{\s*"(rings|paths|x)"\s*:': (
        f"Esri JSON; ask its server for GeoJSON, or {_BY_GDAL}"
    ),
    rb'"type"\s*:\s*"Topology"': f"TopoJSON; {_BY_GDAL}",
    rb'"type"\s*:\s*"CityJSON"': "CityJSON; export its footprints and heights as GeoJSON",
    rb"<(\w+:)?(CityModel|FeatureCollection)\b[^>]*opengis\.net": f"GML or CityGML; {_BY_GDAL}",
    rb"\A\s*0\s+SECTION\s+2\s+HEADER": f"a DXF drawing; {_BY_GDAL}",
}


def refuse_other_formats(path: Path) -> None:
    """Raise if the file's first bytes show one of these formats."""
    with path.open("rb") as file:
        start = file.read(1 << 14)
    text = start.replace(b"\0", b"")  # as UTF-16 has them
    found = [what for signature, what in _BINARY.items() if re.match(signature, start)]
    if b'"coordinates"' not in text:  # GeoJSON may keep traces of what it was converted from.
        found += [what for mark, what in _TEXT.items() if re.search(mark, text, re.IGNORECASE)]
    if found:
        raise InputError(f"is {found[0]}")
