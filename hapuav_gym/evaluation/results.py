"""The third stage: the outcome of a comparison, to print, to read as rows, to save and to load."""

import os
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from ..errors import InputError
from ..reports.leaderboard import short_tables
from ..reports.notes import notes
from ..reports.page import image, paragraph
from ..reports.selection import select
from ..reports.tables import Table, as_html, as_text
from ..scoring.records import FORMAT_VERSION, Record
from ..scoring.summary import Row, episode_rows, summarise
from ..utils.files import new_folder, read_model, write_json

if TYPE_CHECKING:  # Matplotlib is slow to load, so whatever draws is imported where it is used.
    from matplotlib.figure import Figure

_RESULTS = "results.json"
_THE_REST = "All other measures are in results.rows or, once saved, in report.html."


class Results:
    """What ``evaluate`` returns. ``print`` shows its main tables, and a notebook adds a plot.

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

    @property
    def cdf(self) -> list[dict[str, Any]]:
        """The data of ``plot_cdf``, as in ``cdf.csv``: 201 dicts for each policy.

        Each has a ``share`` of the users, from 0 to 1, and the ``final_rate_mbps``,
        ``mean_rate_mbps`` and ``delay_s`` that this share does not exceed.

        Raises:
            InputError: An earlier release played the episodes, and did not store this.
        """
        from ..reports.cdfs import cdf_rows

        return cdf_rows(self._record, select(self._record, self._summary))

    @property
    def paths(self) -> list[dict[str, Any]]:
        """The data of ``plot_paths``, as in ``paths.csv``: a dict for each policy, UAV and time.

        Each has the ``policy``, ``uav``, ``time_s``, ``x_m``, ``y_m`` and ``altitude_m``.

        Raises:
            InputError: An earlier release played the episodes, and did not store this.
        """
        from ..reports.paths import path_rows

        return path_rows(select(self._record, self._summary))

    def plot_cdf(
        self,
        policies: str | Iterable[str] | None = None,
        *,
        of: str | None = None,
        at: Any = None,
        ax: Any = None,
    ) -> "Figure":
        """Draw the CDF of the users' rates or delays, with a line for each policy.

        A line pools the users of all layouts and seeds. A sweep has a panel for each value.

        Args:
            policies: A label, or several. Default: all, the best first.
            of: ``"delay_s"``, ``"mean_rate_mbps"`` or ``"final_rate_mbps"``. Default: the delay
                with traffic; else the final rate if the task's score is the final throughput; and
                else the mean rate.
            at: One value of the sweep. Default: all.
            ax: Matplotlib axes of your own to draw in, or a list with axes for each panel.
                Default: a new figure, sized for a two-column paper.

        Returns:
            The Matplotlib figure, to restyle or to save with ``savefig``.

        Raises:
            InputError: An argument is wrong, or an earlier release played the episodes.
        """
        from ..reports.cdfs import draw_cdfs

        return draw_cdfs(self._record, select(self._record, self._summary, policies, at), of, ax)

    def plot_paths(
        self,
        policies: str | Iterable[str] | None = None,
        *,
        in_3d: bool = False,
        at: Any = None,
        ax: Any = None,
    ) -> "Figure":
        """Draw the UAVs' flight paths on the first layout, with a panel for each policy.

        A policy with several seeds shows its first. Users stand where they were last present.

        Args:
            policies: A label, or several. Default: all, the best first.
            in_3d: Whether to show the altitude too. Otherwise the view is from above.
            at: One value of the sweep. Default: the first.
            ax: Matplotlib axes of your own to draw in, or a list with axes for each panel. With
                ``in_3d`` they need ``projection="3d"``. Default: a new figure, sized for a
                two-column paper.

        Returns:
            The Matplotlib figure, to restyle or to save with ``savefig``.

        Raises:
            InputError: An argument is wrong, or an earlier release played the episodes.
        """
        from ..reports.paths import draw_paths

        return draw_paths(select(self._record, self._summary, policies, at)[0], in_3d, ax)

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write JSON, CSV, Markdown, LaTeX, the figures and an HTML report to a new folder.

        Args:
            folder: A folder that is empty, or does not exist yet.

        Raises:
            InputError: The folder holds something already.
        """
        write_results(self, new_folder(Path(folder), "compare"))

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Read stored results, of this release or an earlier one.

        Args:
            path: A comparison's folder, or its ``results.json``.

        Returns:
            The results, with their rows worked out anew from the episodes' values.

        Raises:
            InputError: The file is missing, damaged, or of a later release.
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
    from .files import write_reports

    write_json(folder / _RESULTS, stored_form(results))
    write_reports(results._record, results._summary, folder)
