"""The native vector environment as a Stable-Baselines3 ``VecEnv``."""

from collections.abc import Sequence
from typing import Any

import gymnasium as gym
import numpy as np
from gymnasium.vector import AutoresetMode
from gymnasium.vector.utils import iterate
from stable_baselines3.common.vec_env import VecEnv
from stable_baselines3.common.vec_env.base_vec_env import VecEnvIndices, VecEnvStepReturn

from ..errors import InputError, warn
from .interface import INFO_KEYS
from .task import Task
from .vector import HapUavVectorEnv


def make_sb3_vec_env(
    env_id: str = "HapUav-v0",
    num_envs: int = 1,
    *,
    threads: int = 1,
    seed: int | None = None,
    render_mode: str | None = None,
    **settings: Any,
) -> VecEnv:
    """Many worlds that step in compiled code, for Stable-Baselines3.

    Args:
        env_id: A registered id.
        num_envs: The number of worlds.
        threads: How many threads share them.
        seed: World i starts with ``seed + i``. A model's own seed replaces it.
        render_mode: ``"rgb_array"`` or None.
        **settings: What ``gym.make`` takes.
    """
    task = Task.of(env_id, **settings)
    warn(task.cautions)
    envs = task.make_vec(
        num_envs, threads=threads, render_mode=render_mode, autoreset_mode=AutoresetMode.DISABLED
    )
    adapter = Sb3VecEnv(envs)
    if seed is not None:
        adapter.seed(seed)
    return adapter


def _split(info: dict[str, Any]) -> list[dict[str, Any]]:
    rows = zip(*(info[key].tolist() for key in INFO_KEYS), strict=True)
    return [dict(zip(INFO_KEYS, row, strict=True)) for row in rows]


class Sb3VecEnv(VecEnv):
    """Adapts worlds whose autoreset is disabled. Attributes and methods are the whole batch's."""

    def __init__(self, envs: HapUavVectorEnv) -> None:
        self.envs = envs
        super().__init__(envs.num_envs, envs.single_observation_space, envs.single_action_space)

    def reset(self) -> Any:
        options = self._options[0]
        if not all(_same_options(options, other) for other in self._options):
            raise InputError("these worlds reset together, so they need the same options")
        observation = self._start(self._seeds, options)
        self._reset_seeds()
        self._reset_options()
        return observation

    def step_async(self, actions: Any) -> None:
        self._actions = actions

    def step_wait(self) -> VecEnvStepReturn:
        observation, rewards, _, ended, info = self.envs.step(self._actions)
        infos = _split(info)
        for each, truncated in zip(infos, ended.tolist(), strict=True):
            each["TimeLimit.truncated"] = truncated
        if ended[0]:
            last = iterate(self.envs.observation_space, observation)
            for each, terminal in zip(infos, last, strict=True):
                each["terminal_observation"] = terminal
            observation = self._start(None, None)
        return observation, rewards.astype(np.float32), ended, infos

    def close(self) -> None:
        self.envs.close()

    def get_images(self) -> Sequence[Any]:
        return self.envs.render() or [None] * self.num_envs

    def get_attr(self, attr_name: str, indices: VecEnvIndices = None) -> list[Any]:
        return [getattr(self.envs, attr_name) for _ in self._get_indices(indices)]

    def set_attr(self, attr_name: str, value: Any, indices: VecEnvIndices = None) -> None:
        self._check_all(indices)
        setattr(self.envs, attr_name, value)

    def env_method(
        self, method_name: str, *args: Any, indices: VecEnvIndices = None, **kwargs: Any
    ) -> list[Any]:
        if method_name == "snapshot":
            return [self.envs.snapshot(world) for world in self._get_indices(indices)]
        self._check_all(indices)
        return [getattr(self.envs, method_name)(*args, **kwargs)] * self.num_envs

    def env_is_wrapped(
        self, wrapper_class: type[gym.Wrapper[Any, Any, Any, Any]], indices: VecEnvIndices = None
    ) -> list[bool]:
        return [False for _ in self._get_indices(indices)]

    def _start(self, seeds: Sequence[int | None] | None, options: dict[str, Any] | None) -> Any:
        observation, info = self.envs.reset(seed=seeds, options=options)
        self.reset_infos = _split(info)
        return observation

    def _check_all(self, indices: VecEnvIndices) -> None:
        if set(self._get_indices(indices)) != set(range(self.num_envs)):
            raise InputError("these worlds share one object, so indices must name all of them")


def _same_options(first: dict[str, Any], second: dict[str, Any]) -> bool:
    same_keys = first.keys() == second.keys()
    return same_keys and all(np.array_equal(first[key], second[key]) for key in first)
