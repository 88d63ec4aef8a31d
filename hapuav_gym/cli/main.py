"""The ``hapuav`` command: finds the sub-commands and turns mistakes into one line."""

import io
import sys
import warnings
from collections.abc import Callable
from functools import cache
from importlib.metadata import entry_points

import typer

from ..errors import InputError
from ..utils.terminal import say
from .compare import compare
from .plan import plan
from .render import render

_MISTAKE, _INTERRUPTED = 2, 130


def _build() -> typer.Typer:
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)

    @app.callback()
    def hapuav() -> None:
        """Train, compare and plan UAV relays under a high-altitude platform.

        Example: hapuav compare ppo ga kmeans --episodes 20
        """

    for command in (compare, plan, render):
        app.command()(command)
    for entry in entry_points(group="hapuav_gym.commands"):
        app.command(entry.name)(entry.load())
    return app


def _warning_printer() -> Callable[..., None]:
    say_once = cache(say)
    return lambda message, *_, **__: say_once(f"warning: {message}")


def main(arguments: list[str] | None = None) -> int:
    """Run the command line and return its exit code."""
    arguments = (sys.argv[1:] if arguments is None else arguments) or ["--help"]
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.errors == "strict":
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _warning_printer()
            return int(_build()(arguments, prog_name="hapuav", standalone_mode=False) or 0)
    except (InputError, OSError) as error:
        say(f"error: {error}")
    except (KeyboardInterrupt, typer.Abort) as stop:
        if isinstance(stop.__context__, EOFError):  # Typer takes any for the end of a prompt.
            raise stop.__context__ from None
        return _INTERRUPTED
    except Exception as error:
        # A usage error. Its class is Click's or Typer's own, depending on Typer's version.
        if not hasattr(error, "format_message"):
            raise
        say(f"error: {error.format_message()}")
    return _MISTAKE
