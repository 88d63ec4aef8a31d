"""How the spectrum is shared out, and which station serves each user."""

from typing import Annotated, Literal

from pydantic import Field

from .base import Count, Number, Plugin, Positive, Settings

Rule = Literal[
    "greedy",
    "fair",
    "backlog",
    "optimal",
    "hap-only",
    "best-snr",
    "random",
    "cluster-best-snr",
    "cluster-random",
]


class BandSettings(Settings):
    """Bands.

    [The system model](models.md#bands) says how a band becomes a rate.
    """

    bandwidth_hz: Positive = Field(
        10e6, description="The HAP's band, of which every user has an equal share."
    )
    uav_bandwidth_hz: Positive | None = Field(
        None,
        description="A band of its own for each UAV, in `uav_capacity` equal blocks. With none, a "
        "user on a UAV keeps its share of the HAP's band.",
    )
    uav_capacity: Annotated[Count, Field(le=10**9)] = Field(
        20, description="The most users that one UAV serves at a time."
    )
    max_bit_per_hz: Annotated[Positive, Field(le=100)] | None = Field(
        None,
        description="The most bit/s/Hz that a link to a user carries. 5G's 256-QAM gives 7.4 on "
        "one layer. With none, a link has Shannon's rate however high that is.",
    )


class AssociationSettings(Settings):
    """Association.

    The rules are [listed below](#association-rules).
    """

    association: Rule | Plugin = Field(
        "greedy",
        description="The rule that decides at each step whether the HAP or a UAV serves each user: "
        "a name, or a function.",
    )
    uav_share: Annotated[Number, Field(ge=0, le=1)] = Field(
        0.5,
        description="The share of a cluster's users that its UAV serves, under the two cluster "
        "rules.",
    )

    def _unread(self) -> dict[str, str]:
        if self.association not in ("cluster-best-snr", "cluster-random"):
            return {"uav_share": "a cluster-… association"}
        return {}
