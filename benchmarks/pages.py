"""Putting a measured table into the manual."""

from pathlib import Path

DOCS = Path("docs")


def markdown(header: list[str], rows: list[list[str]], text_columns: int = 1) -> str:
    """A table whose cells are Markdown already. The columns after those of text hold numbers."""
    alignments = [":--"] * text_columns + ["--:"] * (len(header) - text_columns)
    return "".join(f"| {' | '.join(line)} |\n" for line in (header, alignments, *rows))


def page_of(name: str) -> Path:
    """The page that has the mark ``<!-- name -->``, so that a table can move between pages."""
    mark = f"<!-- {name} -->\n"
    pages = [page for page in DOCS.glob("*.md") if mark in page.read_text("utf-8")]
    if len(pages) != 1:
        raise SystemExit(f"one page in {DOCS} must have the mark {mark.strip()}; {len(pages)} do")
    return pages[0]


def put_table(page: Path, name: str, table: str) -> None:
    """Replace what stands between the marks ``<!-- name -->`` and ``<!-- end -->``."""
    start = f"<!-- {name} -->\n"
    before, found, rest = page.read_text("utf-8").partition(start)
    if not found:
        raise SystemExit(f"{page} has no mark {start}")
    page.write_text(before + start + table + rest[rest.index("<!-- end -->") :], "utf-8")
