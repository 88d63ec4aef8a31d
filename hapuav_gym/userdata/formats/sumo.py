"""SUMO's floating car data (``--fcd-output``), streamed."""

import re
from typing import Any, TextIO
from xml.parsers import expat

from ...errors import InputError
from ..table import Rows, Table

_KINDS = ("vehicle", "person")


def read_fcd(file: TextIO, start: str) -> Table:
    """A row for each vehicle and person at each time step. Their ``z`` is that of the road.

    The comment at the ``start`` of a file holds SUMO's options, and so tells the units.
    """
    axes = ["x", "y"]
    if re.search(r'<fcd-output\.geo value="(true|1)"', start):
        axes = ["longitude", "latitude"]
    elif "<fcd-output " in start:
        axes = ["x (m)", "y (m)"]
    return Table(["id", "time (s)", *axes], _rows(file), "line", tracked=True, maybe_degrees=True)


def _rows(file: TextIO) -> Rows:
    parser, time = expat.ParserCreate(), ""
    found: list[tuple[int, list[str]]] = []
    kinds: dict[str, str] = {}

    def on_element(tag: str, values: dict[str, str]) -> None:
        nonlocal time
        if tag == "timestep":
            time = values.get("time", "")
        elif tag in _KINDS:
            name = values.get("id", "")  # A vehicle and a person may have the same.
            name = name if kinds.setdefault(name, tag) == tag else f"{tag} {name}"
            found.append(
                (parser.CurrentLineNumber, [name, time, values.get("x", ""), values.get("y", "")])
            )

    def on_doctype(*_: Any) -> None:
        raise InputError("declares a DOCTYPE, which SUMO does not write; delete that")

    parser.StartElementHandler, parser.StartDoctypeDeclHandler = on_element, on_doctype
    block = file.read(1 << 16).lstrip("\ufeff \n")
    try:
        while block:
            parser.Parse(block)
            yield from found
            found.clear()
            block = file.read(1 << 16)
        parser.Parse("", True)
    except expat.ExpatError as error:
        raise InputError(
            f"line {error.lineno} is not valid XML ({expat.ErrorString(error.code)}); if SUMO was "
            "stopped, end the file after its last whole time step with </fcd-export>"
        ) from None
    yield from found
