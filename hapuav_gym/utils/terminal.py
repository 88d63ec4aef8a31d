"""Results go to stdout; notes and progress go to stderr."""

import json
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

from ..errors import one_line
from .console import showable

_LOG_EVERY_S = 15

Report = Callable[[float, str], None]
"""Takes the share of the work that is done, and a few words on how it is going."""


def say(message: str) -> None:
    """One line on stderr, without the control characters that a user's file might hold."""
    print(showable(one_line(message), sys.stderr.encoding), file=sys.stderr, flush=True)


def print_json(result: Any) -> None:
    """The result alone."""
    print(json.dumps(result, indent=2, allow_nan=False))


@contextmanager
def progress(title: str) -> Iterator[Report]:
    """A bar on a terminal, or a line now and then in a log."""
    console = Console(stderr=True)
    if console.is_terminal or console.is_jupyter:
        columns = (TextColumn(title, markup=False), BarColumn(), TaskProgressColumn())
        status = TextColumn("{task.description}", markup=False)
        with Progress(*columns, TimeElapsedColumn(), status, console=console) as bar:
            task = bar.add_task("", total=1)
            yield lambda done, words: bar.update(task, completed=done, description=words)
        return
    say(title)
    last = time.monotonic()

    def log(done: float, words: str) -> None:
        nonlocal last
        if time.monotonic() - last >= _LOG_EVERY_S:
            last = time.monotonic()
            say(f"{title}: {done:.0%} {words}")

    yield log
