"""The second stage: running a comparison's jobs, and putting their values in order."""

from collections import defaultdict
from collections.abc import Callable

import numpy as np

from ..scoring.distributions import USER_MEASURES, pooled
from ..scoring.records import PolicyRecord, Record, TaskRecord
from ..scoring.summary import changes_the_problem
from ..utils.workers import run_tasks
from .jobs import Comparison, Job
from .outcomes import Outcome, Values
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
    for index, outcome in run_tasks(Job.run, left, jobs=jobs, scheduler=scheduler):
        finished[left[index].key] = outcome
        if progress is not None:
            progress.keep(left[index].key, outcome)
        report(len(finished) / len(comparison.jobs), "")
    return _assemble(comparison, finished)


def _assemble(comparison: Comparison, finished: dict[str, Outcome]) -> Record:
    """The comparison's record, filled in the order of its jobs."""
    record = comparison.record.model_copy(deep=True)
    done = [(job, finished[job.key]) for job in comparison.jobs]
    # A job that an earlier release finished may lack some measures. No policy keeps those.
    lacking = {key for job, outcome in done for key in job.value_keys if key not in outcome.values}
    played: dict[tuple[int, int], list[Outcome]] = defaultdict(list)  # by case and policy
    for job, outcome in done:
        case, values = record.cases[job.case], outcome.values
        entry = case.entries[job.policy]
        if job.kind == "bounds":
            case.upper_bounds_mbps += values["upper_bounds_mbps"]
            case.best_found_mbps += values["best_found_mbps"]
        elif job.kind == "timeline":
            _add_timeline(case, entry, values)
        else:
            played[job.case, job.policy].append(outcome)
            for key in job.value_keys:
                if key not in lacking:
                    by_seed = entry.episodes.setdefault(key, [[] for _ in entry.sources])
                    by_seed[job.seed] += values[key]
    for case_number, case in enumerate(record.cases):
        if len(case.upper_bounds_mbps) == 1:  # the same users in every episode
            case.upper_bounds_mbps *= record.episodes
            case.best_found_mbps *= record.episodes
        for policy_number, entry in enumerate(case.entries):
            outcomes = played[case_number, policy_number]
            _add_backlog(entry, outcomes, n_episodes=record.episodes * len(entry.sources))
            _add_distributions(entry, outcomes)
            _add_flight(case, entry, outcomes[0])
    return record


def _add_timeline(case: TaskRecord, entry: PolicyRecord, values: Values) -> None:
    n_uavs = case.setting_of(entry, "n_uavs")
    entry.timeline = np.reshape(values[TIMELINE], (-1, n_uavs)).astype(int).tolist()
    if case.crowds is None and not changes_the_problem(entry):
        case.crowds = crowd_map(values)


def _add_backlog(entry: PolicyRecord, outcomes: list[Outcome], n_episodes: int) -> None:
    sums_mbit = [outcome.backlog_mbit for outcome in outcomes]
    if all(sums_mbit):
        entry.backlog_mbit = (np.sum(sums_mbit, axis=0) / n_episodes).tolist()


def _add_distributions(entry: PolicyRecord, outcomes: list[Outcome]) -> None:
    """Pool the users of all the policy's episodes, unless an earlier release played some."""
    by_job = [each.distributions for each in outcomes if each.distributions is not None]
    if len(by_job) < len(outcomes):
        return
    entry.distributions = {}
    for key in USER_MEASURES:
        if parts := [distributions[key] for distributions in by_job if key in distributions]:
            entry.distributions[key] = pooled(parts)


def _add_flight(case: TaskRecord, entry: PolicyRecord, first: Outcome) -> None:
    """Policies that fly over the same ground share one copy of it."""
    if first.flight is None or first.ground is None:
        return
    if first.ground not in case.grounds:
        case.grounds.append(first.ground)
    entry.flight = first.flight.model_copy(update={"ground": case.grounds.index(first.ground)})
