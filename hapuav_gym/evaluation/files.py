"""The files of a comparison: JSON, CSV, tables, figures and the HTML report."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from matplotlib.figure import Figure

from ..drawing.panels import PRINT_DPI
from ..drawing.style import SCREEN_DPI, save_figure
from ..reports.backlogs import backlog_rows, draw_backlogs, has_backlogs
from ..reports.cdfs import NO_CDF, cdf_rows, draw_cdfs, has_distributions
from ..reports.cells import write_csv
from ..reports.charts import draw_comparison, draw_measures
from ..reports.latex import as_latex
from ..reports.leaderboard import case_tables, short_tables, show_value, sweep_tables
from ..reports.notes import notes
from ..reports.page import Picture, comparison_page
from ..reports.paths import NO_PATHS, draw_paths, has_flights, path_rows
from ..reports.selection import select
from ..reports.spectrum_notes import on_spectrum
from ..reports.tables import Table, as_markdown
from ..reports.timelines import draw_timelines
from ..scoring.records import Record
from ..scoring.summary import Row, episode_rows
from ..utils.files import write_text

_MOST_PATH_PANELS = 6


class _Drawn(NamedTuple):
    name: str  # of its files
    figure: Figure
    caption: str
    dpi: int = SCREEN_DPI


def write_reports(record: Record, summary: list[list[Row]], folder: Path) -> None:
    """Write every file but ``results.json`` into a folder that exists."""
    for name, rows in _sheets(record, summary):
        cells = [[_as_cell(value) for value in row.values()] for row in rows]
        write_csv(folder / f"{name}.csv", list(rows[0]), cells)

    tables: list[Table] = sweep_tables(record, summary) if record.sweep else []
    for case, rows in zip(record.cases, summary, strict=True):
        tables += case_tables(record, case, rows)
    write_text(folder / "tables.md", as_markdown(tables, notes(record)))
    # LaTeX has the notes only as comments, and a paper's reader should see the spectrum.
    first, *others = tables
    captioned = replace(first, title=" ".join([f"{first.title}.", *on_spectrum(record)]))
    write_text(folder / "tables.tex", as_latex([captioned, *others], notes(record)))

    pictures = []
    for name, figure, caption, dpi in _figures(record, summary):
        save_figure(figure, folder / f"{name}.png", folder / f"{name}.pdf", dpi=dpi)
        png = (folder / f"{name}.png").read_bytes()
        pictures.append(Picture(png, figure.get_figwidth(), f"{caption} ({name}.pdf)"))
    remarks = [*notes(record), *_missing_figures(record)]
    report = comparison_page(record, short_tables(record, summary), tables, remarks, pictures)
    write_text(folder / "report.html", report)


def _as_cell(value: object) -> object:
    """A swept setting's value may be a list."""
    return show_value(value) if isinstance(value, list) else value


def _sheets(record: Record, summary: list[list[Row]]) -> Iterator[tuple[str, list[Row]]]:
    yield "summary", [row for rows in summary for row in rows]
    yield "episodes", episode_rows(record)
    if has_backlogs(record):
        yield "backlog", backlog_rows(record, summary)
    if has_distributions(record):
        yield "cdf", cdf_rows(record, select(record, summary))
    if has_flights(record):
        yield "paths", path_rows(select(record, summary))


def _figures(record: Record, summary: list[list[Row]]) -> Iterator[_Drawn]:
    """In the order of the report."""
    cases = select(record, summary)
    yield _Drawn("plot", draw_comparison(record, summary), "The ranking")
    if has_distributions(record):
        caption = "The CDF over the users of all layouts and seeds"
        yield _Drawn("cdf", draw_cdfs(record, cases), caption, PRINT_DPI)
    if has_flights(record):
        best = cases[0]._replace(policies=cases[0].policies[:_MOST_PATH_PANELS])
        whose = "each policy"
        if len(best.policies) < len(cases[0].policies):
            whose = f"each of the best {len(best.policies)} policies"
        caption = f"The flight paths of {whose} on the first layout, from above"
        yield _Drawn("paths", draw_paths(best), caption, PRINT_DPI)
        caption = "The same paths in 3D, with the altitude stretched"
        yield _Drawn("paths-3d", draw_paths(best, in_3d=True), caption, PRINT_DPI)
    if has_backlogs(record):
        yield _Drawn("backlog", draw_backlogs(record, summary), "The data that waits")
    if record.cases[0].entries[0].timeline:
        yield _Drawn("timeline", draw_timelines(record, summary[0]), "What each UAV did")
    yield _Drawn("measures", draw_measures(record, summary), "Every measure")


def _missing_figures(record: Record) -> list[str]:
    """A sentence for each figure whose data the comparison lacks."""
    missing = [] if has_distributions(record) else [NO_CDF]
    if not has_flights(record):
        missing.append(NO_PATHS)
    return [f"{text[0].upper()}{text[1:]}." for text in missing]
