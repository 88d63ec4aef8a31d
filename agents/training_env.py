"""The ``VecEnv`` that training sees: a row for each pass of the network, with its own reward."""

from typing import Any

import numpy as np
from gymnasium import spaces
from stable_baselines3.common.vec_env import VecEnv
from stable_baselines3.common.vec_env.base_vec_env import VecEnvIndices, VecEnvStepReturn

from hapuav_gym.common import Bools, Floats, Floats32
from hapuav_gym.envs import block_size, worlds_behind

from .credit import make_credit
from .networks import Kind, Network, network_for
from .recipes import Recipe
from .variety import Lesson


class _Batch:
    """The worlds of one lesson.

    Where an episode spans several rollouts, the first episodes are cut short one after another.
    Every rollout then holds all phases of an episode.
    """

    def __init__(self, lesson: Lesson, n_worlds: int, recipe: Recipe, network: Network) -> None:
        task, self._age = lesson.task, 0
        self.envs = task.make_vec(n_worlds, autoreset_mode="Disabled")
        (worlds,) = worlds_behind(self.envs)
        worlds.population = lesson.population or worlds.population
        self.block, self.n_rows = (
            block_size(worlds),
            n_worlds * task.scenario.n_uavs // network.n_uavs,
        )
        self._credit = make_credit(
            worlds, recipe, network.kind == "central", task.max_episode_steps
        )
        rollout = recipe.sb3_arguments.get("n_steps", 0) * (network.kind == "sites")
        phases = (
            task.max_episode_steps // rollout if isinstance(rollout, int) and rollout > 0 else 1
        )
        self._cut_at = (
            np.arange(n_worlds) % max(phases, 1) * task.max_episode_steps // max(phases, 1)
        )

    def reset(self, seed: int | None = None, mask: Bools | None = None) -> Any:
        observation, _ = self.envs.reset(seed=seed, options={"reset_mask": mask})
        self._credit.restart()
        return observation

    def step(self, actions: Floats32) -> tuple[Any, Floats, Bools]:
        self._credit.before_step()
        observation, _, _, ended, _ = self.envs.step(actions.reshape(self.envs.num_envs, -1))
        self._age += 1
        rewards, ended = self._credit.rewards(), ended | (self._cut_at == self._age)
        if ended.any():
            observation = self.reset(mask=ended)
        return observation, rewards.ravel(), ended.repeat(rewards.shape[1])


class TrainingEnv(VecEnv):
    """Batches of worlds, each of its own lesson, as the network's input rows."""

    def __init__(self, lessons: list[Lesson], kind: Kind, recipe: Recipe) -> None:
        n_uavs, whole = lessons[0].task.scenario.n_uavs, sum(lesson.weight for lesson in lessons)
        network = network_for(kind, n_uavs, recipe.cues, 0)
        self._batches = [
            _Batch(lesson, max(recipe.n_worlds * lesson.weight // whole, 1), recipe, network)
            for lesson in lessons
        ]
        self._block = max(batch.block for batch in self._batches)
        self.network = network = network_for(kind, n_uavs, recipe.cues, self._block)
        self._reward_scale = recipe.reward_scale
        self._firsts: list[int | None] = [None] * len(lessons)
        self._ends = np.cumsum([batch.n_rows for batch in self._batches])
        inputs = spaces.Box(-1.0, 1.0, (network.n_inputs,), np.float32)
        outputs = spaces.Box(-1.0, 1.0, (network.n_outputs,), np.float32)
        super().__init__(int(self._ends[-1]), inputs, outputs)
        self._infos: list[dict[str, Any]] = [{} for _ in range(self.num_envs)]

    def seed(self, seed: int | None = None) -> list[int | None]:
        """Seeds below 2⁶⁰, so never those of validation or evaluation, and unlike another run's."""
        self._firsts = np.random.default_rng(seed).integers(2**60, size=len(self._batches)).tolist()
        return list(self._firsts)

    def reset(self) -> Floats32:
        seeds, self._firsts = self._firsts, [None] * len(self._batches)
        return self._encode(list(map(_Batch.reset, self._batches, seeds)))

    def step_async(self, actions: Any) -> None:
        decoded = self.network.decode(np.asarray(actions, np.float32, "C"), self._cues)
        self._actions = np.split(decoded, self._ends[:-1])

    def step_wait(self) -> VecEnvStepReturn:
        """An episode's end counts as final: little change is left to come, and SB3 would estimate
        it with one pass of the critic for each row, which slows training markedly."""
        observations, rewards, dones = zip(
            *map(_Batch.step, self._batches, self._actions), strict=True
        )
        scaled = np.concatenate(rewards).astype(np.float32) * np.float32(self._reward_scale)
        return self._encode(observations), scaled, np.concatenate(dones), self._infos

    def _encode(self, observations: Any) -> Floats32:
        """Shorter blocks end in zeros."""
        blocks = np.zeros((self.num_envs * self.network.n_uavs, self._block), np.float32)
        parts = np.split(blocks, self._ends[:-1] * self.network.n_uavs)
        for part, batch, observation in zip(parts, self._batches, observations, strict=True):
            part[:, : batch.block] = observation.reshape(len(part), -1)
        rows, self._cues = self.network.encode(blocks)
        return rows

    def close(self) -> None:
        for batch in self._batches:
            batch.envs.close()

    def get_attr(self, attr_name: str, indices: VecEnvIndices = None) -> list[Any]:
        return [getattr(self._batches[0].envs, attr_name) for _ in self._get_indices(indices)]

    def set_attr(self, attr_name: str, value: Any, indices: VecEnvIndices = None) -> None:
        raise TypeError("a row is part of a world, and has no attributes of its own")

    def env_method(self, method_name: str, *args: Any, **kwargs: Any) -> list[Any]:
        raise TypeError("a row is part of a world, and has no methods of its own")

    def env_is_wrapped(self, wrapper_class: Any, indices: VecEnvIndices = None) -> list[bool]:
        return [False for _ in self._get_indices(indices)]
