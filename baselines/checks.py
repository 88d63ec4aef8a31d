"""The check that the baselines' options share."""

from numbers import Real

from hapuav_gym.errors import InputError


def check_number(name: str, value: object, least: float, most: float) -> float:
    """``value`` as a float, if it is a number in this range."""
    if isinstance(value, bool) or not isinstance(value, Real) or not least <= float(value) <= most:
        raise InputError(f"{name}={value!r} should be a number from {least:g} to {most:g}")
    return float(value)
