"""The options of `read_users`, checked."""

import io
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from ..errors import InputError

SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0, "h": 3600.0, "days": 86400.0}

_Value = TypeVar("_Value")


@dataclass(frozen=True)
class Options:
    """What the caller has settled. ``None`` leaves the matter to the file."""

    degrees: bool | None
    columns: Mapping[str, str]  # role (x, y, height, id, time, count): a name, a number or "none"
    heights: bool
    encoding: str | None
    decimal: str | None
    day_first: bool | None
    time_unit: str | None
    time: str | None
    tracked: bool | None = None
    sample: int | None = None
    frame_rate: float | None = None
    drop_strays: bool | None = None
    layer: str | None = None

    def __post_init__(self) -> None:
        if ("x" in self.columns) != ("y" in self.columns):
            raise InputError("pass both x_column=NAME and y_column=NAME, or neither")
        try:
            io.TextIOWrapper(io.BytesIO(), encoding=self.encoding or "utf-8")
        except LookupError:
            raise InputError(
                f"encoding={self.encoding} is unknown; try utf-8, cp1252, cp1251, gbk or cp932"
            ) from None


def number(key: str, given: object, most: float, *, whole: bool = False) -> Any:
    """An option's value, or its text, as a number above zero."""
    if given is None:
        return None
    try:
        value = float(str(given))
    except ValueError:
        value = 0
    if not 0 < value <= most or (whole and value % 1):
        raise InputError(
            f"{key}={given} should be a{' whole' * whole} number above 0, up to {most:,.0f}"
        )
    return int(value) if whole else value


def choice(key: str, given: object, meanings: Mapping[str, _Value]) -> _Value | None:
    """The meaning of an option's value, in any letter case."""
    if given is None:
        return None
    if (spelling := str(given).lower()) not in meanings:
        valid = " or ".join(f"{key}={value}" for value in meanings)
        raise InputError(f"{key}={given} is unknown; pass {valid}")
    return meanings[spelling]
