"""The third stage: the outcome of a comparison, to print, to read as rows, to save and to load."""

import os
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from ..errors import InputError
from ..reports.cells import write_csv
from ..reports.latex import as_latex
from ..reports.leaderboard import case_tables, short_tables, show_value, sweep_tables
from ..reports.notes import notes
from ..reports.page import comparison_page, image, paragraph
from ..reports.spectrum_notes import on_spectrum
from ..reports.tables import Table, as_html, as_markdown, as_text
from ..scoring.records import FORMAT_VERSION, Record
from ..scoring.summary import Row, episode_rows, summarise
from ..utils.files import new_folder, read_model, write_json, write_text

_RESULTS = "results.json"
_THE_REST = "All other measures are in report.html, summary.csv and results.rows."


class Results:
    """What ``evaluate`` returns. ``print`` shows the task's measures, and a notebook a plot too.

    It holds every episode's values and no code, so it loads without the policies, parts and
    measures that made it.
    """

    def __init__(self, _record: Record, /) -> None:
        self._record = _record

    @property
    def rows(self) -> list[dict[str, Any]]:
        """A dict for each policy, the best first; in a sweep, for each value and policy.

        Each measure has its mean under its key, and a 95 % interval under ``<key>_low`` and
        ``<key>_high``. A value that does not exist is None.
        """
        return [dict(row) for rows in self._summary for row in rows]

    @property
    def episodes(self) -> list[dict[str, Any]]:
        """A dict for each episode that was played, with its policy, seed, layout and values."""
        return episode_rows(self._record)

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write JSON, CSV, Markdown, LaTeX, the plot and an HTML report to a new folder.

        Args:
            folder: A folder that is empty, or does not exist yet.
        """
        write_results(self, new_folder(Path(folder), "compare"))

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Read stored results, of this release or an earlier one.

        Args:
            path: A comparison's folder, or its ``results.json``.

        Returns:
            The results, with their rows worked out anew from the episodes' values.
        """
        path = Path(path) / _RESULTS if Path(path).is_dir() else Path(path)
        record = read_model(Record, path, FORMAT_VERSION)
        if not record.is_complete():
            raise InputError(
                f"{path} is not a whole comparison: the values of episodes are missing"
            )
        return cls(record)

    def __repr__(self) -> str:
        return as_text(self._tables(), self._notes())

    def _repr_html_(self) -> str:
        """For a notebook."""
        from ..drawing.style import as_png
        from ..reports.charts import draw_comparison

        plot = image(as_png(draw_comparison(self._record, self._summary)))
        return "\n".join([*map(as_html, self._tables()), *map(paragraph, self._notes()), plot])

    def _tables(self) -> list[Table]:
        return short_tables(self._record, self._summary)

    def _notes(self) -> list[str]:
        return [*notes(self._record), _THE_REST]

    @cached_property
    def _summary(self) -> list[list[Row]]:
        return summarise(self._record)


def stored_form(results: Results) -> dict[str, Any]:
    """The content of ``results.json``."""
    record = results._record
    return {
        "format_version": record.format_version,
        "rows": results.rows,
        "notes": notes(record),
    } | record.model_dump()


def write_results(results: Results, folder: Path) -> None:
    """Write every file into a folder that exists."""
    from ..drawing.style import save_figure
    from ..reports.backlogs import backlog_rows, draw_backlogs, has_backlogs
    from ..reports.charts import draw_comparison, draw_measures
    from ..reports.timelines import draw_timelines

    record, summary = results._record, results._summary
    write_json(folder / _RESULTS, stored_form(results))
    sheets = {"summary.csv": results.rows, "episodes.csv": results.episodes}
    if has_backlogs(record):
        sheets["backlog.csv"] = backlog_rows(record, summary)
    for name, rows in sheets.items():
        cells = [[show_value(v) if isinstance(v, list) else v for v in r.values()] for r in rows]
        write_csv(folder / name, list(rows[0]), cells)

    tables: list[Table] = sweep_tables(record, summary) if record.sweep else []
    for case, rows in zip(record.cases, summary, strict=True):
        tables += case_tables(record, case, rows)
    write_text(folder / "tables.md", as_markdown(tables, notes(record)))
    # LaTeX has the notes only as comments, and a paper's reader should see the spectrum.
    first, *others = tables
    captioned = replace(first, title=" ".join([f"{first.title}.", *on_spectrum(record)]))
    write_text(folder / "tables.tex", as_latex([captioned, *others], notes(record)))

    pngs = []
    figures = {"plot": draw_comparison(record, summary)}
    if has_backlogs(record):
        figures["backlog"] = draw_backlogs(record, summary)
    if record.cases[0].entries[0].timeline:
        figures["timeline"] = draw_timelines(record, summary[0])
    for name, figure in (figures | {"measures": draw_measures(record, summary)}).items():
        save_figure(figure, folder / f"{name}.png", folder / f"{name}.pdf")
        pngs.append((folder / f"{name}.png").read_bytes())
    write_text(folder / "report.html", comparison_page(record, tables, notes(record), pngs))
