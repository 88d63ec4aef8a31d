"""GDAL, in a process of its own that has one driver.

With its other drivers a file could name further files and addresses for it to open. Drivers can
only be switched off for a whole process, and the caller's may use GDAL for work of its own.
"""

import os
import pickle
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path
from typing import NamedTuple

from ...errors import InputError, one_line
from ...utils.extras import GIS, install_command
from ...utils.limits import MAX_FILE_BYTES
from .archives import companions
from .kml import Kml
from .layers import choose_layer, refuse_layer
from .markup import xml_text
from .workbooks import write_mended

SHAPEFILE, KML, WORKBOOKS = "ESRI Shapefile", "LIBKML", ("XLSX", "ODS")
_NAMES = {SHAPEFILE: "a Shapefile", "GPKG": "a GeoPackage", "GPX": "GPX", KML: "KML"}
_SUFFIXES = {
    SHAPEFILE: ".shp",
    "GPKG": ".gpkg",
    "GPX": ".gpx",
    KML: ".kml",
    "XLSX": ".xlsx",
    "ODS": ".ods",
}
_TIME_LIMIT_S = 120


class Layer(NamedTuple):
    """One table of a file."""

    name: str
    crs: str | None
    fields: dict[str, list[str]]
    shapes: list[bytes | None] | None  # as WKB, if it has any


def driver_for(path: Path) -> str | None:
    """The driver for the format that the file's content shows, if GDAL is to read it."""
    with path.open("rb") as file:
        start = file.read(4096)
    if start.startswith(b"PK\x03\x04"):
        with zipfile.ZipFile(path) as archive:
            names = archive.namelist()
        return "XLSX" if "xl/workbook.xml" in names else "ODS" if "content.xml" in names else None
    if start.startswith((b"\0\0\x27\x0a", b"SQLite format 3")):
        return "GPKG" if start[0] else SHAPEFILE
    markup = re.sub(rb"(?s)<\?.*?\?>|<!--.*?-->|^\W*?(?=<)", b"", start.replace(b"\0", b""))
    root = re.match(rb"\s*<(?:\w+:)?(gpx|kml)\b", markup)
    return {b"gpx": "GPX", b"kml": KML}[root[1]] if root else None


def need_extra(what: str) -> None:
    """Refuse a file for which the libraries are missing."""
    for package in ("pyogrio", "shapely"):
        try:
            __import__(package)
        except ImportError:
            raise InputError(
                f"is {what}, which needs pyogrio and shapely: {install_command(*GIS)}"
            ) from None


def read_layers(
    path: Path, driver: str, most_features: int, layer: str | None = None, *, xml_ids: bool = False
) -> list[Layer]:
    """Every layer or the one that is named, with up to one feature more than ``most_features``."""
    need_extra(what := _NAMES.get(driver, "a workbook"))
    import pyogrio

    if driver == SHAPEFILE:
        refuse_layer(layer)
    others = ",".join(name for name in pyogrio.list_drivers() if name != driver)
    kept = {k: v for k, v in os.environ.items() if not k.startswith(("OGR_", "LIBKML_", "CPL_"))}
    variables = kept | {"GDAL_SKIP": others, "GDAL_DRIVER_PATH": "disable", "PROJ_NETWORK": "OFF"}
    with tempfile.TemporaryDirectory() as scratch:
        # Drivers go by a file's suffix, and pyogrio reads some names as archives or addresses.
        copy = Path(scratch, "file" + _SUFFIXES[driver])
        if driver == KML:  # Its folders are chosen here, so that they keep their subfolders.
            copy.write_bytes(Kml(xml_text(path), layer).for_gdal(xml_ids=xml_ids))
            layer = None
        elif driver == "GPX":  # The driver knows its XML by the first bytes, which UTF-16 hides.
            copy.write_bytes(xml_text(path).encode())
        elif driver in WORKBOOKS:
            write_mended(path, copy)
        else:
            shutil.copyfile(path, copy)
            for source in companions(path):
                shutil.copyfile(source, copy.with_suffix(source.suffix.lower()))
        command = [sys.executable, "-P", str(Path(__file__).with_name("gdal_process.py"))]
        arguments = [str(copy), driver, str(most_features), str(MAX_FILE_BYTES), layer or ""]
        try:
            done = subprocess.run(
                [*command, *arguments], env=variables, capture_output=True, timeout=_TIME_LIMIT_S
            )
        except subprocess.TimeoutExpired:
            raise InputError(
                f"took over {_TIME_LIMIT_S} s to read; save the part that you need"
            ) from None
    if done.returncode:
        cause = (
            done.stderr.decode(errors="replace").strip().rpartition("\n")[2].replace(scratch, "")
        )
        raise InputError(
            f"cannot be read as {what} ({one_line(cause)[:200]}); export it again, or as CSV"
        )
    layers = [Layer(*each) for each in pickle.loads(done.stdout)]
    if layer is None:
        return layers
    name = choose_layer([each.name for each in layers], layer)
    return [each for each in layers if each.name == name]
