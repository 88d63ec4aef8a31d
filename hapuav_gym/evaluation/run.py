"""The second stage: running a comparison's jobs, and putting their values in order."""

from collections.abc import Callable

import numpy as np

from ..scoring.records import Record
from ..scoring.summary import changes_the_problem
from ..utils.workers import run_tasks
from .backlogs import BACKLOG
from .jobs import Comparison, Job
from .players import Values
from .progress import Progress
from .timelines import TIMELINE, crowd_map


def run(
    comparison: Comparison,
    progress: Progress | None,
    *,
    jobs: int,
    scheduler: str | None,
    report: Callable[[float, str], None],
) -> Record:
    """Run the jobs that the progress lacks, keep each there, and return the whole record."""
    finished = {} if progress is None else progress.finished(comparison)
    left = [job for job in comparison.jobs if job.key not in finished]
    # The bounds take longest. Short jobs at the end leave no worker idle.
    left.sort(key=lambda job: job.kind != "bounds")
    for index, values in run_tasks(Job.run, left, jobs=jobs, scheduler=scheduler):
        finished[left[index].key] = values
        if progress is not None:
            progress.keep(left[index].key, values)
        report(len(finished) / len(comparison.jobs), "")
    return _assemble(comparison, finished)


def _assemble(comparison: Comparison, finished: dict[str, Values]) -> Record:
    record = comparison.record.model_copy(deep=True)
    # A job that an earlier release finished may lack some measures. No policy keeps those.
    lacking = {key for job in comparison.jobs for key in job.gives if key not in finished[job.key]}
    for job in comparison.jobs:
        case, values = record.cases[job.case], finished[job.key]
        entry = case.entries[job.policy]
        if job.kind == "bounds":
            case.upper_bounds_mbps += values["upper_bounds_mbps"]
            case.best_found_mbps += values["best_found_mbps"]
        elif job.kind == "timeline":
            n_uavs = (case.task["scenario"] | entry.settings)["n_uavs"]
            entry.timeline = np.reshape(values[TIMELINE], (-1, n_uavs)).astype(int).tolist()
            if case.crowds is None and not changes_the_problem(entry):
                case.crowds = crowd_map(values)
        else:
            for key in (key for key in job.gives if key not in lacking):
                by_seed = entry.episodes.setdefault(key, [[] for _ in entry.sources])
                by_seed[job.seed] += values[key]
            if BACKLOG in values:
                share_mbit = np.divide(values[BACKLOG], record.episodes * len(entry.sources))
                entry.backlog_mbit = np.add(entry.backlog_mbit or 0, share_mbit).tolist()
    for case in record.cases:
        if len(case.upper_bounds_mbps) == 1:  # the same users in every episode
            case.upper_bounds_mbps *= record.episodes
            case.best_found_mbps *= record.episodes
    return record
