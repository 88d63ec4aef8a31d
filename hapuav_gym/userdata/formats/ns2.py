"""ns-2 movement files, as setdest, BonnMotion and SUMO's trace exporter write them."""

import math
import re
from collections import defaultdict
from typing import TextIO

from ...errors import InputError
from ..table import Rows, Table, quoted

_COMMAND = re.compile(
    r'(?:\$ns_? +at +(\S+) +["“]?)? *\$node_? ?\((\w+)\) +(?:set +([XYZ])_ +([^\s"”;]+)|'
    r'setdest +(\S+) +(\S+) +([^\s"”;]+)) *["”]? *;? *(?:#.*)?'
)
_OF_OTHERS = re.compile(r'#|set god_|(\$ns_? +at +\S+ +")?\$god_')
_JUMP_S = 1e-3

_Command = tuple[float, int, str | None, list[float]]  # time, line, the axis that it sets, values
_Sample = tuple[float, float, float, int]  # time, x, y and line


def read_ns2(file: TextIO) -> Table:
    """A row wherever a node starts, turns or stops. Every node is there throughout."""
    commands: dict[str, list[_Command]] = defaultdict(list)
    for number, line in enumerate(file, 1):
        text = " ".join(line.lstrip("\ufeff").split())
        if text and not _OF_OTHERS.match(text):
            node, command = _parse(text, number)
            commands[node].append(command)
    paths = {
        node: _follow(sorted(own, key=lambda command: command[0])) for node, own in commands.items()
    }
    end_s = max((path[-1][0] for path, _ in paths.values()), default=0.0)

    def rows() -> Rows:
        for node, (path, height_m) in paths.items():
            last = [(end_s, *path[-1][1:])] * (path[-1][0] < end_s)
            for time_s, x, y, line in path + last:
                yield line, [node, *map(repr, (time_s, x, y)), repr(height_m) if height_m else ""]

    return Table(["id", "time (s)", "x (m)", "y (m)", "height"], rows(), "line")


def _parse(text: str, number: int) -> tuple[str, _Command]:
    try:
        if found := _COMMAND.fullmatch(text):
            time_s, *values = (
                float(v) for v in (found[1] or -1, *found.groups()[3:]) if v is not None
            )
            if all(abs(value) < 1e15 for value in (time_s, *values)) and (
                found[3] or values[2] >= 0
            ):
                return found[2], (time_s, number, found[3], values)
    except ValueError:
        pass
    raise InputError(f"line {number}: {quoted(text)} is no ns-2 movement; correct it or delete it")


def _follow(commands: list[_Command]) -> tuple[list[_Sample], float]:
    """A node's path and height. A new destination takes over from wherever the node has got to."""
    path, height_m = [(0.0, 0.0, 0.0, commands[0][1])], 0.0
    for time_s, line, axis, values in commands:
        if axis == "Z":
            height_m = values[0]
            continue
        x, y = _stop(path, max(time_s, 0.0), line)
        if axis is not None:
            x, y = (values[0], y) if axis == "X" else (x, values[0])
            if time_s > 0 and len(path) > 1 and path[-2][0] < time_s - 2 * _JUMP_S:
                path.insert(-1, (time_s - _JUMP_S, *path[-1][1:]))
            path[-1] = (path[-1][0], x, y, line)
        elif values[2] and (distance_m := math.dist((x, y), values[:2])):
            path.append((path[-1][0] + distance_m / values[2], values[0], values[1], line))
    return path, height_m


def _stop(path: list[_Sample], time_s: float, line: int) -> tuple[float, float]:
    """End the path at this time, and give its point then."""
    end_s, x, y, _ = path[-1]
    if end_s > time_s:
        path.pop()
        start_s, start_x, start_y, _ = path[-1]
        share = (time_s - start_s) / (end_s - start_s)
        x, y = start_x + share * (x - start_x), start_y + share * (y - start_y)
    if len(path) > 1 and 0 < time_s - path[-1][0] < 1e-5:  # Times are read to the microsecond.
        path.pop()
    if path[-1][0] < time_s:
        path.append((time_s, x, y, line))
    return x, y
