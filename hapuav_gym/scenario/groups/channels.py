"""The choice of a channel, what all channels read, and the settings of each."""

import os
from collections.abc import Mapping
from typing import Annotated, Any, Literal, get_args

from pydantic import BeforeValidator, Field, PlainSerializer, PlainValidator

from ...userdata.buildings import BuildingFile, read_buildings
from ...utils.assignments import check_options
from .base import Coordinate, Decibels, Length, Number, Plugin, Positive, Settings

StandardName = Literal["suburban", "urban", "dense-urban", "high-rise"]
ChannelName = Literal["paper", StandardName]
STANDARD_CHANNELS: tuple[str, ...] = get_args(StandardName)

Fading = Annotated[
    Literal["none", "rician", "rayleigh"],
    BeforeValidator(lambda value: "none" if value is None else value),  # as --set reads "none"
]


def _as_buildings(value: Any) -> BuildingFile | str | None:
    if value is None or isinstance(value, BuildingFile):
        return value
    if isinstance(value, Mapping) and "path" in value:
        options = {name: option for name, option in value.items() if name != "path"}
        check_options(read_buildings, options, "read_buildings")
        return read_buildings(value["path"], **options)
    if not isinstance(value, str | os.PathLike):
        raise ValueError("should be 'grid', the path of a file, or what read_buildings returns")
    return "grid" if value == "grid" else read_buildings(value)


def _as_stored(value: BuildingFile | str) -> str | dict[str, str]:
    return value._stored_form() if isinstance(value, BuildingFile) else value


Buildings = Annotated[
    Any, PlainValidator(_as_buildings), PlainSerializer(_as_stored, when_used="json-unless-none")
]


class ChannelSettings(Settings):
    """Channel.

    [The system model](models.md#channels) has the equations.
    """

    channel: ChannelName | Plugin = Field(
        "paper",
        description="The model that gives each link's SNR: `paper`; a standard one, which is "
        "`suburban`, `urban`, `dense-urban` or `high-rise`; or a function.",
    )
    hap_position_m: tuple[Coordinate, Coordinate, Length] = Field(
        (0.0, 0.0, 1500.0), description="The HAP's x, y and altitude. It lies above every UAV."
    )
    carrier_hz: Positive = Field(2e9, description="The carrier frequency.")
    light_speed_mps: Positive = Field(
        3e8, description="The speed of light, which turns the carrier into a wavelength."
    )
    shadowing: bool = Field(
        False, description="Whether each user's direct link has log-normal shadowing."
    )
    shadowing_db: Annotated[Number, Field(ge=0, le=30)] = Field(
        4.0,
        description="The standard deviation of the shadowing; the default is our assumption. The "
        "standard channels take theirs from tables.",
    )
    hap_fading: Fading = Field(
        "none", description="The fading of links from the HAP: `none`, `rician` or `rayleigh`."
    )
    uav_fading: Fading = Field(
        "none", description="The fading of links from UAVs: `none`, `rician` or `rayleigh`."
    )
    rician_k_db: Decibels = Field(
        10.0,
        description="The K-factor of Rician fading: the direct ray's power over the scattered.",
    )
    interference: bool = Field(
        False, description="Whether the UAVs share one band, and so interfere with each other."
    )

    def _unread(self) -> dict[str, str]:
        unread = {}
        if self.channel in STANDARD_CHANNELS:
            unread["shadowing_db"] = (
                "a channel other than the standard ones, whose tables set the shadowing"
            )
        elif not self.shadowing:
            unread["shadowing_db"] = "shadowing=True"
        if "rician" not in (self.hap_fading, self.uav_fading):
            unread["rician_k_db"] = "a 'rician' fading"
        if callable(self.channel):
            unread["carrier_hz"] = unread["light_speed_mps"] = "a built-in channel"
        return unread


class PaperSettings(Settings):
    """The paper's channel.

    The defaults are Table 2's, and [two fitted constants](paper.md#the-two-constants).
    """

    power_dbm: Decibels = Field(23.0, description="P_T, the power that the HAP sends to a user.")
    tx_gain_dbi: Decibels = Field(17.0, description="G_T, the gain of the sending antenna.")
    rx_gain_dbi: Decibels = Field(16.0, description="G_R, the gain of the receiving antenna.")
    noise_dbm_per_hz: Decibels = Field(-134.0, description="N0, the density of the noise.")
    h_los: Positive = Field(11.3267, description="The channel coefficient of links from the HAP.")
    h_nlos: Positive = Field(1.0, description="The channel coefficient of links from a UAV.")
    beta0: Positive = Field(4.0, description="β0, the path gain at 1 m from a UAV.")
    path_loss_exponent: Annotated[Number, Field(ge=1, le=10)] = Field(
        3.7, description="α: the path gain from a UAV falls with this power of the distance."
    )
    direct_loss_db: Decibels = Field(
        47.0, description="L, a fitted loss on every direct link from the HAP to a user."
    )
    relay_gain_db: Decibels = Field(17.0, description="G, a fitted gain on every relayed link.")


class StandardSettings(Settings):
    """The standard channels.

    They assume the `urban` preset's HAP and band, so start from that preset. They alone have
    [buildings](places.md) and [rain](places.md#rain).
    """

    hap_eirp_dbm: Decibels = Field(
        58.0, description="The HAP's power plus its antenna's gain: by default 43 dBm and 15 dBi."
    )
    uav_power_dbm: Decibels = Field(23.0, description="The power that a UAV sends.")
    uav_gain_dbi: Decibels = Field(16.0, description="The gain of a UAV's antenna towards the HAP.")
    noise_figure_db: Decibels = Field(
        9.0, description="How far a receiver's noise lies above thermal noise."
    )
    backhaul_carrier_hz: Positive | None = Field(
        None, description="The carrier from the HAP to the UAVs. With none, it is `carrier_hz`."
    )
    rain_mm_per_h: Annotated[Number, Field(ge=0, le=500)] = Field(
        0.0, description="The rate of rain, which weakens every link that passes through it."
    )
    rain_height_m: Length = Field(3000.0, description="The height up to which rain falls.")
    buildings: Buildings = Field(
        None,
        description="Buildings that block links and flight: `grid` for generated ones, the "
        "path of a file, or what `read_buildings` returns.",
    )

    def _unread(self) -> dict[str, str]:
        if self.rain_mm_per_h == 0:
            return {"rain_height_m": "a rain_mm_per_h"}
        return {}
