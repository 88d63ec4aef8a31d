"""Stable-Baselines3's models and zip files, with the statistics that scale their observations."""

import inspect
import pickle
import re
import sys
import zipfile
from collections.abc import Iterator
from copy import deepcopy
from pathlib import Path
from typing import Any

import gymnasium as gym
import numpy as np
from gymnasium.wrappers import NormalizeObservation

from ..envs import PART_SETTINGS, worlds_behind
from ..errors import InputError

_PICKLES = ("vecnormalize.pkl", "vec_normalize.pkl")


class _Normaliser:
    """What ``VecNormalize`` or ``NormalizeObservation`` does, with its statistics as they stand."""

    def __init__(self, wrapper: Any) -> None:
        self.is_gymnasiums = isinstance(wrapper, NormalizeObservation)
        self._statistics, self._epsilon = deepcopy(wrapper.obs_rms), wrapper.epsilon
        self._limit = np.inf if self.is_gymnasiums else wrapper.clip_obs

    def __call__(self, observation: Any) -> Any:
        if isinstance(self._statistics, dict):
            parts = self._statistics.items()
            return observation | {key: self._scaled(observation[key], own) for key, own in parts}
        return self._scaled(observation, self._statistics)

    def _scaled(self, values: Any, statistics: Any) -> Any:
        scaled = (values - statistics.mean) / np.sqrt(statistics.var + self._epsilon)
        return scaled.clip(-self._limit, self._limit).astype(np.float32)


def _normaliser_of(vec_normalize: Any) -> _Normaliser | None:
    if vec_normalize is None or not vec_normalize.norm_obs:
        return None
    return _Normaliser(vec_normalize)


class Sb3Network:
    """What a model needs to act, without its environments, buffers and log files."""

    def __init__(
        self, policy: Any, normaliser: _Normaliser | None, last_seen: Any, cautions: list[str]
    ) -> None:
        self.observation_space, self.action_space = policy.observation_space, policy.action_space
        self.settings: Any = None
        self.cautions, self._policy, self._normaliser = cautions, policy, normaliser
        self._largest_seen = np.abs(last_seen).max() if isinstance(last_seen, np.ndarray) else 0.0

    def fit_to(self, env: Any) -> None:
        """Say so if the model would not see what it saw in training."""
        wrapped = _normalising_wrapper(env)
        if wrapped is not None and self._normaliser and self._normaliser.is_gymnasiums:
            self._normaliser, self.cautions = None, []
        if wrapped is not None and wrapped.update_running_mean:
            self.cautions.append(
                "NormalizeObservation starts without the statistics of training. In wrappers=, set "
                "its obs_rms to those, and update_running_mean to False."
            )
        elif self._normaliser is None and self._saw_other_values(env):
            self.cautions.append(
                "it was trained on normalised observations, whose statistics were not found, so "
                "its score is off. Save VecNormalize's as vecnormalize.pkl beside the zip, or give "
                "evaluate the wrappers= of its training."
            )

    def _saw_other_values(self, env: Any) -> bool:
        """Whether it has this environment's shape, and saw values beyond its bounds."""
        own, shown = self.observation_space, getattr(env, "observation_space", None)
        if not (isinstance(own, gym.spaces.Box) and isinstance(shown, gym.spaces.Box)):
            return False
        if own.shape != shown.shape or not shown.is_bounded():
            return False
        largest = max(shown.high.max(), -shown.low.min())
        return not own.is_bounded() or bool(self._largest_seen > 1.001 * largest)

    def predict(
        self,
        observation: Any,
        state: Any = None,
        episode_start: Any = None,
        deterministic: bool = True,
    ) -> Any:
        """As SB3's."""
        if self._normaliser is not None:
            observation = self._normaliser(observation)
        return self._policy.predict(observation, state, episode_start, deterministic)


def _normalising_wrapper(env: Any) -> Any:
    """The environment's ``NormalizeObservation`` wrapper, or None."""
    while isinstance(env, gym.Wrapper) and not isinstance(env, NormalizeObservation):
        env = env.env
    return env if isinstance(env, NormalizeObservation) else None


def is_algorithm(model: Any) -> bool:
    """Whether it is a model of SB3's. This does not import SB3."""
    module = sys.modules.get("stable_baselines3.common.base_class")
    return module is not None and isinstance(model, module.BaseAlgorithm)


def parts_of_training(algorithm: Any) -> dict[str, Any]:
    """The observation, action and reward of its environment, if that runs in this process."""
    try:
        scenario = worlds_behind(algorithm.env)[0].scenario
    except InputError:
        return {}
    return {part: getattr(scenario, part) for part in PART_SETTINGS}


def of_algorithm(algorithm: Any) -> Sb3Network:
    """A model in memory, with the parts and the statistics of its own environment."""
    normaliser, cautions = _normaliser_of(algorithm.get_vec_normalize_env()), []
    single_envs = vars(algorithm.env.unwrapped).get("envs") if algorithm.env else None
    wrapper = _normalising_wrapper(single_envs[0]) if isinstance(single_envs, list) else None
    if (
        normaliser is None
        and wrapper
        and wrapper.obs_rms.mean.shape == algorithm.observation_space.shape
    ):
        normaliser = _Normaliser(wrapper)
        cautions = ["its observations are scaled by the statistics of its NormalizeObservation."]
    network = Sb3Network(algorithm.policy, normaliser, algorithm._last_obs, cautions)
    network.settings = parts_of_training(algorithm) | (getattr(algorithm, "settings", None) or {})
    return network


def of_zip(path: Path) -> Sb3Network:
    """Load the policy in any algorithm's zip. This unpickles it, which can run its author's code.

    Args:
        path: The zip. The statistics of its ``VecNormalize`` are looked for beside it.

    Returns:
        An object with SB3's ``predict``.

    Raises:
        InputError: The zip or its statistics do not load.
    """
    from stable_baselines3.common.save_util import load_from_zip_file

    try:
        data, weights, _ = load_from_zip_file(path, device="cpu", custom_objects=_NOT_NEEDED)
        assert data is not None
        policy_class, options = data["policy_class"], dict(data["policy_kwargs"])
        usual = {"lr_schedule": _no_learning, "use_sde": data.get("use_sde", False)}
        parameters = inspect.signature(policy_class).parameters
        options = {name: value for name, value in usual.items() if name in parameters} | options
        policy = policy_class(data["observation_space"], data["action_space"], **options)
        policy.load_state_dict(weights["policy"])
    except ModuleNotFoundError as error:
        raise InputError(f"{path} needs the module {error.name}; install it") from error
    except (
        AssertionError,
        zipfile.BadZipFile,
        LookupError,
        TypeError,
        ValueError,
        RuntimeError,
    ) as error:
        raise InputError(
            f"{path} is not a model of Stable-Baselines3's that loads here; load it yourself and "
            "pass the model to hapuav_gym.evaluate"
        ) from error
    was_normalised = all(data.get(key) is not None for key in ("_last_original_obs", "_last_obs"))
    file = next(filter(Path.is_file, _statistics_files(path)), None) if was_normalised else None
    normaliser, cautions = None, []
    if file is not None:
        try:
            normaliser = _normaliser_of(pickle.loads(file.read_bytes()))
        except Exception as error:  # Unpickling a damaged file can raise anything.
            raise InputError(
                f"{file} should hold the statistics of {path.name}, but is damaged"
            ) from error
        if normaliser is not None:
            cautions = [f"its observations are scaled by the statistics in {file}."]
    return Sb3Network(policy, normaliser, data.get("_last_obs"), cautions)


_NOT_NEEDED = dict.fromkeys(
    ("learning_rate", "lr_schedule", "clip_range", "exploration_schedule"), 0.0
)


def _no_learning(_: float) -> float:
    return 0.0


def _statistics_files(path: Path) -> Iterator[Path]:
    """Where ``CheckpointCallback``, the RL Zoo and SB3's examples save them."""
    yield path.with_name(re.sub(r"(_\d+_steps)?\.zip$", r"_vecnormalize\1.pkl", path.name))
    yield path.with_suffix("") / _PICKLES[0]
    yield from (path.with_name(name) for name in _PICKLES)
    if len(in_the_zoo := list(path.parent.glob(f"*/{_PICKLES[0]}"))) == 1:
        yield in_the_zoo[0]
