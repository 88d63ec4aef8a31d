"""A user's own objects with Stable-Baselines3's ``predict``, as policy factories."""

import io
import pickle
import sys
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import cloudpickle  # type: ignore[import-untyped]
from gymnasium import spaces

from ..errors import InputError
from ..simulation.worlds import Worlds


def factory_of(model: Any) -> Callable[[Any, int], Any]:
    """A factory of fresh copies, so that no episode depends on those that ran before it."""
    if _is_sb3_algorithm(model):
        model = _Network(model)
    stream = io.BytesIO()
    try:
        _UnboundPickler(stream).dump(model)
    except (pickle.PicklingError, TypeError, RuntimeError) as error:
        raise InputError(
            f"it cannot be copied ({error}); pass a function (env, seed) that makes it"
        ) from error
    return partial(_copy, stream.getvalue())


def declared_settings(model: Any, env: Any) -> dict[str, Any]:
    """What a model must run under: its ``settings``, and the kind of observation that it takes."""
    settings, space = getattr(model, "settings", None), getattr(model, "observation_space", None)
    declared = dict(settings) if isinstance(settings, Mapping) else {}
    raw = isinstance(space, spaces.Dict)
    if space is not None and raw != isinstance(env.observation_space, spaces.Dict):
        declared.setdefault("observation", "raw" if raw else "local")
    return declared


def check_spaces(model: Any, env: Any) -> None:
    """Refuse a model that declares other spaces than the environment's."""
    for name in ("observation_space", "action_space"):
        own, needed = getattr(model, name, None), getattr(env, name)
        if own is not None and _shapes(own) != _shapes(needed):
            raise InputError(
                f"its {name} has the shape {_shapes(own)}, and this environment's has "
                f"{_shapes(needed)}; use the n_uavs and n_users of its training"
            )
        if name == "action_space" and own is not None and own != needed:
            raise InputError(f"its action_space is {own}, and this environment's is {needed}")


def _shapes(space: Any) -> Any:
    if isinstance(space, spaces.Dict):
        return {name: _shapes(part) for name, part in space.items()}
    return getattr(space, "shape", None)


def _is_sb3_algorithm(model: Any) -> bool:
    module = sys.modules.get("stable_baselines3.common.base_class")
    return module is not None and isinstance(model, module.BaseAlgorithm)


class _Network:
    """What an SB3 algorithm needs to act, without its environments, buffers and log files."""

    def __init__(self, algorithm: Any) -> None:
        self.observation_space = algorithm.observation_space
        self.action_space = algorithm.action_space
        self.settings = getattr(algorithm, "settings", None)
        self._policy = algorithm.policy
        self._normaliser = algorithm.get_vec_normalize_env()

    def predict(
        self,
        observation: Any,
        state: Any = None,
        episode_start: Any = None,
        deterministic: bool = True,
    ) -> Any:
        if self._normaliser is not None:
            observation = self._normaliser.normalize_obs(observation)
        return self._policy.predict(observation, state, episode_start, deterministic)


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
    return pickle.loads(pickled)
