"""What every objective declares. Comparisons, training, plans and pictures ask it."""

from abc import ABC, abstractmethod
from typing import ClassVar, Literal, NamedTuple

import numpy as np

from ...scenario import Scenario
from ...utils.arrays import Floats
from ..state import Service, State, UserState

Bound = Literal["upper_bound_mbps", "fair_bound_mbps"]
"""What a solver can prove: the best throughput of one placement, or of a whole fair episode."""


class Conditions(NamedTuple):
    """What decides which part of an episode counts."""

    users_move: bool = False
    links_fade: bool = False
    has_batteries: bool = False
    weighs_energy: bool = False
    has_traffic: bool = False


class Score(NamedTuple):
    """How policies are ranked. The keys are those of ``scoring.measures``."""

    key: str
    better: Literal["higher", "lower"]
    beside: tuple[str, ...]  # the measures that are shown with it


OF_THE_EPISODE = ("data_fairness", "mean_gain_percent")
"""The measures that go with any score of a whole episode."""


class Objective(ABC):
    """What a task asks for: the reward of each step, and the score of an episode.

    None of the declarations has a default, so a new objective cannot pass for another.
    """

    looks_back: ClassVar[bool]
    """Whether the best placement depends on who was served before. UAVs then follow a schedule."""

    counts_data_so_far: ClassVar[bool]
    """Whether what each user has had matters. Observations and pictures then show it."""

    bound: ClassVar[Bound | None]
    """The proved bound that results are measured against, if there is one."""

    def __init__(self, s: Scenario) -> None:
        self._energy_weight, self._step_s = s.energy_weight_mbps_per_w, s.step_s

    @staticmethod
    @abstractmethod
    def score(conditions: Conditions) -> Score:
        """The measure that ranks policies, and those that go with it."""

    @staticmethod
    @abstractmethod
    def baselines(conditions: Conditions) -> tuple[str, ...]:
        """The policies to compare with by default. The first is the rule or planner to beat."""

    @abstractmethod
    def value_mbps(self, users: UserState, service: Service) -> Floats:
        """(B,) the worth of one step of each service. One world's users may serve the batch."""

    def weights(self, users: UserState) -> Floats:
        """(B, U) what a little more rate for each user is worth, with a mean of 1."""
        return np.ones_like(users.direct_mbps)

    def planning_reward(self, state: State) -> Floats:
        """(B,) of the last step, for a planner that adds it up over the steps that it simulates."""
        return state.task_reward

    def reward(self, value_mbps: Floats, power_w: Floats) -> Floats:
        """The task's reward: the value, less any weight on the power that it took."""
        if not self._energy_weight:
            return value_mbps
        return value_mbps - self._energy_weight * power_w
