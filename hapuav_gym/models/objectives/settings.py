"""What the task's reward counts."""

from typing import Literal

from ..flight import FlightSettings
from ..settings import NonNegative


class ObjectiveSettings(FlightSettings):
    """What the reward counts."""

    objective: Literal["throughput", "fair"] = "throughput"
    energy_weight_mbps_per_w: NonNegative = 0.0
