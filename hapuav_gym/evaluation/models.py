"""A user's own objects with Stable-Baselines3's ``predict``, as policy factories."""

import inspect
import io
import pickle
import sys
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import cloudpickle  # type: ignore[import-untyped]
import numpy as np
from gymnasium import spaces

from ..envs.access import worlds_behind
from ..errors import InputError
from ..observations import LOCAL_VIEW, block_size
from ..simulation.worlds import Worlds
from .sb3_models import Sb3Network, of_algorithm


def factory_of(model: Any) -> Callable[[Any, int], Any]:
    """A factory of fresh copies, so that no episode depends on those that ran before it."""
    module = sys.modules.get("stable_baselines3.common.base_class")
    if module is not None and isinstance(model, module.BaseAlgorithm):
        model = of_algorithm(model)
    stream = io.BytesIO()
    try:
        _UnboundPickler(stream).dump(model)
    except (pickle.PicklingError, TypeError, RuntimeError) as error:
        raise InputError(
            f"it cannot be copied ({error}); pass a function (env, seed) that makes it"
        ) from error
    return partial(_copy, stream.getvalue())


def declared_settings(model: Any, env: Any) -> dict[str, Any]:
    """What a model must run under: its ``settings``, and the kinds of its spaces."""
    settings, worlds = getattr(model, "settings", None), worlds_behind(env)[0]
    declared, s = dict(settings) if isinstance(settings, Mapping) else {}, worlds.scenario
    if (actions := getattr(model, "action_space", None)) is not None:
        kind = "continuous" if isinstance(actions, spaces.Box) else "discrete"
        if kind != s.action and actions != getattr(env, "action_space", None):
            declared.setdefault("action", kind)
    if (space := getattr(model, "observation_space", None)) is not None:
        count = 1 if _is_for_one_uav(model, s.n_uavs) else s.n_uavs
        kinds = {
            (count * LOCAL_VIEW.size,): "local",
            (count * block_size(worlds, "sites"),): "sites",
        }
        other = "local" if s.observation == "raw" else str(s.observation)
        kind = "raw" if isinstance(space, spaces.Dict) else kinds.get(space.shape, other)
        if kind != s.observation and _shapes(space) != _shapes(env.observation_space):
            declared.setdefault("observation", kind)
    return declared


def fitted(model: Any, env: Any) -> Any:
    """The model for whole observations. One that the UAVs share is run for each of them."""
    n_uavs = worlds_behind(env)[0].scenario.n_uavs
    return _ForEachUav(model, n_uavs) if _is_for_one_uav(model, n_uavs) else model


def check_spaces(model: Any, env: Any) -> None:
    """Refuse a model that declares other spaces than the environment's."""
    for name in ("observation_space", "action_space"):
        own, needed = getattr(model, name, None), getattr(env, name)
        if own is not None and _shapes(own) != _shapes(needed):
            raise InputError(
                f"its {name} has the shape {_shapes(own)}, and this environment's has "
                f"{_shapes(needed)}; use the n_uavs and n_users of its training, and give "
                "evaluate any wrappers= that it was trained under"
            )
        if name == "action_space" and own is not None and own != needed:
            raise InputError(f"its action_space is {own}, and this environment's is {needed}")


def _shapes(space: Any) -> Any:
    if isinstance(space, spaces.Dict):
        return {name: _shapes(part) for name, part in space.items()}
    return getattr(space, "shape", None)


def _is_for_one_uav(model: Any, n_uavs: int) -> bool:
    space = getattr(model, "action_space", None)
    if isinstance(space, spaces.Discrete):
        return bool(space.n == 7)
    blocks = getattr(getattr(model, "observation_space", None), "shape", None)
    return n_uavs > 1 and isinstance(space, spaces.Box) and space.shape == (3,) and bool(blocks)


class _ForEachUav:
    """The UAVs' blocks go through the model as one batch."""

    def __init__(self, model: Any, n_uavs: int) -> None:
        self._model, self._n_uavs = model, n_uavs
        self.settings, self.cautions = (
            getattr(model, "settings", None),
            getattr(model, "cautions", []),
        )
        shape = getattr(getattr(model, "observation_space", None), "shape", None)
        if shape:
            self.observation_space = spaces.Box(-1, 1, (*shape[:-1], shape[-1] * n_uavs))

    def predict(
        self,
        observation: Any,
        state: Any = None,
        episode_start: Any = None,
        deterministic: bool = True,
    ) -> Any:
        blocks = np.stack(np.split(np.asarray(observation), self._n_uavs, axis=-1))
        starts = None if episode_start is None else np.repeat(episode_start, self._n_uavs)
        taken = {"state": state, "episode_start": starts, "deterministic": deterministic}
        actions, state = self._model.predict(blocks, **accepted(self._model.predict, taken))
        return np.ravel(actions), state


def accepted(predict: Callable[..., Any], arguments: dict[str, Any]) -> dict[str, Any]:
    """Those of the arguments that a ``predict`` takes."""
    taken = inspect.signature(predict).parameters
    takes_all = any(each.kind is each.VAR_KEYWORD for each in taken.values())
    return {name: value for name, value in arguments.items() if takes_all or name in taken}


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
