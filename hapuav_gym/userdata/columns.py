"""Choosing the columns that hold positions, heights, ids and times."""

from dataclasses import dataclass

from ..errors import InputError
from .names import LABEL_RANK, METRES, meaning
from .options import Options
from .table import quoted


@dataclass(frozen=True)
class Columns:
    """The chosen columns."""

    index: dict[str, int]  # by role: x and y, and any of height, id, time and date
    degrees: bool | None  # None where only the values can tell
    ids_are_labels: bool
    notes: list[str]


def is_header(cells: list[str], options: Options) -> bool:
    """Whether a row names a pair of coordinates."""
    if "x" in options.columns:
        return all(_named(cells, options.columns[role]) for role in "xy")
    roles = {meaning(cell).role for cell in cells}
    return roles >= {"x", "y"} or roles >= {"longitude", "latitude"}


def no_coordinates(header: list[str]) -> InputError:
    """The error for a file in which no pair of coordinates was found."""
    return InputError(
        f"found no latitude and longitude, or x and y, among the columns {_listed(header)}; "
        "pass x_column=NAME (east) and y_column=NAME (north), or their numbers from 1"
    )


def choose_columns(header: list[str], options: Options) -> Columns:
    """Take the columns that the options name, and find the rest by their names."""
    index = {
        role: find_column(header, role, wanted)
        for role, wanted in options.columns.items()
        if wanted.lower() != "none" or role in ("x", "y")
    }
    notes: list[str] = []
    if "x" not in index:
        index["x"], index["y"] = _coordinates(header, options.degrees, notes)
    if index["x"] == index["y"]:
        raise InputError("x_column and y_column are the same column; pass two different ones")
    for role in ("height", "id", "time", "date"):
        found = [column for column in _candidates(header, role) if column not in index.values()]
        if found and role not in options.columns:
            index[role] = found[0]
            rivals = [header[c] for c in found[1:] if meaning(header[c]).rank < LABEL_RANK]
            if rivals and role != "date" and (options.heights or role != "height"):
                notes.append(
                    f"took the {role} from {quoted(header[found[0]])}, not {_listed(rivals)}; "
                    f"{role}_column=NAME chooses another"
                )
    if not options.heights:
        index.pop("height", None)
    if "date" in index and "time" not in index and "time" not in options.columns:
        index["time"] = index.pop("date")
    labels = "id" in index and meaning(header[index["id"]]).rank == LABEL_RANK
    degrees = options.degrees
    if degrees is None:
        degrees = _named_degrees([header[index["x"]], header[index["y"]]])
    return Columns(index, degrees, labels and "id" not in options.columns, notes)


def find_column(header: list[str], role: str, wanted: str) -> int:
    """The column that an option gives by its name, or by its number from 1."""
    if found := _named(header, wanted):
        return found[0]
    if wanted.isdecimal() and 1 <= int(wanted) <= len(header):
        return int(wanted) - 1
    raise InputError(f"{role}_column={wanted} is none of the columns {_listed(header)}")


def _coordinates(header: list[str], degrees: bool | None, notes: list[str]) -> tuple[int, int]:
    """Longitude and latitude, unless the file has none or metres were asked for."""
    angles = _candidates(header, "longitude"), _candidates(header, "latitude")
    lengths = _candidates(header, "x"), _candidates(header, "y")
    east, north = angles if all(angles) and degrees is not False else lengths
    if not (east and north):
        if all(angles):
            raise InputError(
                "units=metres, but the only coordinates are named longitude and latitude; "
                "leave the option out, or also pass x_column=NAME and y_column=NAME"
            )
        raise no_coordinates(header)
    if len(east + north) > 2:
        raise InputError(
            f"the coordinates could be any of {_listed([header[c] for c in east + north])}; "
            "pass x_column=NAME (east) and y_column=NAME (north), or their numbers from 1"
        )
    if all(angles) and all(lengths):
        others = sorted({*angles[0], *angles[1], *lengths[0], *lengths[1]} - {*east, *north})
        notes.append(
            f"used {quoted(header[east[0]])} and {quoted(header[north[0]])}, not "
            f"{_listed([header[c] for c in others])}; x_column=NAME and y_column=NAME choose others"
        )
    return east[0], north[0]


def _named_degrees(names: list[str]) -> bool | None:
    meanings = [meaning(name) for name in names]
    if any(m.role in ("longitude", "latitude") or m.unit == "deg" for m in meanings):
        return True
    return False if all(m.unit in METRES for m in meanings) else None


def _candidates(header: list[str], role: str) -> list[int]:
    """The columns whose names suit a role, the best first."""
    meanings = [meaning(name) for name in header]
    found = [column for column, m in enumerate(meanings) if m.role == role]
    return sorted(found, key=lambda column: meanings[column].rank)


def _named(header: list[str], wanted: str) -> list[int]:
    if wanted in header:
        return [header.index(wanted)]
    return [c for c, name in enumerate(header) if name.casefold() == wanted.strip().casefold()]


def _listed(names: list[str]) -> str:
    return ", ".join(map(quoted, names[:12])) + (", ..." if len(names) > 12 else "")
