"""The ``VecEnv`` that training sees: a row for each pass of the network, with its own reward."""

from typing import Any

import numpy as np
from gymnasium import spaces
from stable_baselines3.common.vec_env import VecEnv
from stable_baselines3.common.vec_env.base_vec_env import VecEnvIndices, VecEnvStepReturn

from hapuav_gym.common import Floats, Floats32
from hapuav_gym.envs import Task, worlds_behind

from .networks import Network
from .recipes import Recipe


class _Batch:
    """The worlds of one task. A reward is the change in what a row adds, in bit/s/Hz.

    Up to a constant and a factor, the discounted sum of the changes is that of the values, so the
    best policy stays the same. But a good move pays at once.

    With ``move`` credit, the change is what a UAV's move gained over staying, for the same users,
    fleet and fading. That leaves out the noise of all else that moves.
    """

    def __init__(self, task: Task, n_worlds: int, credit: str) -> None:
        self.envs, self._credit = task.make_vec(n_worlds), credit
        (self._worlds,) = worlds_behind(self.envs)

    def reset(self, seed: int | None = None) -> Any:
        observation, _ = self.envs.reset(seed=seed)
        self._before = self._worth()
        return observation

    def step(self, actions: Floats32) -> tuple[Any, Floats, bool]:
        worlds, fleet = self._worlds, self._worlds.state.fleet
        staying = (fleet.positions_m.copy(), fleet.in_service.copy())
        observation, _, _, ended, _ = self.envs.step(actions.reshape(worlds.n_worlds, -1))
        before, self._before = self._before, self._worth()
        gained_mbps = self._before - before
        if self._credit == "move":
            gained_mbps += worlds.lost_mbps(*staying)
        rewards = gained_mbps.ravel() / worlds.radio.bands.relay_mhz
        return self.reset() if ended[0] else observation, rewards, ended[0]

    def _worth(self) -> Floats:
        worlds, (users, _, fleet, service, _) = self._worlds, self._worlds.state
        if self._credit == "team":
            value_mbps = worlds.objective.value_mbps(users, service).copy()
            return worlds.objective.reward(value_mbps, fleet.total_power_w)
        if self._credit == "move":
            return worlds.objective.reward(np.zeros_like(fleet.power_w), fleet.power_w)
        return worlds.contributions()


class TrainingEnv(VecEnv):
    """Batches of worlds, each of its own task, as the network's input rows."""

    def __init__(self, tasks: list[Task], network: Network, recipe: Recipe) -> None:
        self._network, self._reward_scale = network, recipe.reward_scale
        each = max(recipe.n_worlds // len(tasks), 1)
        credit = "team" if network.kind == "central" else recipe.credit
        self._batches = [_Batch(task, each, credit) for task in tasks]
        self._firsts: list[int | None] = [None] * len(tasks)
        sizes = [each * task.scenario.n_uavs // network.n_uavs for task in tasks]
        self._ends = np.cumsum(sizes)
        inputs = spaces.Box(-1.0, 1.0, (network.n_inputs,), np.float32)
        outputs = spaces.Box(-1.0, 1.0, (network.n_outputs,), np.float32)
        super().__init__(sum(sizes), inputs, outputs)

    def seed(self, seed: int | None = None) -> list[int | None]:
        """Seeds below 2⁶⁰, so never those of validation or evaluation, and unlike another run's."""
        self._firsts = np.random.default_rng(seed).integers(2**60, size=len(self._batches)).tolist()
        return list(self._firsts)

    def reset(self) -> Floats32:
        seeds, self._firsts = self._firsts, [None] * len(self._batches)
        return self._encode(list(map(_Batch.reset, self._batches, seeds)))

    def step_async(self, actions: Any) -> None:
        decoded = self._network.decode(np.asarray(actions, np.float32, "C"), self._cues)
        self._actions = np.split(decoded, self._ends[:-1])

    def step_wait(self) -> VecEnvStepReturn:
        """An episode's end counts as final: little change is left to come, and SB3 would estimate
        it with one pass of the critic for each row, which slows training markedly."""
        observations, rewards, dones = zip(
            *map(_Batch.step, self._batches, self._actions), strict=True
        )
        scaled = np.concatenate(rewards).astype(np.float32) * np.float32(self._reward_scale)
        ended = np.repeat(dones, [len(reward) for reward in rewards])
        return self._encode(observations), scaled, ended, [{} for _ in range(self.num_envs)]

    def _encode(self, observations: Any) -> Floats32:
        flat = np.concatenate([observation.ravel() for observation in observations])
        rows, self._cues = self._network.encode(flat)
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
