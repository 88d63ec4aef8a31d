"""What every figure of the paper offers."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

from matplotlib.figure import Figure

from hapuav_gym import Scenario

from .experiments import Case, Outcomes

Row = dict[str, object]
"""One line of a figure's CSV file, by column."""


@dataclass(frozen=True)
class PaperFigure(ABC):
    """The recipe of one figure."""

    title: str

    averaged: ClassVar[bool] = False
    """Whether it shows the mean of all layouts, or only the first layout."""

    @abstractmethod
    def cases(self) -> list[Case]:
        """What must be run for it."""

    @abstractmethod
    def draw(self, s: Scenario, outcomes: Outcomes) -> tuple[Figure, list[Row]]:
        """The figure without its title, and the data that it shows."""


def server_name(serving: int) -> str:
    """The paper's name for a user's server. It counts UAVs from 1."""
    return "HAP" if serving < 0 else f"UAV {serving + 1}"
