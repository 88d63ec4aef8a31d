"""What the groups of settings are made of. ``Scenario`` joins all groups into one flat class."""

from collections.abc import Callable
from typing import Annotated, Any

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, field_validator

from ..limits import MAX_COORDINATE_M
from ..userdata import Users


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


def needs(what: str, names: str, is_so: bool) -> dict[str, str]:
    """Part of ``Settings._unread``: these settings need ``what``, which ``is_so`` or not."""
    return {} if is_so else dict.fromkeys(names.split(), what)


class Settings(BaseModel):
    """The settings of one part. A group extends those whose settings its part also reads."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, validate_default=True, defer_build=True
    )

    @field_validator("*", mode="before")
    @classmethod
    def _accept_arrays(cls, value: Any) -> Any:
        return value.tolist() if isinstance(value, np.ndarray | np.generic) else value

    def _unread(self, given: Users | None) -> dict[str, str]:
        """The settings that count for nothing beside the others and these users, each with what
        it needs. A group adds its own to those of ``super()``."""
        return {}

    def _check_order(self, low: str, high: str, gap_m: float = 0.0) -> None:
        if getattr(self, low) + gap_m > getattr(self, high):
            relation = f"be at least {gap_m:g} m below" if gap_m else "not exceed"
            raise ValueError(
                f"{low}={getattr(self, low):g} must {relation} {high}={getattr(self, high):g}"
            )
