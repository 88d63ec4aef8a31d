"""Every group of settings as one flat class, and its errors in plain words."""

from typing import Any, Literal, Self, get_args, get_origin

from pydantic import ValidationError, model_validator

from ..errors import InputError, UnknownSetting, among, did_you_mean
from .groups.agent import AgentSettings, NamesCode
from .groups.bands import AssociationSettings, BandSettings
from .groups.base import Settings
from .groups.channels import STANDARD_CHANNELS, ChannelSettings, PaperSettings, StandardSettings
from .groups.fleet import FleetSettings, StartSettings
from .groups.mobility import MobilitySettings
from .groups.pads import PadSettings
from .groups.task import TaskSettings
from .groups.traffic import TrafficSettings
from .groups.users import CLEARANCE_M, UserSettings

_RAIN_CARRIERS_HZ = (1e9, 100e9)  # the range of ITU-R P.838-3
_USUAL_WORDS = {
    "n_envs num_envs n_env nenvs": "gym.make_vec and make_sb3_vec_env take num_envs",
    "max_cycles max_steps horizon episode_length time_limit": "did you mean 'max_episode_steps'?",
    "frameskip frame_skip action_repeat dt time_step": "a step lasts step_s seconds",
    "n_agents num_agents n_drones num_drones": "did you mean 'n_uavs'?",
    "continuous continuous_actions discrete": "action is 'continuous' or 'discrete'",
    "seed": "pass it to reset",
}


class Scenario(
    # Pydantic lists the last base's fields first, so files and the manual read this list upwards.
    AgentSettings,
    TaskSettings,
    TrafficSettings,
    PadSettings,
    StandardSettings,
    PaperSettings,
    ChannelSettings,
    MobilitySettings,
    AssociationSettings,
    BandSettings,
    StartSettings,
    UserSettings,
    FleetSettings,
):
    """The frozen, validated settings of a world. The defaults are the ``paper`` preset.

    Each setting is an attribute, such as ``scenario.n_uavs``. docs/scenarios.md explains them all,
    and so does ``Scenario.model_fields[name].description``.

    Args:
        **settings: Those that differ from the defaults, such as ``n_uavs=8``.

    Raises:
        InputError: A setting is unknown or impossible. It is a ``ValueError`` that names it.
    """

    def __init__(self, /, **settings: Any) -> None:
        unknown = settings.keys() - type(self).model_fields.keys()
        if unknown:
            name = min(unknown)
            raise UnknownSetting(
                unknown_setting(name, settings[name])
                + f" (an unexpected keyword argument {name!r})"
            )
        try:
            super().__init__(**settings)
        except ValidationError as error:
            raise InputError(_explain(error, settings)) from None

    def replace(self, **settings: Any) -> Self:
        """Make a validated copy with some settings changed.

        Args:
            **settings: The new values, such as ``n_uavs=8``.

        Returns:
            The copy. This scenario stays as it is.
        """
        return type(self)(**{**dict(self), **settings})

    def _unread(self) -> dict[str, str]:
        """What all the groups say of their own settings."""
        unread: dict[str, str] = {}
        for group in GROUPS:
            unread |= group._unread(self)
        return unread

    # The checks that span groups. They run after each group's own.

    @model_validator(mode="after")
    def _check_users_are_below_uavs(self) -> Self:
        self._check_order("user_height_max_m", "altitude_min_m", CLEARANCE_M)
        return self

    @model_validator(mode="after")
    def _check_hap_is_above_uavs(self) -> Self:
        if self.altitude_max_m + CLEARANCE_M > self.hap_position_m[2]:
            raise ValueError(
                f"hap_position_m={self.hap_position_m} must lie above "
                f"altitude_max_m={self.altitude_max_m:g}"
            )
        return self

    @model_validator(mode="after")
    def _check_rain(self) -> Self:
        if self.rain_mm_per_h and self.channel in STANDARD_CHANNELS:
            self._check_order("altitude_max_m", "rain_height_m")
            lowest_hz, highest_hz = _RAIN_CARRIERS_HZ
            for hz in (self.carrier_hz, self.backhaul_carrier_hz):
                if hz is not None and not lowest_hz <= hz <= highest_hz:
                    raise ValueError(f"rain_mm_per_h needs carriers of 1 to 100 GHz, not {hz:g} Hz")
        return self

    @model_validator(mode="after")
    def _check_queues_have_traffic(self) -> Self:
        for name, value in (("objective", "delay"), ("association", "backlog")):
            if getattr(self, name) == value and not self.has_traffic:
                raise ValueError(f"{name}={value!r} needs queues; choose traffic='surges'")
        return self

    @model_validator(mode="after")
    def _check_start_has_pads(self) -> Self:
        if self.start == "pads" and not self.n_pads and not self.pads_m:
            raise ValueError("start='pads' needs n_pads or pads_m; or choose start='centres'")
        return self


GROUPS = tuple(group for group in reversed(Scenario.__bases__) if issubclass(group, Settings))
"""The groups, in the order of their fields."""


def unknown_setting(name: str, value: Any) -> str:
    """The message, with what we call it if it is another library's word."""
    hints = (hint for words, hint in _USUAL_WORDS.items() if name.lower() in words.split())
    hint = next(hints, None) or did_you_mean(name, Scenario.model_fields)
    return f"unknown setting {name}={' '.join(repr(value).split())[:80]}; {hint}"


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
    if isinstance(first.get("ctx", {}).get("error"), NamesCode):
        return f"{given} {reason}"
    if (choices := _choices(name)) and (len(choices) > 1 or isinstance(settings[name], str)):
        return f"invalid setting {given}; {among(str(settings[name]), choices)}"
    if first["type"] == "missing":
        reason = "has too few numbers"
    return f"invalid setting {given}: {reason[0].lower()}{reason[1:]}"
