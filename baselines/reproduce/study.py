"""A whole reproduction: what to run for some figures, and the files and tables that result."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from hapuav_gym import Scenario
from hapuav_gym.common import InputError, package_versions, run_tasks, write_json, write_text
from hapuav_gym.reports import Table, as_markdown, as_text, write_csv
from hapuav_gym.simulation import to_record

from .claims import CLAIMS, RULE, Finding, judge
from .counts import operation_counts
from .experiments import check_scenario, measure
from .figures import FIGURES, write_figure

FORMAT_VERSION = 1
_MEASURING_SHARE = 0.9  # of the progress bar; drawing has the rest


@dataclass(frozen=True)
class Study:
    """Some of the paper's figures, with their claims, over so many layouts."""

    scenario: Scenario
    figures: list[int]
    layouts: int

    def __post_init__(self) -> None:
        for number in self.figures:
            if number not in FIGURES:
                raise InputError(
                    f"there is no figure {number} to redraw; "
                    f"choose from {min(FIGURES)} to {max(FIGURES)}"
                )
        check_scenario(self.scenario)

    def run(self, folder: Path, jobs: int, report: Callable[[float, str], None]) -> list[Finding]:
        """Measure, and write every file."""
        s, figures = self.scenario, {number: FIGURES[number] for number in self.figures}
        claims = [claim for claim in CLAIMS if claim.figure in figures]
        layouts = {case: 1 for figure in figures.values() for case in figure.cases()}
        averaged = [figure.cases() for figure in figures.values() if figure.averaged]
        for cases in averaged + [claim.cases for claim in claims]:
            layouts |= dict.fromkeys(cases, self.layouts)
        outcomes = measure(s, layouts, jobs, lambda done, at: report(_MEASURING_SHARE * done, at))

        findings = [judge(claim, outcomes) for claim in claims]
        write_csv(folder / "claims.csv", Finding._fields, findings)
        write_text(folder / "claims.md", as_markdown(*self._tables(findings)))
        write_json(folder / "results.json", self.record(findings))

        tasks = [
            (number, {case: outcomes[case] for case in figure.cases()})
            for number, figure in figures.items()
        ]
        drawn = run_tasks(partial(write_figure, s, folder.absolute()), tasks, jobs=jobs)
        for count, _ in enumerate(drawn, 1):
            report(_MEASURING_SHARE + (1 - _MEASURING_SHARE) * count / len(tasks), "drawing")
        return findings

    def record(self, findings: list[Finding]) -> dict[str, Any]:
        """The content of ``results.json``."""
        return {
            "format_version": FORMAT_VERSION,
            "figures": self.figures,
            "layouts": self.layouts,
            "rule": RULE,
            "claims": [finding._asdict() for finding in findings],
            "operation_counts": [count._asdict() for count in operation_counts(self.scenario)],
            "scenario": to_record(self.scenario),
            "versions": package_versions(),
        }

    def text(self, findings: list[Finding]) -> str:
        """The tables for a terminal."""
        return as_text(*self._tables(findings))

    def _tables(self, findings: list[Finding]) -> tuple[list[Table], list[str]]:
        counts = Table(
            "Calculations (Section 3.3)",
            ["Count", "Paper", "Its formula"],
            [
                [count.what, f"{count.paper:,}", f"{round(count.formula, 1):,}"]
                for count in operation_counts(self.scenario)
            ],
        )
        if not findings:
            return [counts], []
        claims = Table(
            f"The paper's claims, and our mean ± standard deviation over {self.layouts} layouts",
            ["Claim", "Fig.", "Paper", "Ours", "Verdict"],
            [_row(finding) for finding in findings],
        )
        return [counts, claims], [RULE]


def _row(f: Finding) -> list[str]:
    ours = "none" if f.mean is None else f"{f.mean:.1f} ± {f.sd:.1f} {f.unit}".strip()
    return [f.claim, str(f.figure), f"{f.paper:g} {f.unit}".strip(), ours, f.verdict]
