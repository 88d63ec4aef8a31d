"""Every setting of a world, with its unit, its default and its valid range."""

from collections.abc import Callable
from typing import Annotated, Any, Literal, Self, get_args, get_origin

import numpy as np
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    field_validator,
    model_validator,
)

from ..errors import InputError, did_you_mean
from ..limits import MAX_COORDINATE_M, MAX_UAVS, MAX_USERS

CLEARANCE_M = 1.0
"""The least gap between a user and the lowest UAV: the reference distance of Eq. 6."""

TABLE_2_CENTRES_M = ((2, 214), (-500, -151), (-9, -414), (478, 379), (158, -318))


def _not_bool(value: Any) -> Any:
    if isinstance(value, bool | np.bool_):
        raise ValueError("should be a number")
    return value


Number = Annotated[float, BeforeValidator(_not_bool)]
Count = Annotated[int, BeforeValidator(_not_bool), Field(ge=1)]
Positive = Annotated[Number, Field(gt=0, le=1e15)]
NonNegative = Annotated[Number, Field(ge=0, le=1e15)]
Decibels = Annotated[Number, Field(ge=-300, le=300)]
Coordinate = Annotated[Number, Field(ge=-MAX_COORDINATE_M, le=MAX_COORDINATE_M)]
Length = Annotated[Coordinate, Field(ge=0)]
Speed = Annotated[Number, Field(gt=0, le=1000)]

Plugin = Callable[..., Any]
Channel = Literal["paper", "suburban", "urban", "dense-urban", "high-rise"]
Mobility = Literal["static", "crowds", "gauss-markov", "waypoint"]
Fading = Literal["none", "rician", "rayleigh"]
Association = Literal[
    "greedy", "optimal", "hap-only", "best-snr", "random", "cluster-best-snr", "cluster-random"
]


class Scenario(BaseModel):
    """The frozen, validated settings of a world. The defaults are the ``paper`` preset.

    docs/scenarios.md explains each setting. Invalid ones raise a ``ValueError`` that names them.
    """

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, validate_default=True
    )

    # Users
    n_users: Annotated[Count, Field(le=MAX_USERS)] = 200
    n_clusters: Annotated[Count, Field(le=MAX_USERS)] | None = None
    cluster_centres_m: tuple[tuple[Coordinate, Coordinate], ...] | None = None
    cluster_radius_m: Length = 100.0
    user_height_min_m: Length = 1.5
    user_height_max_m: Length = 3.5
    area_half_width_m: Annotated[Length, Field(gt=0)] = 800.0

    # UAVs
    n_uavs: Annotated[Count, Field(le=MAX_UAVS)] = 5
    uav_capacity: Annotated[Count, Field(le=10**9)] = 20
    altitude_min_m: Length = 22.0
    altitude_max_m: Length = 50.0
    speed_mps: Speed = 20.0
    climb_mps: Speed = 5.0
    start: Literal["centres", "kmeans", "random"] = "centres"
    start_altitudes_m: Annotated[tuple[Length, ...], Field(min_length=1)] = (60, 52, 85, 30, 46)

    # The task
    association: Association | Plugin = "greedy"
    uav_share: Annotated[Number, Field(ge=0, le=1)] = 0.5
    observation: Literal["local", "raw"] = "local"
    replan_steps: Count = 10

    # Every channel
    channel: Channel | Plugin = "paper"
    hap_position_m: tuple[Coordinate, Coordinate, Length] = (0.0, 0.0, 1500.0)
    bandwidth_hz: Positive = 10e6
    carrier_hz: Positive = 2e9
    light_speed_mps: Positive = 3e8
    shadowing: bool = False
    hap_fading: Fading = "none"
    uav_fading: Fading = "none"
    rician_k_db: Decibels = 10.0
    interference: bool = False

    # The paper's channel
    power_dbm: Decibels = 23.0
    tx_gain_dbi: Decibels = 17.0
    rx_gain_dbi: Decibels = 16.0
    noise_dbm_per_hz: Decibels = -134.0
    h_los: Positive = 11.3267
    h_nlos: Positive = 1.0
    beta0: Positive = 4.0
    path_loss_exponent: Annotated[Number, Field(ge=1, le=10)] = 3.7
    direct_loss_db: Decibels = 47.0
    relay_gain_db: Decibels = 17.0
    shadowing_db: Annotated[Number, Field(ge=0, le=30)] = 4.0

    # The standard channels
    hap_eirp_dbm: Decibels = 58.0
    uav_power_dbm: Decibels = 23.0
    uav_gain_dbi: Decibels = 16.0
    noise_figure_db: Decibels = 9.0

    # Mobility
    mobility: Mobility | Plugin = "static"
    crowd_speed_mps: tuple[Speed, Speed] = (1.0, 3.0)
    walk_speed_mps: tuple[Speed, Speed] = (0.5, 1.5)
    walk_sigma_mps: Annotated[Number, Field(ge=0, le=1000)] = 0.7
    walk_memory_s: Positive = 10.0

    # Energy
    battery_wh: Positive | None = None
    energy_weight_mbps_per_w: NonNegative = 0.0

    def __init__(self, /, **settings: Any) -> None:
        try:
            super().__init__(**settings)
        except ValidationError as error:
            raise InputError(_explain(error, settings)) from None

    def replace(self, **settings: Any) -> Self:
        """A validated copy with some settings changed."""
        return type(self)(**{**dict(self), **settings})

    @field_validator("*", mode="before")
    @classmethod
    def _accept_arrays(cls, value: Any) -> Any:
        return value.tolist() if isinstance(value, np.ndarray | np.generic) else value

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        for low, high, gap in (
            ("user_height_min_m", "user_height_max_m", 0.0),
            ("user_height_max_m", "altitude_min_m", CLEARANCE_M),
            ("altitude_min_m", "altitude_max_m", 0.0),
        ):
            if getattr(self, low) + gap > getattr(self, high):
                relation = f"be at least {gap:g} m below" if gap else "not exceed"
                raise ValueError(
                    f"{low}={getattr(self, low):g} must {relation} {high}={getattr(self, high):g}"
                )
        if self.altitude_max_m + CLEARANCE_M > self.hap_position_m[2]:
            raise ValueError(
                f"hap_position_m={self.hap_position_m} must lie above "
                f"altitude_max_m={self.altitude_max_m:g}"
            )
        for name in ("crowd_speed_mps", "walk_speed_mps"):
            slowest, fastest = getattr(self, name)
            if slowest > fastest:
                raise ValueError(f"{name}={(slowest, fastest)} must be (slowest, fastest)")
        return self


def _choices(name: str) -> list[str]:
    annotation = Scenario.model_fields[name].annotation
    parts = (annotation, *get_args(annotation))
    return [choice for part in parts if get_origin(part) is Literal for choice in get_args(part)]


def _explain(error: ValidationError, settings: dict[str, Any]) -> str:
    """Pydantic's first complaint as one line with the setting, its value and the nearest name."""
    first = error.errors()[0]
    reason = first["msg"].removeprefix("Value error, ").removeprefix("Input ")
    if not first["loc"]:
        return f"impossible settings: {reason}"
    name = str(first["loc"][0])
    given = " ".join(f"{name}={settings[name]!r}".split())
    if name not in Scenario.model_fields:
        return f"unknown setting {given}; {did_you_mean(name, Scenario.model_fields)}"
    if choices := _choices(name):
        hint = did_you_mean(str(settings[name]), choices)
        return f"invalid setting {given}; {hint} (choices: {', '.join(choices)})"
    if first["type"] == "missing":
        reason = "has too few numbers"
    return f"invalid setting {given}: {reason[0].lower()}{reason[1:]}"
