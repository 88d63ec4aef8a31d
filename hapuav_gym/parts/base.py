"""The base of every part, and what runs a user's part in a batch of worlds."""

import copy
from collections.abc import Callable
from typing import Any

import numpy as np

from ..errors import InputError
from ..simulation.batch import Batch
from ..simulation.worlds import Worlds
from ..utils.arrays import Ints


class Part:
    """A reward, an observation or an action."""

    def reset(self, batch: Batch) -> None:
        """Set up any memory, as episodes start.

        Keep it in attributes that are arrays with a row for each world, such as
        ``self.before = batch.uavs``. Where only some worlds start anew, the others keep their rows.
        Each environment works on a copy of your object, so one object can serve many.

        Args:
            batch: The worlds before their first step.
        """


class Runner:
    """Calls a user's function or ``Part``, keeps its memory, and names it in every error."""

    def __init__(self, part: Callable[..., Any], worlds: Worlds, role: str) -> None:
        own_name = getattr(part, "__name__", type(part).__name__)
        self.name = f"{role} {own_name}"
        if isinstance(part, type):
            raise InputError(f"{self.name} is a class; pass an object of it: {own_name}()")
        self.worlds = worlds
        self.part: Any = copy.copy(part) if isinstance(part, Part) else part

    def reset(self, only: Ints | None = None) -> None:
        """Reset the memory of the worlds that have just started: all, or ``only`` some."""
        self._adopt(self._restarted(), only)

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Call the part, or a method of it, with the worlds as a ``Batch``."""
        try:
            return function(Batch([self.worlds]), *arguments)
        except Exception as error:
            error.add_note(f"in {self.name}")
            raise

    def _restarted(self) -> Any:
        """A copy of the part for which every world starts anew."""
        if not isinstance(self.part, Part):
            return self.part
        fresh = copy.copy(self.part)
        for name, value in vars(self.part).items():
            if _has_rows(value, self.worlds.n_worlds):  # ``reset`` may clear it in place.
                vars(fresh)[name] = copy.deepcopy(value)
        self.call(fresh.reset)
        return fresh

    def _adopt(self, fresh: Any, only: Ints | None) -> None:
        """Take over the memory that a restarted copy has for these worlds."""
        if only is None or fresh is self.part:
            self.part = fresh
            return
        memory = vars(self.part)
        for name, new in vars(fresh).items():
            old = memory.get(name, new)
            if _has_rows(new, self.worlds.n_worlds):
                memory[name] = with_rows(old, new, only)
            elif old is not new and not np.array_equal(old, new):
                raise InputError(
                    f"{self.name} keeps self.{name} for all worlds at once, so some cannot start "
                    "anew alone; make it an array with a row for each world"
                )


def _has_rows(value: Any, n_worlds: int) -> bool:
    """Whether it holds something for each world."""
    if isinstance(value, dict):
        return bool(value) and all(_has_rows(each, n_worlds) for each in value.values())
    if isinstance(value, np.ndarray):
        return value.ndim > 0 and len(value) == n_worlds
    return isinstance(value, list) and len(value) == n_worlds


def with_rows(old: Any, new: Any, worlds: Ints) -> Any:
    """A copy of an array, a list or a dict of them, with the rows of some worlds from another."""
    if isinstance(new, dict):
        return {name: with_rows(old[name], new[name], worlds) for name in new}
    if isinstance(new, list):
        return [new[world] if world in worlds else old[world] for world in range(len(new))]
    merged = np.array(old, np.result_type(old, new))
    merged[worlds] = new[worlds]
    return merged
