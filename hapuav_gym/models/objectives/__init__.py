"""The objectives, one to a file. docs/architecture.md shows how to add one."""

from ...scenario import Scenario
from .base import Bound, Conditions, Objective, Score
from .delay import Delay
from .fair import FairThroughput
from .throughput import Throughput

__all__ = ["Bound", "Conditions", "Objective", "Score", "make_objective", "objective_class"]

OBJECTIVES: dict[str, type[Objective]] = {
    "throughput": Throughput,
    "fair": FairThroughput,
    "delay": Delay,
}


def objective_class(name: str) -> type[Objective]:
    """The objective that the setting ``objective`` calls by this name."""
    return OBJECTIVES[name]


def make_objective(s: Scenario) -> Objective:
    """The objective that the settings choose."""
    return objective_class(s.objective)(s)
