"""Running a user's own observation, with checks on what it gives."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from gymnasium import spaces

from ..errors import InputError
from ..parts import ARRAY_SPACES, Runner, as_members, as_numbers, check_shape, with_rows
from ..simulation.worlds import Worlds
from ..utils.arrays import Ints
from .base import Observation


class OwnObservation(Runner):
    """A function or an ``Observation``, behind the methods of a ``BuiltInObservation``.

    Without a space of its own or a given one, its first observation sets the space.
    """

    columns = None

    def __init__(
        self, part: Callable[..., Any], worlds: Worlds, space: spaces.Space[Any] | None
    ) -> None:
        super().__init__(part, worlds, "the observation")
        if space is None and isinstance(part, Observation):
            space = self.part.space(worlds.scenario)
        if space is not None and not _holds_arrays(space):
            raise InputError(
                f"the space of {self.name} is {space!r}; it should be a Box, Discrete, "
                "MultiDiscrete or MultiBinary, or a Dict of them"
            )
        self.single_space: Any = space
        self._latest: Any = None
        self._seen_steps = np.full(worlds.n_worlds, -1)

    def restart(self, only: Ints | None) -> None:
        """The other worlds are not observed again, so their memory does not move on twice."""
        fresh = self._restarted()
        first = self._observe(fresh)
        self._adopt(fresh, only)
        self._latest = first if only is None else with_rows(self._latest, first, only)
        self._seen_steps = self.worlds.state.users.steps.copy()

    def write(self, out: Any) -> None:
        steps = self.worlds.state.users.steps
        if (steps != self._seen_steps).any():
            self._latest = self._observe(self.part)
            self._seen_steps = steps.copy()
        _copy(self._latest, out)

    def _observe(self, part: Any) -> Any:
        result, what = self.call(part), f"the result of {self.name}"
        if self.single_space is None:
            self.single_space = _space_of(result, what)
        return _checked(result, self.single_space, self.worlds.n_worlds, what)


def _holds_arrays(space: Any) -> bool:
    if isinstance(space, spaces.Dict):
        return all(_holds_arrays(part) for part in space.values())
    return isinstance(space, ARRAY_SPACES)


def _space_of(result: Any, what: str) -> spaces.Space[Any]:
    if isinstance(result, Mapping):
        return spaces.Dict({key: _space_of(result[key], f"{key!r} in {what}") for key in result})
    shape = as_numbers(result, what).shape[1:]
    return spaces.Box(-np.inf, np.inf, shape or (1,), np.float32)


def _checked(result: Any, space: Any, n_worlds: int, what: str) -> Any:
    if isinstance(space, spaces.Dict):
        if not isinstance(result, Mapping) or set(result) != set(space):
            raise InputError(f"{what} should be a dict with the keys {', '.join(space)}")
        return {
            key: _checked(result[key], part, n_worlds, f"{key!r} in {what}")
            for key, part in space.items()
        }
    values = as_numbers(result, what)
    if values.ndim == 1 and space.shape == (1,):
        values = values[:, None]
    check_shape(values, what, (n_worlds, *space.shape))
    return as_members(values, space, what)


def _copy(observation: Any, out: Any) -> None:
    if isinstance(out, dict):
        for key, part in out.items():
            _copy(observation[key], part)
    else:
        out[:] = observation
