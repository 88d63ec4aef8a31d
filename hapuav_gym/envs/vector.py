"""The native Gymnasium vector environment."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import gymnasium as gym
import numpy as np
from gymnasium.utils import seeding
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space, iterate

from ..errors import InputError, check_count, warn
from ..local_view import LOCAL_VIEW
from ..models.geometry import even_shares
from ..scenario import Scenario, ScenarioLike, cautions
from ..simulation.placement import Placement
from ..simulation.problem import Problem, episode_keys
from ..simulation.worlds import Worlds, check_batch_size
from . import interface
from .threads import Threads

if TYPE_CHECKING:
    from .viewer import Viewer

Info = dict[str, Any]


class HapUavVectorEnv(VectorEnv[Any, Any, Any]):
    """Many worlds of ``HapUavEnv`` that step together in compiled code.

    After ``reset(seed=s)``, world i plays the episodes of the single environment with seed s + i,
    on any number of threads. All worlds start and end their episodes at the same step.

    Args:
        num_envs: The number of worlds.
        threads: How many threads share them.
        max_episode_steps: When episodes are truncated; None or -1 for never.
        autoreset_mode: Gymnasium's next-step, same-step or disabled mode.
        scenario, users, render_mode, **settings: As for ``HapUavEnv``.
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
        s, given = interface.configure(scenario, users, settings)
        warn(cautions(s, given))
        interface.check_render_mode(render_mode, self.metadata["render_modes"])
        self.num_envs = check_count("num_envs", num_envs)
        check_batch_size(s, self.num_envs)
        unlimited = max_episode_steps in (None, -1)
        self._horizon = np.inf if unlimited else check_count("max_episode_steps", max_episode_steps)
        self._mode = AutoresetMode(autoreset_mode)
        self.metadata = {**self.metadata, "autoreset_mode": self._mode}
        self.render_mode = render_mode
        self.single_action_space = interface.action_space(s.n_uavs)
        self.single_observation_space = interface.observation_space(s)
        self.action_space = batch_space(self.single_action_space, self.num_envs)
        self.observation_space = batch_space(self.single_observation_space, self.num_envs)

        sizes = even_shares(
            self.num_envs, min(check_count("threads", threads), self.num_envs)
        ).tolist()
        ends = np.cumsum(sizes).tolist()
        self._shards = [Worlds(s, size, given) for size in sizes]
        self._spans = [slice(end - size, end) for size, end in zip(sizes, ends, strict=True)]
        self._members = [(shard, i) for shard in self._shards for i in range(shard.n_worlds)]
        self._threads = Threads(len(sizes))
        self._rngs: list[np.random.Generator] = []
        self._viewers: list[Viewer] = []
        if render_mode is not None:
            from . import viewer

            self._viewers = [viewer.Viewer(*member) for member in self._members]

    @property
    def scenario(self) -> Scenario:
        """The settings, which are fixed at ``make_vec``."""
        return self._shards[0].scenario

    def reset(
        self,
        *,
        seed: int | Sequence[int | None] | None = None,
        options: dict[str, Any] | None = None,
    ) -> tuple[Any, Info]:
        """Start an episode in every world. ``options`` apply to all of them."""
        options = dict(options or {})
        if not np.all(options.pop("reset_mask", True)):
            raise InputError(
                "these worlds reset together; for a partial reset_mask, pass "
                "vectorization_mode='sync' to gym.make_vec"
            )
        self._seed(seed)
        keys = episode_keys(self._rngs)
        return self._advance(lambda shard, span: shard.reset(keys[span], options))

    def step(self, actions: Any) -> tuple[Any, Any, Any, Any, Info]:
        """Fly for one second in every world."""
        s, steps = self.scenario, self._started().state.users.step
        checked = interface.checked_actions(actions, (self.num_envs, 3 * s.n_uavs))
        terminated = np.zeros(self.num_envs, bool)
        if steps >= self._horizon:
            if self._mode is AutoresetMode.DISABLED:
                raise gym.error.ResetNeeded("the episodes have ended; call reset()")
            observation, info = self.reset()
            return observation, np.zeros(self.num_envs), terminated, terminated.copy(), info

        rewards = np.empty(self.num_envs)

        def play(shard: Worlds, span: slice) -> None:
            rewards[span] = shard.step(checked[span])

        observation, info = self._advance(play)
        truncated = np.full(self.num_envs, steps + 1 >= self._horizon)
        if truncated[0] and self._mode is AutoresetMode.SAME_STEP:
            final_obs = np.fromiter(iterate(self.observation_space, observation), object)
            final = {"final_obs": final_obs, "final_info": info}
            observation, info = self.reset()
            info |= self._with_masks(final)
        return observation, rewards, terminated, truncated, info

    def snapshot(self, world: int) -> Placement:
        """A copy of one world's present state."""
        self._started()
        shard, index = self._members[world]
        return shard.snapshot(index)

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

    def _started(self) -> Worlds:
        if not self._shards[0].episode:
            raise gym.error.ResetNeeded("call reset() first")
        return self._shards[0]

    def _seed(self, seed: int | Sequence[int | None] | None) -> None:
        if seed is None and self._rngs:
            return
        if seed is None:
            seeds: Sequence[int | None] = [None] * self.num_envs
        elif isinstance(seed, int | np.integer):
            super().reset(seed=int(seed))
            seeds = range(seed, seed + self.num_envs)
        elif len(seeds := seed) != self.num_envs:
            raise InputError(f"{len(seeds)} seeds were given for {self.num_envs} worlds")
        self._rngs = [
            self._rngs[i] if each is None and self._rngs else seeding.np_random(each)[0]
            for i, each in enumerate(seeds)
        ]

    def _advance(self, change: Callable[[Worlds, slice], None]) -> tuple[Any, Info]:
        """Change every shard of worlds on its thread, and report on the result."""
        s = self.scenario
        local = s.observation == "local"
        observation: Any = np.empty((self.num_envs, LOCAL_VIEW.size * s.n_uavs * local), np.float32)
        totals, power_w = np.empty((4, self.num_envs)), np.empty(self.num_envs)

        def job(index: int) -> None:
            shard, span = self._shards[index], self._spans[index]
            change(shard, span)
            totals[:, span] = shard.state.service.totals.T
            power_w[span] = shard.state.fleet.total_power_w
            if local:
                shard.observe(observation[span])

        self._threads.run(job)
        for viewer in self._viewers:
            viewer.follow()
        if not local:
            parts = [interface.raw_observation(shard) for shard in self._shards]
            observation = {name: np.concatenate([p[name] for p in parts]) for name in parts[0]}
        return observation, self._with_masks(interface.as_info(totals, power_w, np.int64))

    def _with_masks(self, info: Info) -> Info:
        masks = np.ones((len(info), self.num_envs), bool)
        return info | {f"_{name}": mask for name, mask in zip(info, masks, strict=True)}
