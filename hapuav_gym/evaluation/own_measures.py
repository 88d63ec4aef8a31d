"""A user's own measures: checking their names, declarations and first values."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..envs import Task
from ..errors import InputError, among
from ..rewards import REWARDS, is_own_reward
from ..scoring.measures import AGGREGATES, MEASURES, OWN_REWARD, Measure, OverSteps
from ..scoring.records import BOUNDS, MeasureRecord
from ..scoring.summary import OTHER_KEYS, keys_of
from ..utils.references import is_reference, load_reference
from .episodes import play
from .timelines import TIMELINE


def own_measures(
    measures: Any, swept: str | None
) -> tuple[list[MeasureRecord], dict[str, OverSteps]]:
    """What is stored of each measure, and by name how it is taken."""
    if measures is None:
        return [], {}
    if not isinstance(measures, Mapping):
        raise InputError("measures should map names to functions, such as {'spread': spread}")
    _check_names(measures, swept)
    records, how_by_name = [], {}
    for name, given in measures.items():
        function = _function(name, given)
        record = MeasureRecord(
            name=name,
            source=given if isinstance(given, str) and given in REWARDS else _source(function),
            better=_declared(name, function, "better", ("higher", "lower")),
            aggregate=_declared(name, function, "aggregate", tuple(AGGREGATES)),
            unit=_unit(name, function),
        )
        records.append(record)
        how_by_name[name] = OverSteps((function,), AGGREGATES[record.aggregate])
    return records, how_by_name


def _check_names(names: Iterable[Any], swept: str | None) -> None:
    """Each measure needs columns of its own in rows and files."""
    taken = {*OTHER_KEYS, *BOUNDS, TIMELINE, swept}
    for built_in in MEASURES.values():
        taken |= keys_of(built_in)
    for name in names:
        if not isinstance(name, str) or not name.strip() or not name.isprintable():
            raise InputError(f"the name of a measure should be a line of text, not {name!r}")
        keys = keys_of(Measure(name, name, "", None))
        if clashes := keys & taken:
            raise InputError(
                f"the measure {name!r} needs the column {min(clashes, key=len)!r}, which the "
                "results have already; give it another name"
            )
        taken |= keys


def _function(name: str, given: Any) -> Any:
    """The measure's code, from a reference, a built-in reward's name or the code itself."""
    if is_reference(given):
        given = load_reference(given)
    elif isinstance(given, str):
        if given not in REWARDS:
            raise InputError(
                f"the measure {given!r} is neither file.py:name nor a built-in reward; "
                f"{among(given, REWARDS)}"
            )
        given = REWARDS[given]
    if not callable(given):
        raise InputError(f"the measure {name!r} should be a function of a Batch, not {given!r}")
    return given


def _source(function: Any) -> str:
    named = function if hasattr(function, "__qualname__") else type(function)
    return f"<{named.__module__}.{named.__qualname__}>"


def _declared(name: str, function: Any, attribute: str, choices: tuple[str, ...]) -> Any:
    """The function's attribute, which must be among the choices. The first is the default."""
    value = getattr(function, attribute, choices[0])
    if not isinstance(value, str) or value not in choices:
        raise InputError(
            f"the measure {name!r} has {attribute}={value!r}; {among(str(value), choices)}"
        )
    return value


def _unit(name: str, function: Any) -> str:
    unit = getattr(function, "unit", "")
    if not isinstance(unit, str) or not unit.isprintable():
        raise InputError(f"the measure {name!r} has unit={unit!r}; it should be text, such as 's'")
    return unit


class _Hover:
    def __init__(self, n_uavs: int) -> None:
        self._velocities = np.zeros(3 * n_uavs)

    def predict(self, observation: Any) -> tuple[Any, None]:
        return self._velocities, None


def first_values(task: Task, measures: Mapping[str, OverSteps]) -> dict[str, float]:
    """The own measures and reward after one step of hovering. A mistake in one shows here."""
    if not measures and not is_own_reward(task.scenario.reward_fn):
        return {}
    with task.bare().replace(observation="local", action="continuous").make() as env:
        episode = play(env, _Hover(task.scenario.n_uavs), 0, 1, measures)
    own = [key for key in episode.over_steps if key in measures or key == OWN_REWARD]
    return {key: float(episode.over_steps[key][0]) for key in own}
