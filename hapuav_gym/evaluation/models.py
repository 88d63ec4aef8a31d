"""A user's own objects with Stable-Baselines3's ``predict``, as policy factories."""

import io
import pickle
from collections.abc import Callable
from functools import partial
from typing import Any

import cloudpickle  # type: ignore[import-untyped]

from ..errors import InputError
from ..simulation.worlds import Worlds
from .sb3_models import Sb3Network, is_algorithm, of_algorithm


def factory_of(model: Any) -> Callable[[Any, int], Any]:
    """Copy a model for each episode, so that no episode depends on those before it.

    Args:
        model: A model of SB3's, or any object with its ``predict``.

    Returns:
        A function ``(env, seed)`` that gives a fresh copy.

    Raises:
        InputError: The model cannot be pickled, or holds an environment.
    """
    if is_algorithm(model):
        model = of_algorithm(model)
    stream = io.BytesIO()
    try:
        _UnboundPickler(stream).dump(model)
    except (pickle.PicklingError, TypeError, RuntimeError) as error:
        raise InputError(
            f"it cannot be copied ({error}); pass a function (env, seed) that makes it"
        ) from error
    return partial(_copy, stream.getvalue())


class _UnboundPickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Refuses an object that holds an environment, as it would read the wrong world's users."""

    def reducer_override(self, part: Any) -> Any:
        if isinstance(part, Worlds):
            raise InputError(
                "it is bound to an environment of its own, not to the evaluation's; pass its "
                "name or path, or a function (env, seed) that makes it"
            )
        return super().reducer_override(part)


def _copy(pickled: bytes, env: Any, seed: int) -> Any:
    model = pickle.loads(pickled)
    if isinstance(model, Sb3Network):
        model.fit_to(env)
    return model
