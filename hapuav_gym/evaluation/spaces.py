"""Fitting a model to an environment by the spaces that it declares."""

import copy
import itertools
from collections.abc import Mapping
from typing import Any

import numpy as np
from gymnasium import spaces

from ..actions import ACTIONS
from ..envs.access import worlds_behind
from ..errors import InputError
from ..observations import OBSERVATIONS
from ..scenario import is_own_part
from ..simulation.worlds import Worlds
from .episodes import accepted


def declared_settings(model: Any, env: Any) -> dict[str, Any]:
    """What a model must run under: its ``settings``, and the parts that fit its spaces."""
    settings = getattr(model, "settings", None)
    declared = dict(settings) if isinstance(settings, Mapping) else {}
    return _fitting_parts(model, env, declared) | declared


def _fitting_parts(model: Any, env: Any, declared: dict[str, Any]) -> dict[str, str]:
    """The fewest built-in parts to put in place of the environment's, so that the spaces agree.

    The model may be one for the whole fleet or for a single UAV. Both spaces count, as a dispatch
    can have as many choices as a UAV has moves. The last resort is an action that fits alone,
    since wrappers may change the observation.
    """
    worlds = worlds_behind(env)[0]
    sees, does = _spaces_of(model)
    env_sees, env_does = _spaces_of(env)
    if _fits(sees, env_sees, 1) and _takes(does, env_does):
        return {}
    built_in = {
        part: declared[part]
        for part in ("observation", "action")
        if part in declared and not is_own_part(declared[part])
    }
    options: list[tuple[dict[str, str], Any, Any]] = []
    for parts in _changes_of_parts(worlds, declared):
        try:
            options.append((parts, *_spaces_under(built_in | parts, worlds, env)))
        except InputError:  # These parts do not go with this scenario.
            continue
    n_uavs = worlds.scenario.n_uavs
    for parts, shown, taken in options:
        if _fits(sees, shown, 1) and _takes(does, taken):
            return parts
        if _fits(sees, shown, n_uavs) and _is_share(does, taken, n_uavs):
            return parts
    for parts, _, taken in options:
        if _takes(does, taken) or _is_share(does, taken, n_uavs):
            return parts
    return {}


def _changes_of_parts(worlds: Worlds, declared: dict[str, Any]) -> list[dict[str, str]]:
    """Every choice of built-in parts that the model leaves open, the smallest change first."""
    choices = []
    for part, built_in in (("observation", OBSERVATIONS), ("action", ACTIONS)):
        others = [name for name in built_in if name != getattr(worlds.scenario, part)]
        choices.append([{}] if part in declared else [{}, *({part: name} for name in others)])
    return sorted((sees | does for sees, does in itertools.product(*choices)), key=len)


def _spaces_under(parts: dict[str, str], worlds: Worlds, env: Any) -> tuple[Any, Any]:
    """The spaces of observations and actions that the environment would have with these parts."""
    shown, taken = _spaces_of(env)
    if not parts:
        return shown, taken
    other = copy.copy(worlds)
    other.scenario = worlds.scenario.replace(**parts)
    # Each part's space may depend on the other. One that stays keeps what wrappers make of it.
    shown_before, taken_before = _built_in_spaces(worlds)
    shown_now, taken_now = _built_in_spaces(other)
    if shown_now != shown_before:
        shown = shown_now
    if taken_now != taken_before:
        taken = taken_now
    return shown, taken


def _built_in_spaces(worlds: Worlds) -> tuple[Any, Any]:
    """A single agent's spaces of observations and actions; None for a part of the user's own."""
    s = worlds.scenario
    action = ACTIONS[s.action](worlds) if isinstance(s.action, str) else None
    taken = None if action is None else action.single_space
    if not isinstance(s.observation, str):
        return None, taken
    observation = OBSERVATIONS[s.observation](worlds)
    if action is not None and action.in_turn:
        observation = observation.in_turn()
    return observation.single_space, taken


def _spaces_of(holder: Any) -> tuple[Any, Any]:
    """Those of one world, or None where a model does not tell."""
    if hasattr(holder, "possible_agents"):  # PettingZoo's are those of one UAV.
        agent = holder.possible_agents[0]
        return holder.observation_space(agent), holder.action_space(agent)
    prefix = "single_" if hasattr(holder, "single_action_space") else ""
    return (
        getattr(holder, f"{prefix}observation_space", None),
        getattr(holder, f"{prefix}action_space", None),
    )


def _fits(own: Any, shown: Any, n_uavs: int) -> bool:
    """Whether a model reads what is shown: all of it, or one UAV's share of ``n_uavs``."""
    if own is None:
        return True
    if n_uavs == 1 or not own.shape:
        return bool(_shapes(own) == _shapes(shown))
    *leading, length = own.shape
    return _shapes(shown) in ((*leading, length * n_uavs), (n_uavs, *own.shape))


def _takes(own: Any, taken: Any) -> bool:
    return bool(own is None or own == taken)


def _is_share(own: Any, taken: Any, n_uavs: int) -> bool:
    """Whether a model's action is one UAV's share of the environment's."""
    if own is None or own == taken:
        return False
    if isinstance(own, spaces.Discrete):
        return bool(taken == spaces.MultiDiscrete([own.n] * n_uavs))
    if isinstance(own, spaces.Box) and isinstance(taken, spaces.Box) and n_uavs > 1:
        return len(own.shape) == 1 and _fits(own, taken, n_uavs)
    return False


def _shapes(space: Any) -> Any:
    if isinstance(space, spaces.Dict):
        return {name: _shapes(part) for name, part in space.items()}
    return getattr(space, "shape", None)


def fitted(model: Any, env: Any) -> Any:
    """The model for whole observations. One that the UAVs share is run for each of them."""
    n_uavs = worlds_behind(env)[0].scenario.n_uavs
    (sees, does), (shown, taken) = _spaces_of(model), _spaces_of(env)
    has_no_blocks = isinstance(does, spaces.Box) and not getattr(sees, "shape", None)
    if has_no_blocks or not _is_share(does, taken, n_uavs):
        return model
    return _ForEachUav(model, n_uavs, shown.shape, taken.shape)


def check_spaces(model: Any, env: Any) -> None:
    """Refuse a model that declares other spaces than the environment's."""
    for name in ("observation_space", "action_space"):
        own, needed = getattr(model, name, None), getattr(env, name)
        if own is not None and _shapes(own) != _shapes(needed):
            raise InputError(
                f"its {name} has the shape {_shapes(own)}, and this environment's has "
                f"{_shapes(needed)}; use the n_uavs and n_users of its training, and pass any "
                f"own {name.removesuffix('_space')}= or wrappers= that it was trained under"
            )
        if name == "action_space" and own is not None and own != needed:
            raise InputError(f"its action_space is {own}, and this environment's is {needed}")


class _ForEachUav:
    """The UAVs' blocks go through the model as one batch."""

    def __init__(self, model: Any, n_uavs: int, shown_shape: Any, action_shape: Any) -> None:
        self._model, self._n_uavs, self._action_shape = model, n_uavs, action_shape
        self.settings = getattr(model, "settings", None)
        self.cautions = getattr(model, "cautions", [])
        shape = getattr(getattr(model, "observation_space", None), "shape", None)
        self._gets_rows = bool(shape) and shown_shape == (n_uavs, *(shape or ()))
        if shape:
            whole = shown_shape if self._gets_rows else (*shape[:-1], shape[-1] * n_uavs)
            self.observation_space = spaces.Box(-1, 1, whole)

    def predict(
        self,
        observation: Any,
        state: Any = None,
        episode_start: Any = None,
        deterministic: bool = True,
    ) -> Any:
        blocks = np.asarray(observation)
        if not self._gets_rows:
            blocks = np.stack(np.split(blocks, self._n_uavs, axis=-1))
        starts = None if episode_start is None else np.repeat(episode_start, self._n_uavs)
        taken = {"state": state, "episode_start": starts, "deterministic": deterministic}
        actions, state = self._model.predict(blocks, **accepted(self._model.predict, taken))
        return np.reshape(actions, self._action_shape), state
