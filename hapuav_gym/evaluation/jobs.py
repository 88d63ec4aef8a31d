"""A comparison as jobs of a few layouts each, which workers share and a folder keeps."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Literal

from ..envs import Task
from ..models.pads import swaps
from ..scoring.measures import OverSteps, stored_measures
from ..scoring.records import BOUNDS, Record
from .bounds import has_one_bound, prove_bounds
from .outcomes import Outcome
from .players import Player
from .timelines import TIMELINE

_LAYOUTS_A_JOB = 5  # With another number, unfinished comparisons would not resume.


@dataclass(frozen=True)
class Job:
    """Work on a few layouts. ``case``, ``policy`` and ``seed`` are its place in the record."""

    kind: Literal["episodes", "timeline", "bounds"]
    work: Callable[[], Outcome]
    value_keys: tuple[str, ...]  # the keys of its outcome's values
    layouts: range
    case: int
    policy: int = 0
    seed: int = 0

    @property
    def key(self) -> str:
        """Its name in the stored progress."""
        owner = "bounds" if self.kind == "bounds" else f"policy{self.policy}-seed{self.seed}"
        what = "timeline" if self.kind == "timeline" else f"layout{self.layouts.start}"
        return f"case{self.case}-{owner}-{what}"

    def run(self) -> Outcome:
        """Do the work."""
        return self.work()


@dataclass(frozen=True)
class Comparison:
    """A comparison that is ready to run."""

    record: Record
    jobs: list[Job]
    addresses: dict[str, list[str] | None]  # by label, the texts that find its seeds again
    # A resume compares these two, to notice a change of weights or code. Planners that go by name
    # have no first action here, since a time limit on their search may change it.
    first_actions: dict[str, list[float]]
    first_values: dict[str, list[float]]  # of the own measures and reward, in each case


def _groups_of_layouts(episodes: int) -> list[range]:
    firsts = range(0, episodes, _LAYOUTS_A_JOB)
    return [range(first, min(first + _LAYOUTS_A_JOB, episodes)) for first in firsts]


def jobs_of_policies(
    case: int,
    task: Task,
    policies: list[list[Player]],
    episodes: int,
    measures: Mapping[str, OverSteps],
) -> Iterator[Job]:
    """Every seed's episodes. Where UAVs follow a schedule, the first case also gets timelines."""
    for policy, players in enumerate(policies):
        for seed, player in enumerate(players):
            keys = (*(each.key for each in stored_measures(player.task.scenario)), *measures)
            for layouts in _groups_of_layouts(episodes):
                is_first = seed == 0 and layouts.start == 0
                work = partial(player.play, layouts, measures, keep_flight=is_first)
                yield Job("episodes", work, keys, layouts, case, policy, seed)
        if case == 0 and (task.objective.looks_back or swaps(task.scenario)):
            yield Job("timeline", players[0].timeline, (TIMELINE,), range(1), case, policy)


def jobs_of_bounds(case: int, task: Task, episodes: int) -> Iterator[Job]:
    """The bound of every layout, or of one if all have the same."""
    for layouts in _groups_of_layouts(1 if has_one_bound(task) else episodes):
        yield Job("bounds", partial(_bounds, task, layouts), BOUNDS, layouts, case)


def _bounds(task: Task, layouts: range) -> Outcome:
    return Outcome(values=prove_bounds(task, layouts))
