"""The UAVs, and where they start."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ...utils.limits import MAX_UAVS
from .base import Count, Length, Number, Positive, Settings, Speed

_Charge = Annotated[Number, Field(gt=0, le=1)]


class FleetSettings(Settings):
    """The fleet."""

    step_s: Annotated[Number, Field(ge=1e-3, le=3600)] = Field(
        1.0, description="The length of a step, for flight, energy, mobility and traces."
    )
    n_uavs: Annotated[Count, Field(le=MAX_UAVS)] = Field(
        5, description=f"The number of UAVs, up to {MAX_UAVS}."
    )
    altitude_min_m: Length = Field(22.0, description="The lowest that a UAV may fly.")
    altitude_max_m: Length = Field(50.0, description="The highest that a UAV may fly.")
    speed_mps: Speed = Field(
        20.0, description="A UAV's top speed over the ground: the full scale of an action."
    )
    climb_mps: Speed = Field(
        5.0, description="A UAV's top speed up or down: the full scale of an action."
    )
    battery_wh: Positive | None = Field(
        None, description="The energy in each UAV's full battery. With none, UAVs never run out."
    )
    start_charge: tuple[_Charge, _Charge] = Field(
        (1.0, 1.0),
        description="The share of a full battery with which the first and the last UAV start. The "
        "others lie evenly between.",
    )

    @model_validator(mode="after")
    def _check_altitudes(self) -> Self:
        self._check_order("altitude_min_m", "altitude_max_m")
        return self

    def _unread(self) -> dict[str, str]:
        if self.battery_wh is None:
            return {"start_charge": "a battery_wh"}
        return {}


class StartSettings(Settings):
    """Where the UAVs start."""

    start: Literal["centres", "kmeans", "random", "pads"] = Field(
        "centres",
        description="`centres`: over the cluster centres. `kmeans`: over the users' K-means "
        "centroids, at the lowest altitude. `pads`: over the pads, at the lowest altitude. "
        "`random`: anywhere.",
    )
    start_altitudes_m: Annotated[tuple[Length, ...], Field(min_length=1)] = Field(
        (60, 52, 85, 30, 46),
        description="The UAVs' altitudes under `centres`, repeated as needed and clipped to the "
        "range. The default is Table 2's heights.",
    )

    def _unread(self) -> dict[str, str]:
        if self.start != "centres":
            return {"start_altitudes_m": "start='centres'"}
        return {}
