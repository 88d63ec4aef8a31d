"""``key=value`` text, as the command line and policy names take it."""

import ast
import inspect
from collections.abc import Callable, Iterable
from typing import Any

from ..errors import InputError, did_you_mean

_WORDS = {"true": True, "false": False, "none": None}


def parse_value(text: str) -> Any:
    """A number, truth value, ``none`` or bracketed list if the text is one; otherwise the text."""
    text = text.strip()
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    try:
        return ast.literal_eval(text)
    except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        return text


def split_assignment(text: str) -> tuple[str, str]:
    """The key and the unparsed value."""
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise InputError(f"{text!r} should look like key=value")
    return key.strip(), value


def parse_assignments(texts: Iterable[str]) -> dict[str, Any]:
    """Keys and their parsed values."""
    return {key: parse_value(value) for key, value in map(split_assignment, texts)}


def split_list(text: str) -> list[str]:
    """Split at the commas that are outside brackets."""
    parts, depth = [""], 0
    for character in text:
        depth += (character in "([{") - (character in ")]}")
        if character == "," and depth == 0:
            parts.append("")
        else:
            parts[-1] += character
    return [part.strip() for part in parts]


def check_options(function: Callable[..., Any], options: Iterable[str], owner: str) -> None:
    """Refuse options that are not among the function's keyword-only arguments."""
    parameters = inspect.signature(function).parameters.values()
    if any(p.kind is p.VAR_KEYWORD for p in parameters):
        return
    valid = [p.name for p in parameters if p.kind is p.KEYWORD_ONLY]
    for name in options:
        if name not in valid:
            raise InputError(f"{owner} has no option {name!r}; {did_you_mean(name, valid)}")
