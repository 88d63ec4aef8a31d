"""Fitting a model to an environment by the spaces that it declares.

Here ``model_obs``, ``model_action``, ``env_obs`` and ``env_action`` are spaces, and not values.
"""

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
from .episodes import accepted_arguments


def declared_settings(model: Any, env: Any) -> dict[str, Any]:
    """Find what a model must run under.

    Args:
        model: An object with ``predict``, and perhaps with ``settings`` and spaces.
        env: The environment that it is meant to act in.

    Returns:
        Its ``settings``, and any built-in observation and action that its spaces call for.
    """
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
    model_obs, model_action = _spaces_of(model)
    env_obs, env_action = _spaces_of(env)
    if _fits(model_obs, env_obs, 1) and _takes(model_action, env_action):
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
    for parts, env_obs, env_action in options:
        if _fits(model_obs, env_obs, 1) and _takes(model_action, env_action):
            return parts
        if _fits(model_obs, env_obs, n_uavs) and _is_share(model_action, env_action, n_uavs):
            return parts
    for parts, _, env_action in options:
        if _takes(model_action, env_action) or _is_share(model_action, env_action, n_uavs):
            return parts
    return {}


def _changes_of_parts(worlds: Worlds, declared: dict[str, Any]) -> list[dict[str, str]]:
    """Every choice of built-in parts that the model leaves open, the smallest change first."""
    choices = []
    for part, built_in in (("observation", OBSERVATIONS), ("action", ACTIONS)):
        others = [name for name in built_in if name != getattr(worlds.scenario, part)]
        choices.append([{}] if part in declared else [{}, *({part: name} for name in others)])
    return sorted((first | second for first, second in itertools.product(*choices)), key=len)


def _spaces_under(parts: dict[str, str], worlds: Worlds, env: Any) -> tuple[Any, Any]:
    """The spaces of observations and actions that the environment would have with these parts."""
    env_obs, env_action = _spaces_of(env)
    if not parts:
        return env_obs, env_action
    other = copy.copy(worlds)
    other.scenario = worlds.scenario.replace(**parts)
    # Each part's space may depend on the other. One that stays keeps what wrappers make of it.
    obs_before, action_before = _built_in_spaces(worlds)
    obs_now, action_now = _built_in_spaces(other)
    if obs_now != obs_before:
        env_obs = obs_now
    if action_now != action_before:
        env_action = action_now
    return env_obs, env_action


def _built_in_spaces(worlds: Worlds) -> tuple[Any, Any]:
    """A single agent's spaces of observations and actions; None for a part of the user's own."""
    s = worlds.scenario
    action = ACTIONS[s.action](worlds) if isinstance(s.action, str) else None
    env_action = None if action is None else action.single_space
    if not isinstance(s.observation, str):
        return None, env_action
    observation = OBSERVATIONS[s.observation](worlds)
    if action is not None and action.in_turn:
        observation = observation.in_turn()
    return observation.single_space, env_action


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


def _fits(own: Any, whole: Any, n_uavs: int) -> bool:
    """Whether a model's space has the shape of the whole one, or of one UAV's share of it."""
    if own is None:
        return True
    if n_uavs == 1 or not own.shape:
        return bool(_shapes(own) == _shapes(whole))
    *leading, length = own.shape
    return _shapes(whole) in ((*leading, length * n_uavs), (n_uavs, *own.shape))


def _takes(own: Any, env_action: Any) -> bool:
    return bool(own is None or own == env_action)


def _is_share(own: Any, env_action: Any, n_uavs: int) -> bool:
    """Whether a model's action is one UAV's share of the environment's."""
    if own is None or own == env_action:
        return False
    if isinstance(own, spaces.Discrete):
        return bool(env_action == spaces.MultiDiscrete([own.n] * n_uavs))
    if isinstance(own, spaces.Box) and isinstance(env_action, spaces.Box) and n_uavs > 1:
        return len(own.shape) == 1 and _fits(own, env_action, n_uavs)
    return False


def _shapes(space: Any) -> Any:
    if isinstance(space, spaces.Dict):
        return {name: _shapes(part) for name, part in space.items()}
    return getattr(space, "shape", None)


def fitted(model: Any, env: Any) -> Any:
    """Let a model with a single UAV's spaces fly the whole fleet.

    Args:
        model: An object with ``predict``.
        env: The environment that it is to act in.

    Returns:
        An object that runs the model for each UAV; or the model itself, if it is for the fleet.
    """
    n_uavs = worlds_behind(env)[0].scenario.n_uavs
    (model_obs, model_action), (env_obs, env_action) = _spaces_of(model), _spaces_of(env)
    has_no_blocks = isinstance(model_action, spaces.Box) and not getattr(model_obs, "shape", None)
    if has_no_blocks or not _is_share(model_action, env_action, n_uavs):
        return model
    return _ForEachUav(model, n_uavs, env_obs.shape, env_action.shape)


def check_spaces(model: Any, env: Any) -> None:
    """Refuse a model that declares other spaces than the environment's.

    Args:
        model: An object with ``predict``. One that declares no spaces passes.
        env: The environment that it is to act in.

    Raises:
        InputError: The observations differ in shape, or the action spaces differ.
    """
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

    def __init__(self, model: Any, n_uavs: int, obs_shape: Any, action_shape: Any) -> None:
        self._model, self._n_uavs, self._action_shape = model, n_uavs, action_shape
        self.settings = getattr(model, "settings", None)
        self.cautions = getattr(model, "cautions", [])
        shape = getattr(getattr(model, "observation_space", None), "shape", None)
        self._gets_rows = bool(shape) and obs_shape == (n_uavs, *(shape or ()))
        if shape:
            whole = obs_shape if self._gets_rows else (*shape[:-1], shape[-1] * n_uavs)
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
        extras = {"state": state, "episode_start": starts, "deterministic": deterministic}
        extras = accepted_arguments(self._model.predict, extras)
        actions, state = self._model.predict(blocks, **extras)
        return np.reshape(actions, self._action_shape), state
