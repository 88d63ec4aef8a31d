"""Tracks that a file draws as lines, with a time for each point: in GPX, KML and GeoJSON."""

from typing import NamedTuple

from ..table import Doubt, Table, listed


class Line(NamedTuple):
    """One user's track. Its altitudes are above the sea, and are left out."""

    name: str
    samples: list[tuple[str, str, str]]  # the time, which may be empty, and x and y


def named_apart(lines: list[Line]) -> list[Line]:
    """With their numbers added, unless each has a name of its own."""
    if len({line.name for line in lines} - {""}) == len(lines):
        return lines
    return [line._replace(name=f"{line.name} {n}".strip()) for n, line in enumerate(lines, 1)]


def has_times(line: Line) -> bool:
    """Whether any of its points has one."""
    return any(time for time, _, _ in line.samples)


def table_of_lines(lines: list[Line], others: int, axes: list[str]) -> Table:
    """A row for each point that has a time. ``others`` counts the file's other features."""
    timed = [line for line in lines if has_times(line)]
    samples = [[line.name, *sample] for line in timed for sample in line.samples]
    rows = [(number, cells) for number, cells in enumerate(samples, 1) if cells[1]]
    notes: list[str] = []
    if untimed := [line.name for line in lines if not has_times(line)]:
        notes.append(Doubt(f"left out the tracks without times: {listed(untimed)}"))
    if len(rows) < len(samples):
        notes.append(Doubt(f"left out {len(samples) - len(rows):,} points that have no time"))
    if others:
        notes.append(Doubt(f"read the tracks, and passed over {others:,} other features"))
    return Table(["id", "time", *axes], iter(rows), "point", notes=notes)
