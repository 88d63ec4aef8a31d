"""Tables of text, for a terminal, Markdown, LaTeX and HTML. A cell is never read as markup."""

import html
import io
import re
import shutil
from dataclasses import dataclass

from rich import box, table
from rich.console import Console
from rich.text import Text

from ..errors import one_line
from ..utils.console import showable

_GAP, _LEAST_LABEL_WIDTH = 2, 10
_UNDERLINED = box.Box("    \n    \n -  \n    \n    \n    \n    \n    \n", ascii=True)


@dataclass(frozen=True)
class Table:
    """Columns of text, then columns of numbers.

    Attributes:
        title: What stands above it.
        header: Each column's heading, which may have several lines.
        rows: The cells, already written as text.
        text_columns: How many columns, from the left, hold text. The others are aligned right.
    """

    title: str
    header: list[str]
    rows: list[list[str]]
    text_columns: int = 1

    def aligned(self, left: str, right: str) -> list[str]:
        """``left`` for each column of text, and ``right`` for each of numbers."""
        return [left] * self.text_columns + [right] * (len(self.header) - self.text_columns)


def as_text(tables: list[Table], notes: list[str]) -> str:
    """Write tables for a terminal. Long labels fold, and numbers stay whole.

    Args:
        tables: In the order in which to show them.
        notes: Sentences to put under the last one.

    Returns:
        Plain text as wide as the terminal, but at least 80 columns.
    """
    stream, width = io.StringIO(), max(shutil.get_terminal_size().columns, 80)
    console = Console(file=stream, width=width, color_system=None, force_jupyter=False)
    for source in map(_showable, tables):
        drawn = table.Table(box=_UNDERLINED, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1))
        for number, name in enumerate(source.header):
            drawn.add_column(
                Text("\n".join(map(one_line, name.split("\n")))),
                justify="left" if number < source.text_columns else "right",
                overflow="fold",
                no_wrap=number >= source.text_columns,
            )
        room = max(width - _width_beside_labels(source), _LEAST_LABEL_WIDTH)
        for label, *cells in source.rows:
            drawn.add_row(Text(fold(one_line(label), room)), *(Text(one_line(c)) for c in cells))
        console.print(Text(one_line(source.title)), drawn, "", sep="\n")
    for note in notes:
        console.print(Text(showable(one_line(note))))
    return "\n".join(line.rstrip() for line in stream.getvalue().splitlines())


def _showable(source: Table) -> Table:
    header, *rows = ([*map(showable, row)] for row in (source.header, *source.rows))
    return Table(showable(source.title), header, rows, source.text_columns)


def _width_beside_labels(source: Table) -> int:
    _, *columns = zip(source.header, *source.rows, strict=True)
    widths = (max(map(len, "\n".join(column).split("\n"))) for column in columns)
    return sum(width + _GAP for width in widths)


def fold(label: str, width: int) -> str:
    """Break a long label after its punctuation and spaces, and indent the rest."""
    lines = [""]
    for part in re.findall(r"[^-:=,/ ]+(?: [*†^]$)?[-:=,/ ]*|[-:=,/ ]+", label):
        if lines[-1] and len(lines[-1] + part.rstrip()) > width:
            lines.append(" ")
        lines[-1] += part
    return "\n".join(line.rstrip() for line in lines)


def as_markdown(tables: list[Table], notes: list[str]) -> str:
    """Write tables as GitHub's Markdown.

    Args:
        tables: Each gets its title as a heading.
        notes: Sentences to put under the last one.

    Returns:
        The text, with any markup in the cells escaped.
    """

    def escape(text: str) -> str:
        return re.sub(r"([\\`*\[\]<>|~$&!#]|\b_+|_+\b)", _backslashed, one_line(text))

    parts = []
    for source in tables:
        header, *rows = ([*map(escape, row)] for row in (source.header, *source.rows))
        lines = (f"| {' | '.join(row)} |" for row in (header, source.aligned(":--", "--:"), *rows))
        parts += [f"### {escape(source.title)}", "\n".join(lines)]
    return "\n\n".join([*parts, *map(escape, notes)]) + "\n"


def _backslashed(match: re.Match[str]) -> str:
    return "".join("\\" + character for character in match[0])


def _text_html(text: str) -> str:
    return html.escape(one_line(text))


def _heading_html(heading: str) -> str:
    """A heading keeps its lines, so that its unit stands under its name."""
    return "<br>".join(map(_text_html, heading.split("\n")))


def as_html(source: Table) -> str:
    """One table, whose cells of numbers have the class ``number``."""

    def line(tag: str, row: list[str]) -> str:
        cells = zip(source.aligned("", ' class="number"'), row, strict=True)
        text_of = _heading_html if tag == "th" else _text_html
        inner = "".join(f"<{tag}{kind}>{text_of(cell)}</{tag}>" for kind, cell in cells)
        return f"<tr>{inner}</tr>"

    body = "\n".join(line("td", row) for row in source.rows)
    return (
        f'<div class="table"><table><caption>{_text_html(source.title)}</caption>\n'
        f"<thead>{line('th', source.header)}</thead>\n<tbody>{body}</tbody></table></div>"
    )
