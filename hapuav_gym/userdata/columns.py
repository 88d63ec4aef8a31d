"""Choosing the columns that hold positions, heights, ids and times."""

from dataclasses import dataclass

from ..errors import InputError
from .advice import guess_options, spelled
from .names import LABEL_RANK, METRES, TRACK_RANK, meaning
from .numerals import is_number
from .options import Options
from .stamps import DATE
from .table import Doubt, listed, quoted

SINGLE = "single"
_MOST_IDS = 4


@dataclass(frozen=True)
class Columns:
    """The chosen columns."""

    index: dict[str, int]  # by role: x and y, and any of height, time, date and count
    ids: list[int]  # those that may tell users apart, the best first
    degrees: bool | None  # None where only the values can tell
    framed: bool  # whether the file numbers its frames
    notes: list[str]


def is_header(cells: list[str], options: Options) -> bool:
    """Whether a row names a pair of coordinates, or a column of points."""
    if "x" in options.columns:
        return all(_named(cells, options.columns[role]) for role in "xy")
    return names_coordinates(cells) or any(meaning(cell).role == "geometry" for cell in cells)


def names_coordinates(header: list[str]) -> bool:
    """Whether two of these names are a pair of coordinates."""
    roles = {meaning(name).role for name in header}
    return roles >= {"x", "y"} or roles >= {"longitude", "latitude"}


def choose_columns(header: list[str], sample: list[list[str]], options: Options) -> Columns:
    """Take the columns that the options name, and find the rest by their names."""
    index = {
        role: find_column(header, role, wanted)
        for role, wanted in options.columns.items()
        if role in ("x", "y")
        or not (wanted.lower() == "none" or (role == "id" and is_single(header, options)))
    }
    notes: list[str] = []
    if "x" not in index:
        if not names_coordinates(header):
            advice = guess_options(header, sample) or (
                "pass x_column=NAME (east) and y_column=NAME (north), or their numbers from 1"
            )
            missing = "found no latitude and longitude, or x and y,"
            raise InputError(f"{missing} among the columns {listed(header)}; {advice}")
        index["x"], index["y"] = _coordinates(header, options.degrees, notes)
    if index["x"] == index["y"]:
        raise InputError("x_column and y_column are the same column; pass two different ones")

    def free(role: str) -> list[int]:
        found = [column for column in _candidates(header, role) if column not in index.values()]
        return [] if role in options.columns else found

    frames = _candidates(header, "frame")
    if frames and "time" not in options.columns and (options.frame_rate or not free("time")):
        index["time"] = frames[0]
    for role in ("height", "time", "date"):
        if (found := free(role)) and role not in index:
            index[role] = found[0]
            if role != "date" and (options.heights or role != "height"):
                notes += on_rivals(header, role, found[0], found[1:])
    if not options.heights:
        index.pop("height", None)
    if "date" in index and "time" not in index and "time" not in options.columns:
        index["time"] = index.pop("date")
    before = index.get("time", 0) - 1
    if "date" not in index and before >= 0 and sample and DATE.fullmatch(sample[0][before]):
        index["date"] = before
    if counts := free("count") or _lone_value(header, sample, index, options):
        doubt = f"{listed([header[c] for c in counts])} may count people, but each row is one user"
        fix = f"pass count_column={spelled(header, counts[0])} to count them"
        notes.append(Doubt(f"{doubt}; {fix}, or else count_column=none"))
    degrees = options.degrees
    if degrees is None:
        degrees = _named_degrees([header[index["x"]], header[index["y"]]])
    ids = [index.pop("id")] if "id" in index else free("id")[:_MOST_IDS]
    return Columns(index, ids, degrees, bool(frames or options.frame_rate), notes)


def _lone_value(
    header: list[str], sample: list[list[str]], index: dict[str, int], options: Options
) -> list[int]:
    """Maps of population are exported as coordinates and one number, under any name."""
    others = [column for column in range(len(header)) if column not in index.values()]
    if len(header) != 3 or "count" in options.columns or not others:
        return []
    cells = {row[others[0]] for row in sample}
    counts = len(cells) > 1 and all(is_number(cell) and cell[0] != "-" for cell in cells)
    return others * (counts and not meaning(header[others[0]]).role)


def is_single(header: list[str], options: Options) -> bool:
    """Whether the options say that all rows are one user's."""
    return options.columns.get("id", "").lower() == SINGLE and not _named(header, SINGLE)


def on_rivals(header: list[str], role: str, chosen: int, others: list[int]) -> list[str]:
    """A note, if other columns have as good a claim to a role."""
    rivals = [header[c] for c in others if meaning(header[c]).rank not in (TRACK_RANK, LABEL_RANK)]
    took = f"took the {role} from {quoted(header[chosen])}, not {listed(rivals)}"
    return [f"{took}; {role}_column=NAME chooses another"] * bool(rivals)


def find_column(header: list[str], role: str, wanted: str) -> int:
    """The column that an option gives by its name, or by its number from 1."""
    if found := _named(header, wanted):
        return found[0]
    if wanted.isdecimal() and 1 <= int(wanted) <= len(header):
        return int(wanted) - 1
    raise InputError(f"{role}_column={wanted} is none of the columns {listed(header)}")


def _coordinates(header: list[str], degrees: bool | None, notes: list[str]) -> tuple[int, int]:
    """Longitude and latitude, unless the file has none or metres were asked for."""
    angles = _candidates(header, "longitude"), _candidates(header, "latitude")
    lengths = _candidates(header, "x"), _candidates(header, "y")
    east, north = angles if all(angles) and degrees is not False else lengths
    if not (east and north):
        raise InputError(
            "units=metres, but the only coordinates are named longitude and latitude; "
            "leave the option out, or also pass x_column=NAME and y_column=NAME"
        )
    if len(east + north) > 2:
        raise InputError(
            f"the coordinates could be any of {listed([header[c] for c in east + north])}; "
            "pass x_column=NAME (east) and y_column=NAME (north), or their numbers from 1"
        )
    if all(angles) and all(lengths):
        others = sorted({*angles[0], *angles[1], *lengths[0], *lengths[1]} - {*east, *north})
        notes.append(
            f"used {quoted(header[east[0]])} and {quoted(header[north[0]])}, not "
            f"{listed([header[c] for c in others])}; x_column=NAME and y_column=NAME choose others"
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
