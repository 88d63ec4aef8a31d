"""The process that ``gdal.read_layers`` starts. It prints the layers as pickled plain values."""

import pickle
import sys
import warnings
from typing import Any


def _text(value: Any) -> str:
    return "" if value is None or value != value else str(value).strip()


def main(path: str, driver: str, most_features: str, most_bytes: str, only: str) -> None:
    """Stop with one line if the file cannot be read. Layers other than ``only`` stay empty."""
    import pyogrio

    if set(pyogrio.list_drivers()) != {driver}:
        sys.exit(f"this build of GDAL cannot be held to the driver {driver}")
    options = {"HEADERS": "DISABLE", "FIELD_TYPES": "STRING"} if driver in ("XLSX", "ODS") else {}
    layers: list[tuple[Any, ...]] = []
    room, size = int(most_features) + 1, 0
    for name, _ in pyogrio.list_layers(path):
        if only and name.casefold() != only.strip().casefold():
            layers.append((str(name), None, {}, None))
        elif room > 0:
            about, numbers, shapes, columns = pyogrio.raw.read(
                path, name, max_features=room, return_fids=True, datetime_as_string=True, **options
            )
            fields = {
                str(key): list(map(_text, column))
                for key, column in zip(about["fields"], columns, strict=True)
            }
            layers.append(
                (str(name), about["crs"], fields, None if shapes is None else list(shapes))
            )
            room, size = (
                room - len(numbers),
                size + sum(sum(map(len, texts)) for texts in fields.values()),
            )
            if size > int(most_bytes):
                sys.exit("it unpacks to more than the limit")
    pickle.dump(layers, sys.stdout.buffer)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    try:
        main(*sys.argv[1:])
    except Exception as error:
        sys.exit(" ".join(str(error).split()))
