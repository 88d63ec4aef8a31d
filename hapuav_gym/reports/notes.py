"""What a reader needs to know of a comparison's intervals, marks and empty cells."""

from collections.abc import Iterator
from statistics import fmean

from ..envs import is_own_part
from ..rewards import is_own_reward
from ..scoring.records import PolicyRecord, Record, sweeps_the_users
from ..scoring.summary import changes_the_problem, task_changes
from .leaderboard import show_value
from .spectrum_notes import on_equal_spectrum, on_spectrum

_TIGHT_GAP, _TIGHT_FAIR_GAP = 1e-3, 1e-2
_AGGREGATES = {
    "mean": "mean over an episode's steps",
    "sum": "sum over an episode's steps",
    "last": "value at an episode's last step",
}


def notes(record: Record) -> list[str]:
    """The sentences that go under the tables."""
    found = [_on_intervals(record), *_on_users(record), *_on_marks(record.entries)]
    found += [*_on_parts(record), *_on_own_measures(record)]
    found += [*on_spectrum(record), *on_equal_spectrum(record)]
    cautions = [f"Warning: {caution}" for caution in record.cautions]
    return list(dict.fromkeys([*found, *_on_bounds(record), *cautions]))


def _on_intervals(record: Record) -> str:
    pooled = {f"{e.label} ({len(e.sources)})": None for e in record.entries if len(e.sources) > 1}
    if record.episodes == 1:
        return "One layout gives no interval."
    if pooled:
        return f"± is a 95 % interval over layouts, and over the seeds of {', '.join(pooled)}."
    return "± is a 95 % interval over layouts. It leaves out how training runs differ."


def _on_users(record: Record) -> Iterator[str]:
    if any(case.users_sha256 for case in record.cases):
        yield "All layouts start from the given users, so nothing is measured for others."
    if (
        isinstance(span := record.task["scenario"].get("trace_start_s"), list)
        and record.sweep != "trace_start_s"
    ):
        yield (
            f"Episodes start anywhere from {span[0]:g} to {span[1]:g} s into the trace; "
            "trace_start_s chooses another part."
        )
    if sweeps_the_users(record):
        yield "The number of crowds followed n_uavs, so the users differ between its values."


def _on_marks(entries: list[PolicyRecord]) -> Iterator[str]:
    if any(entry.ignores_capacity for entry in entries):
        yield "* Ignores the UAV capacity, so the optimum does not bound it."
    for entry in entries:
        own = task_changes(entry)
        star_says_it_all = entry.ignores_capacity and own.keys() == {"association"}
        if own and not star_says_it_all:
            settings = ", ".join(f"{name}={show_value(value)}" for name, value in own.items())
            unbounded = ", so it has no % of optimum" if changes_the_problem(entry) else ""
            mark = "*" if entry.ignores_capacity else "†"
            yield f"{mark} {entry.label} has a task of its own, with {settings}{unbounded}."


def _on_parts(record: Record) -> Iterator[str]:
    """How the policies act and see, where that is not alike."""
    for case in record.cases:
        for part in ("action", "observation"):
            labels: dict[str, list[str]] = {}
            for entry in case.entries:
                choice = (case.task["scenario"] | entry.settings).get(part)
                labels.setdefault(str(choice), []).append(entry.label)
            if len(labels) > 1 and (part == "action" or any(map(is_own_part, labels))):
                each = [f"{part}={choice} for {', '.join(who)}" for choice, who in labels.items()]
                yield f"The policies have {'; '.join(each)}."
    if bare := dict.fromkeys(entry.label for entry in record.entries if entry.is_bare):
        yield (
            f"{', '.join(bare)} cannot act in {record.task['env_id']}, and played in the plain "
            "environment with the same scenario."
        )


def _on_own_measures(record: Record) -> Iterator[str]:
    reward_fn = record.task["scenario"].get("reward_fn")
    if is_own_reward(reward_fn) and record.sweep != "reward_fn":
        yield f"The own reward is {reward_fn}, as its {_AGGREGATES['mean']}."
    for own in record.measures:
        yield f"{own.name} is the {_AGGREGATES[own.aggregate]}, and {own.better} is better."


def _on_bounds(record: Record) -> Iterator[str]:
    differs = len({case.no_bound for case in record.cases}) > 1
    for case in record.cases:
        if case.bounded is None:
            continue
        where = f" at {record.sweep}={show_value(case.value)}" if record.sweep else ""
        of_the_episode = case.bounded == "fair_bound_mbps"
        if case.no_bound:
            column = "share of the bound" if of_the_episode else "% of optimum"
            yield f"No {column}{where if differs else ''}: {case.no_bound.rstrip('.')}."
        elif of_the_episode:
            yield "The bound lets UAVs jump from place to place, so no policy can reach it."
            excess = fmean(case.upper_bounds_mbps) / fmean(case.best_found_mbps) - 1
            if excess > _TIGHT_FAIR_GAP:
                yield (
                    f"Its search ran out of time{where}, and may have left it "
                    f"up to {100 * excess:.1f} % too high."
                )
        elif fmean(case.best_found_mbps) < (1 - _TIGHT_GAP) * fmean(case.upper_bounds_mbps):
            reached = 100 * fmean(case.best_found_mbps) / fmean(case.upper_bounds_mbps)
            yield (
                f"The bound is loose{where}: the solver's own placements "
                f"reach {reached:.2f} % of it."
            )
