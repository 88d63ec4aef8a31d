"""One small reader for each format. All give a `Table`, and the file's content chooses which."""

import re
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TextIO

from ...errors import InputError
from ..options import Options
from ..table import Table
from ..text import GUESS, find_encoding
from . import gdal
from .archives import companions, unpacked
from .delimited import read_delimited
from .geojson import read_geojson
from .geolife import read_plt
from .gis import read_gis
from .layers import refuse_layer
from .matlab import read_mat
from .ns2 import read_ns2
from .numpy_files import read_numpy
from .osm import is_osm
from .others import refuse_other_formats
from .sumo import read_fcd
from .wkt import with_points

_JSON_START = re.compile(r'\s*(\[\s*)?\{\s*"')
_CONTROLS = re.compile("[\0-\x08\x0e-\x19\x1c-\x1f\x7f\ufffd]")


@contextmanager
def open_table(path: Path, options: Options) -> Iterator[Table]:
    """Open a file in the format that its first bytes show."""
    with ExitStack() as stack:
        path, layer = stack.enter_context(unpacked(path, options.layer))
        refuse_other_formats(path)
        with path.open("rb") as binary:
            magic = binary.read(8)
        if driver := gdal.driver_for(path):
            table = read_gis(path, driver, replace(options, layer=layer))
        elif magic.startswith((b"\x93NUMPY", b"PK\x03\x04")):
            table = read_numpy(path, layer, zipped=magic.startswith(b"PK"))
        elif magic.startswith(b"MATLAB"):
            table = read_mat(path, layer)
        else:
            refuse_layer(layer)
            encoding = find_encoding(path, options.encoding)
            file = stack.enter_context(path.open(encoding=encoding or GUESS, errors="replace"))
            table = _read_text(path, file, options, encoding is None)
        yield with_points(table)


def _read_text(path: Path, file: TextIO, options: Options, encoding_guessed: bool) -> Table:
    start = file.read(1 << 16).lstrip("\ufeff")
    file.seek(0)
    if len(_CONTROLS.findall(start.rstrip("\0"))) > 2 + len(start) / 50:
        raise InputError("is neither text nor a format that is read; save the users as CSV")
    if is_osm(start):
        raise InputError("is an OpenStreetMap export, which holds no users; give it as buildings")
    if path.suffix.lower().endswith("json") or _JSON_START.match(start):
        return read_geojson(file.read(), options, encoding_guessed)
    if start.lstrip().startswith("<"):
        if "<fcd-export" not in start:
            raise InputError("is XML, but not GPX, KML or SUMO's FCD output; save the users as CSV")
        return read_fcd(file, start)
    if re.search(r"^\s*\$(node_?|ns_?)\b", start, re.MULTILINE):
        return read_ns2(file)
    if re.match("Geolife trajectory|OziExplorer Track Point", start, re.IGNORECASE):
        return read_plt(file)
    return read_delimited(file, options, encoding_guessed)


def copy_with_companions(source: Path, target: Path) -> None:
    """Copy a file, and the others that a Shapefile consists of."""
    shutil.copyfile(source, target)
    for other in companions(source):
        shutil.copyfile(other, target.with_suffix(other.suffix.lower()))
