"""Every group of settings as one flat class, and its errors in plain words."""

from typing import Any, Literal, Self, get_args, get_origin

from pydantic import ValidationError

from ..errors import InputError, UnknownSetting, among, did_you_mean
from ..models.association import AssociationSettings
from ..models.channels import ChannelSettings
from ..models.mobility import users_move
from ..models.objectives.settings import ObjectiveSettings
from ..models.pads import PadSettings
from ..models.populations import PopulationSettings
from ..models.settings import Count, needs
from ..userdata import Users

_USUAL_WORDS = {
    "n_envs num_envs n_env nenvs": "gym.make_vec and make_sb3_vec_env take num_envs",
    "max_cycles max_steps horizon episode_length time_limit": "did you mean 'max_episode_steps'?",
    "frameskip frame_skip action_repeat dt time_step": "a step lasts step_s seconds",
    "n_agents num_agents n_drones num_drones": "did you mean 'n_uavs'?",
    "continuous continuous_actions discrete": "action is 'continuous' or 'discrete'",
    "seed": "pass it to reset",
}


class Scenario(
    ObjectiveSettings, PadSettings, PopulationSettings, ChannelSettings, AssociationSettings
):
    """The frozen, validated settings of a world. The defaults are the ``paper`` preset.

    docs/scenarios.md explains each setting. Invalid ones raise a ``ValueError`` that names them.
    """

    # What an agent sees and does, and how often a planner plans.
    observation: Literal["local", "sites", "raw"] = "local"
    action: Literal["continuous", "discrete"] = "continuous"
    replan_steps: Count = 10

    def __init__(self, /, **settings: Any) -> None:
        for name in sorted(settings.keys() - type(self).model_fields.keys()):
            raise UnknownSetting(
                unknown_setting(name, settings[name])
                + f" (an unexpected keyword argument {name!r})"
            )
        try:
            super().__init__(**settings)
        except ValidationError as error:
            raise InputError(_explain(error, settings)) from None

    def _unread(self, given: Users | None) -> dict[str, str]:
        replans = users_move(self, given) or self.objective == "fair"
        return super()._unread(given) | needs(
            "users who move, or objective='fair'", "replan_steps", replans
        )

    def replace(self, **settings: Any) -> Self:
        """A validated copy with some settings changed."""
        return type(self)(**{**dict(self), **settings})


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
    if (choices := _choices(name)) and (len(choices) > 1 or isinstance(settings[name], str)):
        return f"invalid setting {given}; {among(str(settings[name]), choices)}"
    if first["type"] == "missing":
        reason = "has too few numbers"
    return f"invalid setting {given}: {reason[0].lower()}{reason[1:]}"
