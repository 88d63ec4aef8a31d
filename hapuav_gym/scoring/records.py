"""What a comparison stores: its settings and the value of every episode.

A ``Record`` has *cases*: one for each value of a sweep, or just one. A case has *entries*: one for
each policy, with all its seeds. The fields' names are those in ``results.json``.
"""

from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, Field, FiniteFloat, model_validator

from ..models.objectives import Bound
from ..scenario import has_buildings_options
from .distributions import Distribution
from .flights import Flight, Ground

FORMAT_VERSION = 3
"""The newest. It adds buildings that are read with options; 2 adds own measures, ``rank_by`` and
objectives without a bound. A comparison is stored in the oldest version that can hold it."""

FIRST_MEASURES = (
    "final_mbps",
    "mean_mbps",
    "hap_only_mbps",
    "uav_users",
    "fairness",
    "decision_ms",
)
"""Every stored comparison has these. One from an earlier release may lack any others."""

BOUNDS = ("upper_bounds_mbps", "best_found_mbps")
"""Of one layout: the solver's bound, and the throughput of its own placement."""


class MeasureRecord(BaseModel):
    """A user's own measure, without its code."""

    name: str = Field(min_length=1)
    source: str  # a built-in reward's name, or "<module.name>"
    better: Literal["higher", "lower"]
    aggregate: Literal["mean", "sum", "last"]
    unit: str


class PolicyRecord(BaseModel):
    """One policy, with all its seeds, in one case."""

    label: str
    sources: list[str] = Field(min_length=1)  # a name, a path or "<class>" for each seed
    weights_sha256: list[str | None]
    settings: dict[str, Any]  # those in which it departs from the case
    rule: str  # of association
    ignores_capacity: bool
    episodes: dict[str, list[list[FiniteFloat]]] = {}  # by measure, seed and layout
    is_bare: bool = False  # it played without the subclass or wrappers of a user's id
    timeline: list[list[int]] = []  # of the first layout, by step and UAV: see ``Worlds.duties``
    backlog_mbit: list[FiniteFloat] = []  # with traffic, after each step: the episodes' mean total
    # Earlier releases stored neither of these.
    distributions: dict[str, Distribution] | None = None  # by user measure, of all its episodes
    flight: Flight | None = None  # of its first seed on the first layout


Point = tuple[FiniteFloat, FiniteFloat]


class CrowdMap(BaseModel):
    """Where the crowds are that the timelines number, in metres."""

    tracks_m: dict[int, Annotated[list[Point], Field(min_length=1)]]  # of each crowd's centre
    users_m: list[Point]  # where each was first seen; of very many users, a sample
    pads_m: list[Point]


class TaskRecord(BaseModel):
    """The policies in one scenario: the only one, or one value of a sweep."""

    value: Any  # of the swept setting, or None
    task: dict[str, Any]
    users_sha256: str | None
    buildings_sha256: str | None = None
    users_move: bool
    bounded: Bound | None = "upper_bound_mbps"  # the objective's kind of bound
    no_bound: str | None  # why there is none
    upper_bounds_mbps: list[FiniteFloat] = []  # by layout
    best_found_mbps: list[FiniteFloat] = []
    entries: list[PolicyRecord] = Field(min_length=1)
    crowds: CrowdMap | None = None  # earlier releases stored none
    grounds: list[Ground] = []  # under the flights: one, unless a policy's settings change it

    def setting_of(self, entry: PolicyRecord, name: str) -> Any:
        """The value under which a policy played: its own, or else the case's."""
        return (settings_of(self.task) | entry.settings)[name]

    @model_validator(mode="after")
    def _check_grounds(self) -> Self:
        for entry in self.entries:
            if entry.flight is not None and entry.flight.ground >= len(self.grounds):
                raise ValueError(f"the ground under the flight of {entry.label!r} is missing")
        return self


class Record(BaseModel):
    """A comparison. Its lists of values are empty until it has run."""

    format_version: int = 1
    episodes: int = Field(ge=1)
    seed: int
    against: str | None  # the label of the baseline
    sweep: str | None  # the name of the swept setting
    optimum: bool  # whether bounds were asked for
    task: dict[str, Any]
    versions: dict[str, str]
    cases: list[TaskRecord] = Field(min_length=1)
    cautions: list[str] = []  # warnings about settings and agents
    measures: list[MeasureRecord] = []  # the user's own
    rank_by: str | None = None  # None: the task's score

    @model_validator(mode="after")
    def _check_labels(self) -> Self:
        for case in self.cases:
            if self.against not in (None, *(entry.label for entry in case.entries)):
                raise ValueError(f"{self.against!r} is not among the policies")
        return self

    @property
    def entries(self) -> list[PolicyRecord]:
        """Those of every case."""
        return [entry for case in self.cases for entry in case.entries]

    def oldest_format(self) -> int:
        """The lowest version of the format that can hold this comparison."""
        tasks = [self.task, *(case.task for case in self.cases)]
        if any(has_buildings_options(task["scenario"]) for task in tasks):
            return 3
        lacks_a_bound = any(case.bounded is None for case in self.cases)
        return 2 if self.measures or self.rank_by or lacks_a_bound else 1

    def is_complete(self) -> bool:
        """Whether every seed and every bound has a value for every layout."""
        series: list[list[float]] = []
        own_names = [each.name for each in self.measures]
        for case in self.cases:
            if case.no_bound is None:
                series += [case.upper_bounds_mbps, case.best_found_mbps]
            for entry in case.entries:
                for measure in {*FIRST_MEASURES, *own_names, *entry.episodes}:
                    seeds = entry.episodes.get(measure, [])
                    if len(seeds) != len(entry.sources):
                        return False
                    series += seeds
        return all(len(values) == self.episodes for values in series)


def settings_of(task: dict[str, Any]) -> dict[str, Any]:
    """The record of a task, with its scenario's settings at the top level."""
    return {**{name: v for name, v in task.items() if name != "scenario"}, **task["scenario"]}


def sweeps_the_users(record: Record) -> bool:
    """Whether the number of crowds follows a swept ``n_uavs``, as release 91e3f41 let it."""
    case = record.cases[0]
    settings = case.task["scenario"]
    has_given_users = case.users_sha256 is not None
    if has_given_users:
        crowds_are_made = settings["mobility"] == "crowds"
    else:
        crowds_are_made = not settings["cluster_centres_m"]
    return record.sweep == "n_uavs" and settings["n_clusters"] is None and crowds_are_made
