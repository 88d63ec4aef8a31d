"""The native vector environment as a Stable-Baselines3 ``VecEnv``."""

import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import gymnasium as gym
import numpy as np
from gymnasium.vector.utils import iterate
from stable_baselines3.common.monitor import Monitor
from stable_baselines3.common.vec_env import DummyVecEnv, VecEnv
from stable_baselines3.common.vec_env.base_vec_env import VecEnvIndices, VecEnvStepReturn

from ..errors import InputError, check_count, warn
from ..ids import IDS
from ..simulation.placement import Snapshot
from ..utils.arrays import Bools
from .interface import INFO_KEYS
from .single import HapUavEnv
from .specs import KeepsSpec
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
        env_id: A registered id. The worlds of a subclass or a wrapped id step one by one.
        num_envs: The number of worlds.
        threads: How many threads share them.
        seed: World i starts with ``seed + i``. A model's own seed replaces it.
        render_mode: ``"rgb_array"`` or None.
        **settings: What ``gym.make`` takes.

    Returns:
        A ``VecEnv`` that reports its episodes as SB3's ``Monitor`` does.
    """
    task = Task.of(env_id, **settings)
    warn(task.cautions)
    envs = of_task(task, num_envs, threads=threads, render_mode=render_mode)
    if seed is not None:
        envs.seed(seed)
    return envs


def of_task(task: Task, num_envs: int, threads: int = 1, render_mode: str | None = None) -> VecEnv:
    """The worlds of a task. It leaves the task's cautions to the caller."""
    if not task.is_custom:
        options = {"threads": threads, "render_mode": render_mode}
        return Sb3VecEnv(task.make_vec(num_envs, autoreset_mode="Disabled", **options), task)
    if threads != 1:
        raise InputError(f"{task.env_id} is a subclass or has wrappers, so it takes no threads")
    return DummyVecEnv(
        [lambda: Monitor(task.make(render_mode))] * check_count("num_envs", num_envs)
    )


def _split(info: dict[str, Any]) -> list[dict[str, Any]]:
    """A dict for each world, as SB3 wants it, from a dict of arrays."""
    infos: list[dict[str, Any]] = [{} for _ in range(len(info["fairness"]))]
    for key in INFO_KEYS:
        for each, value in zip(infos, info[key].tolist(), strict=True):
            each[key] = value
    return infos


class _World(KeepsSpec):
    """One world, with what SB3's ``get_attr`` and ``env_method`` would find on a single one."""

    def __init__(self, adapter: "Sb3VecEnv", index: int, spec: Any) -> None:
        self._adapter, self._index, envs = adapter, index, adapter.envs
        self.observation_space, self.action_space = (
            envs.single_observation_space,
            envs.single_action_space,
        )
        self.spec, self.scenario, self.render_mode = spec, envs.scenario, envs.render_mode
        self.metadata, self.unwrapped = HapUavEnv.metadata, self

    def get_wrapper_attr(self, name: str) -> Any:
        return getattr(self, name)

    def has_wrapper_attr(self, name: str) -> bool:
        return hasattr(self, name)

    def snapshot(self) -> Snapshot:
        return self._adapter.envs.snapshot(self._index)

    def render(self) -> Any:
        viewers = self._adapter.envs._viewers
        return viewers[self._index].frame() if viewers else None

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> Any:
        adapter = self._adapter
        if not adapter.envs._shards[0].started:
            adapter._start(None, None, None)
        mask = np.arange(adapter.num_envs) == self._index
        observations = adapter._start([seed] * adapter.num_envs, options, mask)
        own = list(iterate(adapter.envs.observation_space, observations))[self._index]
        return own, adapter.reset_infos[self._index]


class Sb3VecEnv(VecEnv):
    """Adapts worlds whose autoreset is disabled. It reports episodes as SB3's ``Monitor`` does."""

    def __init__(self, envs: HapUavVectorEnv, task: Task) -> None:
        self.envs, arguments = envs, task.arguments()
        steps = arguments.pop("max_episode_steps")
        known = gym.registry.get(task.env_id) or gym.spec(next(iter(IDS)))  # A worker lacks some.
        spec = replace(known, max_episode_steps=steps, kwargs=arguments)
        self._worlds = [_World(self, index, spec) for index in range(envs.num_envs)]
        self._returns, self._began_s = np.zeros(envs.num_envs), time.time()
        super().__init__(envs.num_envs, envs.single_observation_space, envs.single_action_space)
        self.spec, self.metadata = self._worlds[0].spec, HapUavEnv.metadata

    def reset(self) -> Any:
        observation = self._start(self._seeds, self._options[0], None)
        for index, options in enumerate(self._options):
            if not _same_options(options, self._options[0]):
                observation = self._start(self._seeds, options, np.arange(self.num_envs) == index)
        self._reset_seeds()
        self._reset_options()
        return observation

    def step_async(self, actions: Any) -> None:
        self._actions = actions

    def step_wait(self) -> VecEnvStepReturn:
        observation, rewards, _, ended, info = self.envs.step(self._actions)
        infos = _split(info)
        self._returns += rewards
        for each, truncated in zip(infos, ended.tolist(), strict=True):
            each["TimeLimit.truncated"] = truncated
        if ended.any():
            last, seconds = (
                list(iterate(self.envs.observation_space, observation)),
                time.time() - self._began_s,
            )
            for i in np.flatnonzero(ended):
                episode = {
                    "r": round(float(self._returns[i]), 6),
                    "l": int(self.envs._steps[i]),
                    "t": round(seconds, 6),
                }
                infos[i] |= {"terminal_observation": last[i], "episode": episode}
            observation = self._start(None, None, ended)
        return observation, rewards.astype(np.float32), ended, infos

    def close(self) -> None:
        self.envs.close()

    def get_images(self) -> Sequence[Any]:
        return self.env_method("render")

    def get_attr(self, attr_name: str, indices: VecEnvIndices = None) -> list[Any]:
        return [getattr(self._worlds[i], attr_name) for i in self._get_indices(indices)]

    def set_attr(self, attr_name: str, value: Any, indices: VecEnvIndices = None) -> None:
        for index in self._get_indices(indices):
            setattr(self._worlds[index], attr_name, value)

    def env_method(
        self, method_name: str, *args: Any, indices: VecEnvIndices = None, **kwargs: Any
    ) -> list[Any]:
        return [method(*args, **kwargs) for method in self.get_attr(method_name, indices)]

    def env_is_wrapped(
        self, wrapper_class: type[gym.Wrapper[Any, Any, Any, Any]], indices: VecEnvIndices = None
    ) -> list[bool]:
        return [False for _ in self._get_indices(indices)]

    def _start(
        self, seeds: Sequence[int | None] | None, options: dict[str, Any] | None, mask: Bools | None
    ) -> Any:
        observation, info = self.envs.reset(
            seed=seeds, options={**(options or {}), "reset_mask": mask}
        )
        started = zip(_split(info), self.reset_infos, info["_fairness"], strict=True)
        self.reset_infos = [new if is_new else old for new, old, is_new in started]
        self._returns[info["_fairness"]] = 0
        return observation


def _same_options(first: dict[str, Any], second: dict[str, Any]) -> bool:
    same_keys = first.keys() == second.keys()
    return same_keys and all(np.array_equal(first[key], second[key]) for key in first)
