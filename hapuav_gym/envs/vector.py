"""The native Gymnasium vector environment."""

from collections.abc import Callable, Sequence
from itertools import compress
from typing import TYPE_CHECKING, Any

import gymnasium as gym
import numpy as np
from gymnasium.utils import seeding
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space, iterate

from ..actions.base import as_rows
from ..errors import InputError, check_count, warn
from ..models.geometry import even_shares
from ..observations import new_buffer, take
from ..scenario import Scenario, ScenarioLike
from ..simulation.batch import Batch
from ..simulation.cautions import cautions, trace_cautions
from ..simulation.placement import Snapshot
from ..simulation.problem import Problem, episode_keys
from ..simulation.worlds import Worlds
from ..utils.arrays import Bools
from . import interface
from .core import Core, make_cores
from .specs import KeepsSpec
from .threads import Threads

if TYPE_CHECKING:
    from ..rendering.viewer import Viewer

Info = dict[str, Any]


class HapUavVectorEnv(KeepsSpec, VectorEnv[Any, Any, Any]):
    """Many worlds of ``HapUavEnv`` that step together in compiled code.

    After ``reset(seed=s)``, world i plays the episodes of the single environment with seed s + i,
    on any number of threads.

    Args:
        num_envs: The number of worlds.
        threads: How many threads share them.
        max_episode_steps: When episodes are truncated; None or -1 for never.
        autoreset_mode: Gymnasium's next-step, same-step or disabled mode.
        **settings: As for ``HapUavEnv``; so are ``scenario``, ``users`` and ``render_mode``.
    """

    metadata: dict[str, Any] = {  # noqa: RUF012
        "render_modes": ["rgb_array"],
        "render_fps": interface.RENDER_FPS,
        "autoreset_mode": AutoresetMode.NEXT_STEP,
    }

    def __init__(
        self,
        num_envs: int = 1,
        *,
        threads: int = 1,
        max_episode_steps: int | None = None,
        autoreset_mode: AutoresetMode | str = AutoresetMode.NEXT_STEP,
        scenario: ScenarioLike = "paper",
        users: Any = None,
        render_mode: str | None = None,
        **settings: Any,
    ) -> None:
        self._threads = Threads(1)  # Gymnasium may close an environment that was refused.
        self.num_envs = check_count("num_envs", num_envs)
        s, given = interface.configure(scenario, users, settings, self.num_envs)
        warn(cautions(s, given))
        interface.check_render_mode(render_mode, self.metadata["render_modes"])
        unlimited = max_episode_steps in (None, -1)
        self._horizon = np.inf if unlimited else check_count("max_episode_steps", max_episode_steps)
        warn(trace_cautions(s, given, self._horizon))
        self.autoreset_mode = AutoresetMode(autoreset_mode)
        self.metadata = {**self.metadata, "autoreset_mode": self.autoreset_mode}
        self.render_mode = render_mode
        n_threads = min(check_count("threads", threads), self.num_envs)
        sizes = even_shares(self.num_envs, n_threads).tolist()
        ends = np.cumsum(sizes).tolist()
        self._cores = make_cores(s, given, sizes)
        self._shards = [core.worlds for core in self._cores]
        self._spans = [slice(end - size, end) for size, end in zip(sizes, ends, strict=True)]
        self._members = [(shard, i) for shard in self._shards for i in range(shard.n_worlds)]
        self.single_action_space = self._cores[0].action.single_space
        self.single_observation_space = self._cores[0].observation.single_space
        self.action_space = batch_space(self.single_action_space, self.num_envs)
        self.observation_space = batch_space(self.single_observation_space, self.num_envs)
        self._threads = Threads(len(sizes))
        self._steps = np.zeros(self.num_envs, np.int64)
        self._ended: Bools | None = None  # the worlds whose last step was truncated, if any was
        self._rngs: list[np.random.Generator] = []
        self._viewers: list[Viewer] = []
        if render_mode is not None:
            from ..rendering import viewer

            self._viewers = [
                viewer.Viewer(*member, interface.RENDER_FPS) for member in self._members
            ]

    @property
    def scenario(self) -> Scenario:
        """The settings, which are fixed at ``make_vec``."""
        return self._shards[0].scenario

    @property
    def observation_columns(self) -> tuple[str, ...] | None:
        """The name of each value in a UAV's block under ``observation="compact"``; else None."""
        return self._cores[0].observation.columns

    def reset(
        self,
        *,
        seed: int | Sequence[int | None] | None = None,
        options: dict[str, Any] | None = None,
    ) -> tuple[Any, Info]:
        """Start an episode in every world, or in those of ``options["reset_mask"]``.

        The other ``options`` apply to all of those.
        """
        options = dict(options or {})
        mask = self._checked_mask(options.pop("reset_mask", None))
        self._seed(seed, mask)
        observation, info = self._advance(self._restarting(mask, options))
        return observation, self._with_masks(info, mask)

    def step(self, actions: Any) -> tuple[Any, Any, Any, Any, Info]:
        """Fly for one step in every world."""
        self._started()
        rows = as_rows(actions, self.action_space.shape or (), self.num_envs)
        checked, ended = self._cores[0].action.checked(rows), self._ended
        if ended is not None and self.autoreset_mode is AutoresetMode.DISABLED:
            raise gym.error.ResetNeeded("an episode has ended; call reset()")
        rewards = np.zeros(self.num_envs)

        def play(core: Core, span: slice) -> None:
            rewards[span] = core.step(checked[span])

        if ended is None or not ended.all():
            observation, info = self._advance(play)
            self._steps += 1
        if ended is not None:
            rewards[ended] = 0
            observation, info = self._advance(self._restarting(ended, {}))
        truncated, info = self._steps >= self._horizon, self._with_masks(info)
        self._ended = truncated.copy() if truncated.any() else None
        if self._ended is not None and self.autoreset_mode is AutoresetMode.SAME_STEP:
            final_obs = np.fromiter(iterate(self.observation_space, observation), object)
            final_obs[~truncated] = None
            values = {name: info[name] for name in interface.INFO_KEYS}
            final = {"final_obs": final_obs, "final_info": self._with_masks(values, truncated)}
            observation, info = self._advance(self._restarting(truncated, {}))
            info = self._with_masks(info) | self._with_masks(final, truncated)
        return observation, rewards, np.zeros(self.num_envs, bool), truncated, info

    def snapshot(self, world: int) -> Snapshot:
        """A copy of one world's present state."""
        self._started()
        shard, index = self._members[world]
        return shard.snapshot(index)

    def batch(self) -> Batch:
        """The present state of all worlds, as parts of your own see it."""
        self._started()
        return Batch(self._shards)

    def render(self) -> tuple[Any, ...] | None:
        """An RGB array for each world."""
        self._started()
        return tuple(viewer.frame() for viewer in self._viewers) or None

    def close_extras(self, **kwargs: Any) -> None:
        """Let the threads end."""
        self._threads.close()

    def _problem(self) -> Problem:
        if self.num_envs > 1:
            raise InputError(f"this environment has {self.num_envs} worlds; pass a single one")
        return self._started().problem(0)

    def _users_move(self) -> bool:
        return self._started().state.mobility is not None

    def _time_limit(self, outermost: Any) -> float:
        return self._horizon

    def _started(self) -> Worlds:
        if not self._shards[0].started:
            raise gym.error.ResetNeeded("call reset() first")
        return self._shards[0]

    def _checked_mask(self, given: Any) -> Bools:
        mask = np.ones(self.num_envs, bool) if given is None else np.asarray(given)
        if mask.dtype != bool or mask.shape != (self.num_envs,) or not mask.any():
            raise InputError(
                f"reset_mask should be {self.num_envs} truth values, at least one of them true, "
                f"not {mask.dtype} of shape {mask.shape}"
            )
        if not mask.all():
            self._started()
        return mask

    def _seed(self, seed: int | Sequence[int | None] | None, mask: Bools) -> None:
        if seed is None and self._rngs:
            return
        if seed is None:
            seeds: Sequence[int | None] = [None] * self.num_envs
        elif isinstance(seed, int | np.integer):
            super().reset(seed=int(seed))
            seeds = range(seed, seed + self.num_envs)
        elif len(seeds := seed) != self.num_envs:
            raise InputError(f"{len(seeds)} seeds were given for {self.num_envs} worlds")
        if not self._rngs:
            self._rngs = [seeding.np_random(each)[0] for each in seeds]
            return
        for world, new_seed in enumerate(seeds):
            if mask[world] and new_seed is not None:
                self._rngs[world], _ = seeding.np_random(new_seed)

    def _restarting(self, mask: Bools, options: dict[str, Any]) -> Callable[[Core, slice], None]:
        """The change that starts new episodes in some worlds."""
        keys, whole = np.zeros(self.num_envs, np.uint64), mask.all()
        keys[mask] = episode_keys(list(compress(self._rngs, mask)))

        def restart(core: Core, span: slice) -> None:
            if len(only := np.flatnonzero(mask[span])):
                core.reset(keys[span][only], options, None if whole else only)
                self._steps[span][only] = 0

        return restart

    def _advance(self, change: Callable[[Core, slice], None]) -> tuple[Any, Info]:
        """Change every shard of worlds on its thread, and report on the result."""
        observation = new_buffer(self.single_observation_space, self.num_envs)
        totals, power_w = np.empty((4, self.num_envs)), np.empty(self.num_envs)

        def job(index: int) -> None:
            core, span = self._cores[index], self._spans[index]
            change(core, span)
            totals[:, span] = core.worlds.state.service.totals.T
            power_w[span] = core.worlds.state.fleet.total_power_w
            core.observation.write(take(observation, span))

        self._threads.run(job)
        if self._ended is not None:  # Some may have started anew.
            still = self._ended & (self._steps > 0)
            self._ended = still if still.any() else None
        for viewer in self._viewers:
            viewer.follow()
        return observation, interface.as_info(totals, power_w, np.int64)

    def _with_masks(self, info: Info, mask: Bools | bool = True) -> Info:
        masks = np.full((len(info), self.num_envs), mask)
        return info | {f"_{name}": each for name, each in zip(info, masks, strict=True)}
