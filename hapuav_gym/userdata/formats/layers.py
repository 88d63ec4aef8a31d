"""The option ``layer``, for files that hold several tables: layers, sheets, folders or arrays."""

from collections.abc import Iterable

from ...errors import InputError
from ..table import Doubt, listed


def choose_layer(names: Iterable[str], wanted: str) -> str:
    """The name that the option means, in any letter case."""
    names = list(names)
    found = [name for name in names if name.casefold() == wanted.strip().casefold()]
    if not found:
        raise InputError(f"layer={wanted} is none of {listed(names, 40)}")
    return wanted if wanted in found else found[0]


def refuse_layer(wanted: str | None) -> None:
    """For a file that holds one table."""
    if wanted is not None:
        raise InputError(f"has no layers; leave out layer={wanted}")


def on_other_layers(noun: str, chosen: list[str], names: list[str]) -> list[str]:
    """A note, if some were left unread."""
    others = [name for name in names if name not in chosen]
    if not others:
        return []
    read = f"read the {noun}{'s' * (len(chosen) > 1)} {listed(chosen)}"
    return [Doubt(f"{read}, not {listed(others)}; layer=NAME chooses another")]
