"""The ``VecEnv`` that an ``mlp`` trains in: the task's own observation, action and reward."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from gymnasium import spaces
from stable_baselines3.common.preprocessing import is_image_space
from stable_baselines3.common.vec_env import VecEnvWrapper

from hapuav_gym.common import InputError
from hapuav_gym.envs import Task, sb3_vec_env

from ..mlp import Space, describe_actions, describe_observations


class MlpEnv(VecEnvWrapper):
    """Shows SB3 each action as a flat row whose choices count from 0, as it takes no other."""

    def __init__(self, task: Task, n_worlds: int) -> None:
        envs = sb3_vec_env(task, n_worlds)
        self.observations = describe_observations(envs.observation_space)
        self.actions = describe_actions(envs.action_space)
        _check_readable(envs.observation_space)
        super().__init__(envs, action_space=_flat(self.actions))

    def seed(self, seed: int | None = None) -> Sequence[int | None]:
        """Seeds below 2⁶⁰, so never those of validation or evaluation, and unlike another run's."""
        return self.venv.seed(int(np.random.default_rng(seed).integers(2**60)))

    def reset(self) -> Any:
        return self.venv.reset()

    def step_async(self, actions: Any) -> None:
        rows = np.reshape(actions, (self.num_envs, -1))
        if self.actions.choices:
            rows = rows + self.actions.start
        shaped = rows.reshape(self.num_envs, *self.actions.shape)
        self.venv.step_async(shaped.astype(self.venv.action_space.dtype))

    def step_wait(self) -> Any:
        return self.venv.step_wait()


def _flat(space: Space) -> spaces.Space[Any]:
    if space.kind == "Box":
        return spaces.Box(np.array(space.low, np.float32), np.array(space.high, np.float32))
    if space.kind == "Discrete":
        return spaces.Discrete(space.width)
    if space.kind == "MultiDiscrete":
        return spaces.MultiDiscrete(list(space.choices))
    return spaces.MultiBinary(space.width)


def _check_readable(space: spaces.Space[Any]) -> None:
    """Refuse the observations that SB3 would not feed to a perceptron as they are."""
    for entry in space.values() if isinstance(space, spaces.Dict) else [space]:
        if is_image_space(entry):
            raise InputError("the network mlp reads no pictures; give the observation as floats")
        is_discrete = isinstance(entry, spaces.Discrete | spaces.MultiDiscrete)
        if is_discrete and (np.any(entry.start) or np.ndim(entry.start) > 1):  # type: ignore[attr-defined]
            raise InputError(
                f"the network mlp reads discrete observations that are flat and count from 0, "
                f"not {entry}"
            )
