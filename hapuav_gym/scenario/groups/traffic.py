"""How much data the users ask for, and when."""

from typing import Literal

from pydantic import Field

from .base import NonNegative, Plugin, Positive, Settings

_READ_BY = {
    "file_mbit": ("surges", "poisson"),
    "steady_mbps": ("poisson",),
    "calm_mbps": ("surges",),
    "surge_mbps": ("surges",),
    "calm_s": ("surges",),
    "surge_s": ("surges",),
}


class TrafficSettings(Settings):
    """Traffic.

    [The traffic task](traffic.md) explains the queues.
    """

    traffic: Literal["full-buffer", "surges", "poisson"] | Plugin = Field(
        "full-buffer",
        description="`full-buffer`: every user wants all that it can get. Otherwise files arrive "
        "and queue: in `surges`, at one steady rate (`poisson`), or by a function of your own.",
    )
    file_mbit: Positive = Field(10.0, description="The size of one file.")
    steady_mbps: NonNegative = Field(1.65, description="Each user's mean demand under `poisson`.")
    calm_mbps: NonNegative = Field(0.3, description="A user's mean demand while its site is calm.")
    surge_mbps: NonNegative = Field(3.0, description="A user's mean demand in a surge.")
    calm_s: Positive = Field(300.0, description="How long a site stays calm, on average.")
    surge_s: Positive = Field(300.0, description="How long a surge lasts, on average.")

    @property
    def has_traffic(self) -> bool:
        """Whether data arrives and queues."""
        return self.traffic != "full-buffer"

    def _unread(self) -> dict[str, str]:
        return {
            name: " or ".join(f"traffic={model!r}" for model in models)
            for name, models in _READ_BY.items()
            if self.traffic not in models
        }
