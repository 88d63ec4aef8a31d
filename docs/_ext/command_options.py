"""Put each command's options into the site, from its ``--help``, at ``<!-- options: NAME -->``."""

import re
from typing import Any

from sphinx.application import Sphinx
from sphinx.util.logging import getLogger
from sphinx.util.typing import ExtensionMetadata
from typer.main import get_command

from hapuav_gym.cli.main import _build

_PAGE = "commands"


def _table(command: Any) -> str:
    context = command.make_context(command.name, [], resilient_parsing=True)
    lines = ["| argument or option | meaning |", "|---|---|"]
    for parameter in command.params:
        if record := parameter.get_help_record(context):
            usage, meaning = record
            if parameter.param_type_name == "argument":
                usage = usage.split()[0]  # without its Python type
            as_text = re.sub(r"([\\`*_<\[|$])", r"\\\1", meaning)
            as_text = re.sub(r"--[a-z-]+", r"`\g<0>`", as_text)  # or -- would become a dash
            lines.append(f"| `{usage}` | {as_text} |")
    return "\n".join(lines)


def _fill(app: Sphinx, page: str, source: list[str]) -> None:
    if page != _PAGE:
        return
    hapuav: Any = get_command(_build())
    for name, command in hapuav.commands.items():
        mark = f"<!-- options: {name} -->"
        if mark not in source[0]:
            getLogger(__name__).warning("%s is missing", mark, location=page)
        source[0] = source[0].replace(mark, _table(command))


def setup(app: Sphinx) -> ExtensionMetadata:
    app.connect("source-read", _fill)
    return {"parallel_read_safe": True}
