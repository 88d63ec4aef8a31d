"""What an unfinished comparison keeps in its folder, so that it can go on."""

import shutil
import warnings
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel

from ..errors import InputError
from ..scoring.measures import OWN_REWARD
from ..scoring.records import FIRST_MEASURES, FORMAT_VERSION, Record, settings_of
from ..utils.files import held, read_model, write_json
from .jobs import Comparison, Job
from .outcomes import Outcome

_FOLDER, _PLAN = "progress", "plan.json"
_ACTION_TOLERANCE, _VALUE_TOLERANCE = 1e-5, 1e-6


class UsersFile(BaseModel):
    """Where the users came from, and the ``key=value`` options that read them."""

    path: str
    options: list[str]


class ResumePlan(BaseModel):
    """A comparison as it began, in ``progress/plan.json``."""

    format_version: int  # that of the record
    record: Record
    addresses: dict[str, list[str] | None]
    first_actions: dict[str, list[float]]
    first_values: dict[str, list[float]] = {}
    users_file: UsersFile | None


class Progress:
    """A plan and one file for each finished job, each written atomically."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._progress_folder = folder / _FOLDER

    def begin(self, comparison: Comparison, users_file: UsersFile | None) -> None:
        """Store the plan."""
        plan = ResumePlan(
            format_version=comparison.record.format_version,
            record=comparison.record,
            addresses=comparison.addresses,
            first_actions=comparison.first_actions,
            first_values=comparison.first_values,
            users_file=users_file,
        )
        self._progress_folder.mkdir()
        write_json(self._progress_folder / _PLAN, plan.model_dump())

    def held(self) -> AbstractContextManager[None]:
        """Keep other processes from completing the same comparison."""
        return held(self._progress_folder)

    def plan(self) -> ResumePlan:
        """The stored plan."""
        if not (self._progress_folder / _PLAN).is_file():
            raise InputError(f"{self._folder} holds no unfinished comparison to resume")
        return read_model(ResumePlan, self._progress_folder / _PLAN, FORMAT_VERSION)

    def finished(self, comparison: Comparison) -> dict[str, Outcome]:
        """The outcomes of the finished jobs, by key, if this is the comparison that began."""
        plan = self.plan()
        if change := _what_changed(plan, comparison):
            raise InputError(f"cannot resume {self._folder}: {change}; start a new comparison")
        for name, version in comparison.record.versions.items():
            if (before := plan.record.versions.get(name)) != version:
                warnings.warn(f"this began with {name} {before}, not {version}", stacklevel=2)
        finished = {}
        for job in comparison.jobs:
            if (path := self._progress_folder / f"{job.key}.json").exists():
                finished[job.key] = _read_outcome(path, job, comparison.record)
        return finished

    def keep(self, key: str, outcome: Outcome) -> None:
        """Store a finished job."""
        write_json(self._progress_folder / f"{key}.json", outcome.model_dump())

    def remove(self) -> None:
        """Delete it all, once the results are whole."""
        (self._progress_folder / _PLAN).unlink()
        shutil.rmtree(self._progress_folder)


def _read_outcome(path: Path, job: Job, record: Record) -> Outcome:
    outcome = read_model(Outcome, path, FORMAT_VERSION)
    if not _is_whole(outcome, job, record):
        raise InputError(f"{path} lacks some values; delete it, and its work is done again")
    return outcome


def _is_whole(outcome: Outcome, job: Job, record: Record) -> bool:
    values = outcome.values
    if job.kind == "timeline":
        return all(values.get(key) for key in job.value_keys)
    # An earlier release stored fewer of the built-in measures.
    always = {*FIRST_MEASURES, OWN_REWARD, record.rank_by, *(m.name for m in record.measures)}
    needed = [key for key in job.value_keys if job.kind == "bounds" or key in always]
    if any(len(values.get(key, [])) != len(job.layouts) for key in {*needed, *values}):
        return False
    case = record.cases[job.case]
    steps = case.setting_of(case.entries[job.policy], "max_episode_steps")
    return len(outcome.backlog_mbit) in (0, steps)


def _what_changed(plan: ResumePlan, comparison: Comparison) -> str | None:
    """In words, the first difference from the comparison that began; or None."""
    old, new = plan.record, comparison.record
    for name, value in _outline(old).items():
        if value != _outline(new)[name]:
            return f"it began with other {name}"
    if old.rank_by != new.rank_by:
        return f"it began with rank_by={old.rank_by!r}"
    for before, now in zip(old.cases, new.cases, strict=True):
        was_set, is_set = settings_of(before.task), settings_of(now.task)
        # A later release may have more settings. Before ``reward_fn`` was one, there was none.
        for name, value in ({"reward_fn": None} | was_set).items():
            if is_set.get(name) != value:
                return f"it began with {name}={value!r}"
        if before.users_sha256 != now.users_sha256:
            return "the users have changed"
        if before.buildings_sha256 != now.buildings_sha256:
            return "the buildings have changed"
        for was, entry in zip(before.entries, now.entries, strict=True):
            first = plan.first_actions.get(was.label, [])
            again = comparison.first_actions.get(was.label, [])
            if plan.addresses.get(was.label) != comparison.addresses[was.label]:
                return f"{was.label!r} began as {', '.join(was.sources)}"
            if was.weights_sha256 != entry.weights_sha256:
                return f"the weights of {was.label!r} have changed"
            if was.settings != entry.settings:
                return f"{was.label!r} declares other settings"
            if len(first) != len(again) or not np.allclose(
                first, again, rtol=0, atol=_ACTION_TOLERANCE
            ):
                return f"{was.label!r} acts differently, so its weights or its code have changed"
    for name, first in plan.first_values.items():
        again = comparison.first_values.get(name, [])
        if len(first) != len(again) or not np.allclose(first, again, rtol=_VALUE_TOLERANCE, atol=0):
            return f"{name!r} gives other values, so its code has changed"
    return None


def _outline(record: Record) -> dict[str, Any]:
    return {
        "episodes": record.episodes,
        "seeds": record.seed,
        "policies": [entry.label for entry in record.cases[0].entries],
        "measures": {own.name: (own.better, own.aggregate, own.unit) for own in record.measures},
        "values to sweep": [case.value for case in record.cases],
    }
