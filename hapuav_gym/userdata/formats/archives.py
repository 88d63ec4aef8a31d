"""gzip and zip, unpacked within the limit on a file's size."""

import gzip
import os
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO

from ...errors import InputError
from ...utils.limits import MAX_FILE_BYTES
from ..table import listed
from .layers import choose_layer

_COMPANIONS = (".shx", ".dbf", ".prj", ".cpg")
_ALONE = (".geojson", ".osm", ".gpkg", ".gpx", ".tif", ".tiff", ".asc", ".parquet")
_DAMAGE = (EOFError, RuntimeError, gzip.BadGzipFile, zipfile.BadZipFile, zlib.error)


def companions(path: Path) -> list[Path]:
    """The files beside a Shapefile that belong to it."""
    suffixes = [spelling for each in _COMPANIONS for spelling in (each, each.upper())]
    found = {
        each.lower(): path.with_suffix(each)
        for each in suffixes
        if path.with_suffix(each).is_file()
    }
    return list(found.values()) if path.suffix.lower() == ".shp" else []


def check_size(size: int, what: str = "has") -> None:
    """Refuse more bytes than the limit."""
    if size > MAX_FILE_BYTES:
        raise InputError(
            f"{what} more than the limit of {MAX_FILE_BYTES / 1e6:g} MB; keep fewer rows or columns"
        )


@contextmanager
def unpacked(path: Path, layer: str | None) -> Iterator[tuple[Path, str | None]]:
    """The file itself, or what a gzip file, a KMZ file or a zipped Shapefile holds.

    With it comes ``layer``, unless that has chosen among the Shapefiles of a zip file.
    """
    size = sum(each.stat().st_size for each in (path, *(companions(path) if path.name else [])))
    if not path.is_file():
        raise InputError("is a folder or a stream; give the path of a file")
    check_size(size)
    with tempfile.TemporaryDirectory() as scratch:
        try:
            if _starts_with(path, b"\x1f\x8b"):
                with gzip.open(path) as stream:
                    name = Path(path.name.lower().removesuffix(".gz")).suffix
                    path = _copy(stream, Path(scratch, f"content{name}"))  # type: ignore[arg-type]
            if _starts_with(path, b"PK\x03\x04"):
                path, layer = _from_zip(path, Path(scratch), layer)
        except _DAMAGE:
            raise InputError("is damaged or cut short; save it again") from None
        yield path, layer


def _starts_with(path: Path, signature: bytes) -> bool:
    with path.open("rb") as file:
        return file.read(len(signature)) == signature


def _copy(stream: IO[bytes], target: Path) -> Path:
    size = 0
    with target.open("wb") as file:
        while block := stream.read(1 << 20):
            size += file.write(block)
            check_size(size, "unpacks to")
    return target


def _from_zip(path: Path, scratch: Path, layer: str | None) -> tuple[Path, str | None]:
    """A member never unpacks to more than it declares. Names of ours replace its own."""
    with zipfile.ZipFile(path) as archive:
        members = {
            PurePosixPath(each.filename): each for each in archive.infolist() if not each.is_dir()
        }
        members = {name: each for name, each in members.items() if "__MACOSX" not in name.parts}
        if {name.suffix for name in members} == {".npy"}:
            return path, layer
        check_size(sum(each.file_size for each in members.values()), "unpacks to")
        shapefiles = {name.stem: name for name in members if name.suffix.lower() == ".shp"}
        mains = [name for name in members if name.suffix.lower() in (".shp", ".kml")]
        if shapefiles and layer is not None:
            mains, layer = [shapefiles[choose_layer(shapefiles, layer)]], None
        lone = [name for name in members if name.suffix.lower() in _ALONE]
        if not mains and len(lone) == 1:  # beside a licence or the like
            mains = lone
        if not mains and len(members) > 1:
            for member in members.values():  # GDAL unpacks a workbook itself, so try its sizes.
                _copy(archive.open(member), Path(os.devnull))
            return path, layer
        main = (mains or list(members) or [PurePosixPath()])[0]
        if not members:
            raise InputError("is an empty archive; pack it again")
        if sum(name.suffix.lower() == ".shp" for name in mains) > 1:
            raise InputError(f"holds the Shapefiles {listed(shapefiles, 40)}; pass layer=NAME")
        for name, member in members.items():
            if name == main or (
                name.with_suffix(main.suffix) == main and name.suffix.lower() in _COMPANIONS
            ):
                _copy(archive.open(member), scratch / f"member{name.suffix.lower()}")
        return scratch / f"member{main.suffix.lower()}", layer
