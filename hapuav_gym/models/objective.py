"""What a service is worth: an agent's reward, and what a planner maximises."""

from typing import Literal

import numpy as np

from ..arrays import Floats
from ..kernels.data import fair_rise_mbps
from ..kernels.service import THROUGHPUT
from .flight import FlightSettings
from .settings import NonNegative
from .state import Service, UserState


class ObjectiveSettings(FlightSettings):
    """What the reward counts."""

    objective: Literal["throughput", "fair"] = "throughput"
    energy_weight_mbps_per_w: NonNegative = 0.0


class Objective:
    """The total throughput. A reward is less any weight on propulsion power."""

    looks_back = False  # whether the best placement depends on who was served before

    def __init__(self, s: ObjectiveSettings) -> None:
        self._weight, self._step_s = s.energy_weight_mbps_per_w, s.step_s

    def value_mbps(self, users: UserState, service: Service) -> Floats:
        """(B,) the worth of one step of each service. One world's users may serve the batch."""
        return service.totals[:, THROUGHPUT]

    def weights(self, users: UserState) -> Floats:
        """(B, U) what a little more rate for each user is worth, with a mean of 1."""
        return np.ones_like(users.direct_mbps)

    def reward(self, value_mbps: Floats, power_w: Floats) -> Floats:
        """The reward for a value that took this power."""
        return value_mbps - self._weight * power_w if self._weight else value_mbps


class FairObjective(Objective):
    """The rise in U times the geometric mean of the users' data: proportional fairness."""

    looks_back = True

    def value_mbps(self, users: UserState, service: Service) -> Floats:
        history = (users.steps, users.missed, users.present, users.earlier_mbit)
        rise_mbps = np.empty(len(service.totals))
        fair_rise_mbps(*history, service.rates_mbps, self._step_s, rise_mbps)
        return rise_mbps

    def weights(self, users: UserState) -> Floats:
        weights = 1 / np.maximum(users.earlier_mbit + users.direct_mbps * self._step_s, 1e-100)
        return np.asarray(weights / weights.mean(axis=1, keepdims=True))


def make_objective(s: ObjectiveSettings) -> Objective:
    """The objective that the settings choose."""
    return FairObjective(s) if s.objective == "fair" else Objective(s)
