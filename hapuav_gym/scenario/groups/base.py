"""What the groups of settings are made of."""

from collections.abc import Callable
from typing import Annotated, Any

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, field_validator

from ...utils.limits import MAX_COORDINATE_M


def _not_bool(value: Any) -> Any:
    if isinstance(value, bool | np.bool_):
        raise ValueError("should be a number")
    return value


Number = Annotated[float, BeforeValidator(_not_bool)]
Whole = Annotated[int, BeforeValidator(_not_bool), Field(ge=0)]
Count = Annotated[Whole, Field(ge=1)]
Positive = Annotated[Number, Field(gt=0, le=1e15)]
NonNegative = Annotated[Number, Field(ge=0, le=1e15)]
Decibels = Annotated[Number, Field(ge=-300, le=300)]
Coordinate = Annotated[Number, Field(ge=-MAX_COORDINATE_M, le=MAX_COORDINATE_M)]
Length = Annotated[Coordinate, Field(ge=0)]
Speed = Annotated[Number, Field(gt=0, le=1000)]

Plugin = Callable[..., Any]


class Settings(BaseModel):
    """A group of settings. To add one, extend this class and name it among ``Scenario``'s bases.

    The group's docstring heads its table in docs/scenarios.md, and each field's description is its
    row there. A group holds the rules that read only its own settings: pydantic's validators for
    what is impossible, and ``_unread`` for what has no effect. Rules that span groups are
    validators of ``Scenario``, or stand in ``simulation/cautions.py``.
    """

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, validate_default=True, defer_build=True
    )

    @field_validator("*", mode="before")
    @classmethod
    def _accept_arrays(cls, value: Any) -> Any:
        return value.tolist() if isinstance(value, np.ndarray | np.generic) else value

    def _unread(self) -> dict[str, str]:
        """The settings that have no effect beside the group's others, each with what it needs."""
        return {}

    def _check_order(self, low: str, high: str, gap_m: float = 0.0) -> None:
        if getattr(self, low) + gap_m > getattr(self, high):
            relation = f"be at least {gap_m:g} m below" if gap_m else "not exceed"
            raise ValueError(
                f"{low}={getattr(self, low):g} must {relation} {high}={getattr(self, high):g}"
            )
