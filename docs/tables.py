"""Rewrite the tables of docs/scenarios.md from the settings' own descriptions.

Run ``python docs/tables.py`` after changing a file in ``hapuav_gym/scenario/groups/``.
"""

import inspect
from pathlib import Path
from typing import Any

from hapuav_gym.scenario.groups.base import Settings
from hapuav_gym.scenario.settings import GROUPS

PAGE = Path(__file__).with_name("scenarios.md")
START = "<!-- Start of the tables that docs/tables.py writes. Edit the settings' descriptions. -->"
END = "<!-- End of the tables. -->"


def show(default: Any) -> str:
    """A default as the manual writes it."""
    if default is None or isinstance(default, bool):
        return str(default).lower()
    if isinstance(default, str):
        return f"`{default}`"
    if isinstance(default, tuple):
        return f"({', '.join(show(each) for each in default)})"
    if default >= 1e6:  # Such as 10e6 for 10 MHz.
        exponent = 9 if default >= 1e9 else 6
        return f"{default / 10**exponent:g}e{exponent}"
    return f"{default:g}"


def section(group: type[Settings]) -> str:
    """The first line of the group's docstring as a heading, the rest as text, and its table."""
    title, _, text = inspect.cleandoc(group.__doc__ or "").partition("\n\n")
    lines = [f"## {title.removesuffix('.')}", ""]
    if text:
        lines += [text, ""]
    lines += ["| setting | default | meaning |", "|---|---|---|"]
    for name, field in group.model_fields.items():
        lines.append(f"| `{name}` | {show(field.default)} | {field.description} |")
    return "\n".join(lines)


def with_fresh_tables(page: str) -> str:
    """The page's text, with all that stands between the two marks made anew."""
    before, after = page[: page.index(START)], page[page.index(END) :]
    return "\n\n".join([before + START, *(section(group) for group in GROUPS), after])


if __name__ == "__main__":
    PAGE.write_text(with_fresh_tables(PAGE.read_text("utf-8")), "utf-8")
