"""The ``.plt`` files of GeoLife and OziExplorer: one user's track, after six lines of heading."""

from typing import TextIO

from ..table import Rows, Table

_HEADING_LINES = 6
# The fourth is feet above the sea, and the fifth counts days as a spreadsheet does.
_HEADER = ["latitude", "longitude", "new segment", "feet above the sea", "time (days)", "id"]


def read_plt(file: TextIO) -> Table:
    """The columns of date and time only repeat the days."""

    def rows() -> Rows:
        for number, line in enumerate(file, 1):
            if number > _HEADING_LINES and line.strip():
                cells = [cell.strip() for cell in line.split(",")]
                yield number, [*(cells + [""] * 5)[:5], "1"]

    return Table(list(_HEADER), rows(), "line")
