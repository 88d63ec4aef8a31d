"""The ``VecEnv`` that our networks train in: a row for each pass of the network."""

from typing import Any, NamedTuple

import numpy as np
from gymnasium import spaces
from stable_baselines3.common.vec_env import VecEnv
from stable_baselines3.common.vec_env.base_vec_env import VecEnvIndices, VecEnvStepReturn

from hapuav_gym.common import Bools, Floats, Floats32, Ints
from hapuav_gym.envs import block_size, worlds_behind

from ..first_networks.perceptron import encoding_for
from ..networks import Kind
from ..recipes import Recipe
from .credit import make_credit
from .randomisation import Variant


class _Step(NamedTuple):
    observation: Any  # after any reset
    last_observation: Any  # before it
    rewards: Floats  # for each row
    ended: Bools  # likewise


class _Group:
    """The worlds of one variant of the task."""

    def __init__(self, variant: Variant, n_worlds: int, kind: Kind, recipe: Recipe) -> None:
        task, team = variant.task, kind == "central"
        self.envs = task.make_vec(n_worlds, autoreset_mode="Disabled")
        (worlds,) = worlds_behind(self.envs)
        worlds.population = variant.population or worlds.population
        self.block = block_size(worlds)
        self.n_rows = n_worlds if team else n_worlds * task.scenario.n_uavs
        self._credit = make_credit(self.envs, recipe, team, task.max_episode_steps)
        self._steps_taken = 0
        self._cut_at = _first_episode_lengths(n_worlds, task.max_episode_steps, kind, recipe)

    def reset(self, seed: int | None = None, mask: Bools | None = None) -> Any:
        observation, _ = self.envs.reset(seed=seed, options={"reset_mask": mask})
        self._credit.restart()
        return observation

    def step(self, actions: Floats32) -> _Step:
        self._credit.before_step()
        last, env_rewards, _, ended, _ = self.envs.step(actions.reshape(self.envs.num_envs, -1))
        self._steps_taken += 1
        rewards = self._credit.rewards(env_rewards)
        ended = ended | (self._cut_at == self._steps_taken)
        observation = last
        if ended.any():
            last = last.copy()
            observation = self.reset(mask=ended)
        return _Step(observation, last, rewards.ravel(), ended.repeat(rewards.shape[1]))


def _first_episode_lengths(n_worlds: int, steps: int, kind: Kind, recipe: Recipe) -> Ints:
    """After how many steps each world's first episode is cut short; 0 where it is not.

    Where an episode spans several rollouts, this lets every rollout hold all its phases.
    """
    rollout = recipe.sb3_arguments.get("n_steps")
    staggered = kind == "sites" or recipe.credit == "reward"
    phases = 1
    if staggered and isinstance(rollout, int) and rollout > 0:
        phases = max(steps // rollout, 1)
    return np.arange(n_worlds) % phases * steps // phases


class UavEnv(VecEnv):
    """A group of worlds for each variant of the task, as the network's input rows."""

    def __init__(self, variants: list[Variant], kind: Kind, recipe: Recipe) -> None:
        total_weight = sum(variant.weight for variant in variants)
        self._groups = [
            _Group(variant, max(recipe.n_worlds * variant.weight // total_weight, 1), kind, recipe)
            for variant in variants
        ]
        self.scenario = variants[0].task.scenario
        self._block = max(group.block for group in self._groups)
        self.encoding = encoding_for(kind, self.scenario.n_uavs, recipe.cues, self._block)
        self._recipe = recipe
        self._next_seeds: list[int | None] = [None] * len(variants)
        self._ends = np.cumsum([group.n_rows for group in self._groups])
        inputs = spaces.Box(-1.0, 1.0, (self.encoding.n_inputs,), np.float32)
        outputs = spaces.Box(-1.0, 1.0, (self.encoding.n_outputs,), np.float32)
        super().__init__(int(self._ends[-1]), inputs, outputs)
        self._empty_infos: list[dict[str, Any]] = [{} for _ in range(self.num_envs)]

    def seed(self, seed: int | None = None) -> list[int | None]:
        """Seeds below 2⁶⁰, so never those of validation or evaluation, and unlike another run's."""
        rng = np.random.default_rng(seed)
        self._next_seeds = rng.integers(2**60, size=len(self._groups)).tolist()
        return list(self._next_seeds)

    def reset(self) -> Floats32:
        seeded = zip(self._groups, self._next_seeds, strict=True)
        rows, self._cues = self._encode([group.reset(seed) for group, seed in seeded])
        self._next_seeds = [None] * len(self._groups)
        return rows

    def step_async(self, actions: Any) -> None:
        decoded = self.encoding.decode(np.asarray(actions, np.float32, "C"), self._cues)
        self._actions = np.split(decoded, self._ends[:-1])

    def step_wait(self) -> VecEnvStepReturn:
        paired = zip(self._groups, self._actions, strict=True)
        steps = [group.step(actions) for group, actions in paired]
        rewards = np.concatenate([step.rewards for step in steps]).astype(np.float32)
        ended = np.concatenate([step.ended for step in steps])
        rows, self._cues = self._encode([step.observation for step in steps])
        scale = np.float32(self._recipe.reward_scale)
        return rows, rewards * scale, ended, self._infos(steps, ended)

    def _infos(self, steps: list[_Step], ended: Bools) -> list[dict[str, Any]]:
        """Under our credits an episode's end counts as final: little change is left to come, and
        SB3 would estimate it with one pass of the critic for each row, which slows training
        markedly. The environment's reward goes on as before, so there the estimate is needed."""
        if self._recipe.credit != "reward" or not ended.any():
            return self._empty_infos
        last_rows, _ = self._encode([step.last_observation for step in steps])
        return [
            {"terminal_observation": row, "TimeLimit.truncated": True} if has_ended else {}
            for row, has_ended in zip(last_rows, ended, strict=True)
        ]

    def _encode(self, observations: list[Any]) -> tuple[Floats32, Floats32 | None]:
        """Shorter blocks end in zeros."""
        blocks = np.zeros((self.num_envs * self.encoding.n_uavs, self._block), np.float32)
        parts = np.split(blocks, self._ends[:-1] * self.encoding.n_uavs)
        for part, group, observation in zip(parts, self._groups, observations, strict=True):
            part[:, : group.block] = observation.reshape(len(part), -1)
        return self.encoding.encode(blocks)

    def close(self) -> None:
        for group in self._groups:
            group.envs.close()

    def get_attr(self, attr_name: str, indices: VecEnvIndices = None) -> list[Any]:
        return [getattr(self._groups[0].envs, attr_name) for _ in self._get_indices(indices)]

    def set_attr(self, attr_name: str, value: Any, indices: VecEnvIndices = None) -> None:
        raise TypeError("a row is part of a world, and has no attributes of its own")

    def env_method(self, method_name: str, *args: Any, **kwargs: Any) -> list[Any]:
        raise TypeError("a row is part of a world, and has no methods of its own")

    def env_is_wrapped(self, wrapper_class: Any, indices: VecEnvIndices = None) -> list[bool]:
        return [False for _ in self._get_indices(indices)]
