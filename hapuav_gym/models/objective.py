"""What a service is worth: an agent's reward, and what a planner maximises."""

from ..arrays import Floats
from ..kernels.service import THROUGHPUT
from .settings import NonNegative, Settings
from .state import Service, UserState


class ObjectiveSettings(Settings):
    """What the reward counts."""

    energy_weight_mbps_per_w: NonNegative = 0.0


class Objective:
    """The total throughput. A reward is less any weight on propulsion power."""

    def __init__(self, s: ObjectiveSettings) -> None:
        self._weight = s.energy_weight_mbps_per_w

    def value_mbps(self, users: UserState, service: Service) -> Floats:
        """(B,) the worth of one step of each service. One world's users may serve the batch."""
        return service.totals[:, THROUGHPUT]

    def reward(self, value_mbps: Floats, power_w: Floats) -> Floats:
        """The reward for a value that took this power."""
        return value_mbps - self._weight * power_w if self._weight else value_mbps
