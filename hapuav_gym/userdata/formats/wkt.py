"""Points as well-known text in one column of any table: ``POINT (10.2 56.1)``."""

import re
from dataclasses import replace

from ...errors import InputError
from ..columns import names_coordinates
from ..table import Rows, Table, quoted

POINT = re.compile(
    r"(?:SRID=(\d+);\s*)?POINT\s*(Z|M|ZM)?\s*"
    r"\(\s*([^\s()]+)\s+([^\s()]+)(?:\s+([^\s()]+))?[^()]*\)",
    re.IGNORECASE,
)


def with_points(table: Table) -> Table:
    """With the columns ``x`` and ``y`` added, if it has such points and no other coordinates."""
    sample = table.sample()
    found = [
        (c, point)
        for cells in sample[:20]
        for c, cell in enumerate(cells)
        if (point := POINT.fullmatch(cell))
    ]
    if not found or names_coordinates(table.header):
        return table
    column, first = found[0]
    axes = ["x", "y", "altitude"][: 3 if first[5] and (first[2] or "").upper() != "M" else 2]

    def rows() -> Rows:
        for number, cells in table.rows:
            if not (point := POINT.fullmatch(cells[column])):
                raise InputError(
                    f"{table.noun} {number}: {quoted(cells[column])} is not a point; write it as "
                    "POINT (x y), or delete the row"
                )
            yield number, [*cells, point[3], point[4], point[5] or ""][: len(cells) + len(axes)]

    crs = f"EPSG:{first[1]}" if first[1] and int(first[1]) else None
    return replace(table, header=[*table.header, *axes], rows=rows(), crs=crs, maybe_degrees=True)
