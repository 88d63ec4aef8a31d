"""How an agent sees, acts and is rewarded."""

from typing import Any, Literal

from pydantic import Field, ValidationInfo, field_validator

from ...utils.references import is_reference
from .base import Plugin, Settings

PART_SETTINGS = ("observation", "action", "reward_fn")
"""The settings that are the researcher's choice. They change neither the world nor its score."""


def is_own_part(value: Any) -> bool:
    """Whether a setting is a user's function or object, or the ``<module.name>`` of a record."""
    return callable(value) or (isinstance(value, str) and value.startswith("<"))


class AgentSettings(Settings):
    """The agent.

    See [the observation](environments.md#the-observation), [a step](environments.md#a-step),
    [stock algorithms](stock-algorithms.md) and [Make it your own](make-it-your-own.md).
    """

    observation: Literal["local", "sites", "compact", "raw"] | Plugin = Field(
        "local",
        description="What an agent sees: `local`, `sites`, `compact`, `raw`, or a part of your "
        "own.",
    )
    action: Literal["continuous", "discrete", "dispatch"] | Plugin = Field(
        "continuous",
        description="How an agent steers each UAV: `continuous`, by a velocity; `discrete`, by "
        "one of a few moves; `dispatch`, by picking a site; or a part of your own.",
    )
    reward_fn: (
        Literal["scaled", "energy-efficiency", "worst-user", "coverage", "age"] | Plugin | None
    ) = Field(
        None,
        description="What an agent is paid in place of the task's reward: `scaled`, "
        "`energy-efficiency`, `worst-user`, `coverage`, `age`, or a part of your own. The score "
        "stays the task's.",
    )

    @field_validator(*PART_SETTINGS, mode="before")
    @classmethod
    def _refuse_names_of_code(cls, value: Any, info: ValidationInfo) -> Any:
        """Settings may come from somebody else's file, so the code that they name never runs."""
        if isinstance(value, str) and (is_own_part(value) or is_reference(value)):
            raise NamesCode(
                f"is code, which a setting's text never runs; pass the part itself as "
                f"{info.field_name}=, or to a command as --set {info.field_name}=FILE.py:NAME"
            )
        return value


class NamesCode(ValueError):
    """A setting's text names a part, where the part itself is needed."""
