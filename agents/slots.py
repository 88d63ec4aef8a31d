"""The ``VecEnv`` that training sees: a slot for each pass of the network, with its own reward."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from gymnasium import spaces
from gymnasium.vector import AutoresetMode
from stable_baselines3.common.vec_env import VecEnv
from stable_baselines3.common.vec_env.base_vec_env import VecEnvIndices, VecEnvStepReturn

from hapuav_gym.arrays import Bools, Floats, Floats32
from hapuav_gym.envs.access import worlds_behind
from hapuav_gym.envs.sb3 import Sb3VecEnv
from hapuav_gym.envs.task import Task
from hapuav_gym.simulation.equations import user_band_mhz
from hapuav_gym.simulation.kernels.service import THROUGHPUT

from .networks import Network
from .recipes import Recipe


class _Progress(Sb3VecEnv):
    """Rewards a slot with the change in what it adds to the throughput, in bit/s/Hz.

    Up to a constant and a factor, the discounted sum of the changes is that of the values, so the
    best policy stays the same. But a good move pays at once.
    """

    def __init__(self, task: Task, n_worlds: int, central: bool) -> None:
        super().__init__(task.make_vec(n_worlds, autoreset_mode=AutoresetMode.DISABLED))
        (self._worlds,) = worlds_behind(self.envs)
        self._central = central

    def _worth(self) -> Floats:
        worlds, s = self._worlds, self._worlds.scenario
        if self._central:
            cost_mbps = s.energy_weight_mbps_per_w * worlds.total_power_w
            return (worlds.service.totals[:, THROUGHPUT] - cost_mbps) / user_band_mhz(s)
        return worlds.contributions().ravel() / user_band_mhz(s)

    def _start(self, seeds: Any, options: Any) -> Any:
        observation = super()._start(seeds, options)
        self._before = self._worth()
        return observation

    def _reward(self, rewards: Floats) -> Floats:
        before, self._before = self._before, self._worth()
        return self._before - before


class _Moves(_Progress):
    """Rewards a UAV with what its move gained over staying, for the same users, fleet and fading.

    That leaves out the noise of all else that moves, and pays nothing for making others worse.
    """

    def _worth(self) -> Floats:
        worlds, s = self._worlds, self._worlds.scenario
        gained_mbps = np.zeros(worlds.active.shape)
        if worlds.ground.step:
            gained_mbps = self._gained_mbps + worlds.lost_mbps(*self._fleet)
        self._gained_mbps: Floats = gained_mbps
        self._fleet: tuple[Floats, Bools] = (worlds.uavs.copy(), worlds.active.copy())
        cost_mbps = s.energy_weight_mbps_per_w * worlds.power_w
        return (gained_mbps - cost_mbps).ravel() / user_band_mhz(s)


class Slots(VecEnv):
    """Batches of worlds, each of its own task, as the network's input rows."""

    def __init__(self, tasks: list[Task], network: Network, recipe: Recipe) -> None:
        self._network, self._reward_scale = network, recipe.reward_scale
        each, central = max(recipe.n_worlds // len(tasks), 1), network.kind == "central"
        kind = _Moves if recipe.credit == "move" and not central else _Progress
        self._groups = [kind(task, each, central) for task in tasks]
        sizes = [each * task.scenario.n_uavs // network.n_uavs for task in tasks]
        self._ends = np.cumsum(sizes)
        inputs = spaces.Box(-1.0, 1.0, (network.n_inputs,), np.float32)
        outputs = spaces.Box(-1.0, 1.0, (network.n_outputs,), np.float32)
        super().__init__(sum(sizes), inputs, outputs)

    def seed(self, seed: int | None = None) -> list[int | None]:
        """Seeds below 2⁶⁰, so never those of validation or evaluation, and unlike another run's."""
        firsts = np.random.default_rng(seed).integers(2**60, size=len(self._groups)).tolist()
        return [s for group, n in zip(self._groups, firsts, strict=True) for s in group.seed(n)]

    def reset(self) -> Floats32:
        return self._encode([group.reset() for group in self._groups])

    def step_async(self, actions: Any) -> None:
        decoded = self._network.decode(np.asarray(actions, np.float32, "C"), self._cues)
        for group, part in zip(self._groups, np.split(decoded, self._ends[:-1]), strict=True):
            group.step_async(part.reshape(group.num_envs, -1))

    def step_wait(self) -> VecEnvStepReturn:
        """An episode's end counts as final: little change is left to come, and SB3 would estimate
        it with one pass of the critic for each slot, which slows training markedly."""
        observations, rewards, dones, _ = zip(*(g.step_wait() for g in self._groups), strict=True)
        scaled = np.concatenate(rewards) * np.float32(self._reward_scale)
        ended = np.repeat([done[0] for done in dones], [len(reward) for reward in rewards])
        return self._encode(observations), scaled, ended, [{} for _ in range(self.num_envs)]

    def _encode(self, observations: Sequence[Any]) -> Floats32:
        flat = np.concatenate([observation.ravel() for observation in observations])
        rows, self._cues = self._network.encode(flat)
        return rows

    def close(self) -> None:
        for group in self._groups:
            group.close()

    def get_attr(self, attr_name: str, indices: VecEnvIndices = None) -> list[Any]:
        return [self._group(slot).get_attr(attr_name, 0)[0] for slot in self._get_indices(indices)]

    def set_attr(self, attr_name: str, value: Any, indices: VecEnvIndices = None) -> None:
        raise TypeError("a slot is part of a world, and has no attributes of its own")

    def env_method(self, method_name: str, *args: Any, **kwargs: Any) -> list[Any]:
        raise TypeError("a slot is part of a world, and has no methods of its own")

    def env_is_wrapped(self, wrapper_class: Any, indices: VecEnvIndices = None) -> list[bool]:
        return [False for _ in self._get_indices(indices)]

    def _group(self, slot: int) -> _Progress:
        return self._groups[int(np.searchsorted(self._ends, slot, side="right"))]
