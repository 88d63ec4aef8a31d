"""Where batteries are swapped, and how long that takes."""

from typing import Annotated, Any

import numpy as np
from pydantic import Field, field_validator

from .base import Number, Positive, Settings, Whole

_MAX_PADS = 256


class PadSettings(Settings):
    """Pads.

    A UAV with a `battery_wh` [swaps its battery](relief.md#pads-and-swaps) on a pad.
    """

    n_pads: Annotated[Whole, Field(le=_MAX_PADS)] = Field(
        0,
        description="The number of pads. Those beyond `pads_m` are drawn at each reset, within "
        "35 % of the area's width.",
    )
    pads_m: Annotated[tuple[tuple[Number, Number], ...], Field(max_length=_MAX_PADS)] = Field(
        (),
        description="Pads at fixed places, as (x, y) pairs. With a file of users, they are in that "
        "file's coordinates.",
    )
    swap_s: Positive = Field(60.0, description="How long a swap takes.")

    @field_validator("pads_m", mode="before")
    @classmethod
    def _accept_one_pad(cls, value: Any) -> Any:
        if value is None:
            return ()
        if isinstance(value, np.ndarray):
            value = value.tolist()
        is_one_pad = isinstance(value, tuple | list) and len(value) == 2 and np.isscalar(value[0])
        return [value] if is_one_pad else value
