"""The PettingZoo environment: one agent for each UAV."""

from copy import deepcopy
from typing import Any, Literal, Self

import numpy as np
from gymnasium import spaces
from gymnasium.error import ResetNeeded

from ..actions.base import as_rows
from ..errors import InputError, did_you_mean
from ..observations import BlockObservation
from ..simulation.batch import Batch
from ..simulation.placement import Snapshot
from ..simulation.problem import Problem
from ..utils.extras import PETTINGZOO, install_command
from .access import uav_rewards
from .shares import action_shares, observation_shares, share_of
from .single import HapUavEnv
from .task import Task

try:
    from pettingzoo import ParallelEnv
except ImportError as error:
    raise ImportError(f"parallel_env needs PettingZoo: {install_command(*PETTINGZOO)}") from error

_REWARDS = ("team", "own")

ByAgent = dict[str, Any]


def parallel_env(
    env_id: str = "HapUav-v0",
    *,
    reward: Literal["team", "own"] = "team",
    render_mode: str | None = None,
    **settings: Any,
) -> "HapUavParallelEnv":
    """A PettingZoo ``ParallelEnv`` whose agents are ``uav_0``, ``uav_1`` and so on.

    Args:
        env_id: A registered id.
        reward: ``"team"`` gives everyone the single environment's reward. ``"own"`` gives each UAV
            the throughput that would be lost without it, less the weight on its own power. If
            a ``reward_fn`` gives a reward for each UAV, each agent gets its own in either case.
        render_mode: ``"rgb_array"`` or ``"human"``.
        **settings: What ``gym.make`` takes.

    Returns:
        The environment. Each agent has its UAV's share of the observation and of the action.
    """
    if reward not in _REWARDS:
        raise InputError(f"unknown reward={reward!r}; {did_you_mean(str(reward), _REWARDS)}")
    task = Task.of(env_id, **settings)
    if task.is_custom:
        raise InputError(
            f"{task.env_id} is a subclass or has wrappers, which are for a single agent; give "
            "parallel_env one of our ids, with observation=, action= or reward_fn="
        )
    return HapUavParallelEnv(task, reward == "own", render_mode)


class _TeamEnv(HapUavEnv):
    """The joint environment, in which all UAVs act at every step."""

    _each_uav = True


class HapUavParallelEnv(ParallelEnv):  # type: ignore[misc]
    """Each UAV sees its own block of ``HapUavEnv``'s observation and sets its own velocity.

    With ``observation="raw"`` each sees everything. All stay until the episode is truncated, even
    with an empty battery. ``state()`` is the single environment's observation.
    """

    metadata = {**HapUavEnv.metadata, "name": "hapuav", "is_parallelizable": True}  # noqa: RUF012

    def __init__(self, task: Task, own_reward: bool, render_mode: str | None) -> None:
        s = task.scenario
        self._env = _TeamEnv(task.arguments(), render_mode=render_mode)
        self._horizon, self._own_reward = task.max_episode_steps, own_reward
        self.render_mode, self._cores = render_mode, self._env._cores
        self.possible_agents = [f"uav_{m}" for m in range(s.n_uavs)]
        self.agents: list[str] = []
        self.observation_columns = self._env.observation_columns
        self.state_space = self._env.observation_space
        in_blocks = isinstance(self._env._core.observation, BlockObservation)
        seen = observation_shares(self.state_space, s.n_uavs, in_blocks)
        chosen = action_shares(self._env.action_space, s.n_uavs)
        self.observation_spaces = dict(zip(self.possible_agents, seen, strict=True))
        self.action_spaces = dict(zip(self.possible_agents, chosen, strict=True))

    def __setstate__(self, state: dict[str, Any]) -> None:
        """SuperSuit makes its worlds by pickling one. So such a copy goes on with the episode, and
        then draws layouts of its own until it is given a seed."""
        self.__dict__.update(state)
        self._env.np_random = np.random.default_rng()

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        twin = object.__new__(type(self))
        twin.__dict__.update(deepcopy(vars(self), memo))
        return twin

    def observation_space(self, agent: str) -> spaces.Space[Any]:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> spaces.Space[Any]:
        return self.action_spaces[agent]

    def reset(
        self, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[ByAgent, ByAgent]:
        """Start an episode. PettingZoo asks that options other than ours be ignored."""
        ours = {key: value for key, value in (options or {}).items() if key in ("users", "uavs")}
        self._state, info = self._env.reset(seed=seed, options=ours)
        self.agents = self.possible_agents.copy()
        return self._observations(), {agent: dict(info) for agent in self.agents}

    def step(self, actions: ByAgent) -> tuple[ByAgent, ByAgent, ByAgent, ByAgent, ByAgent]:
        """Fly for one step. Every agent needs an action."""
        agents = self.agents
        if not agents:
            raise ResetNeeded("call reset() first")
        if set(actions) != set(agents):
            raise InputError(f"actions are needed for exactly {agents}, not for {list(actions)}")
        shape = self.action_space(agents[0]).shape or ()
        joint = np.concatenate([as_rows(actions[agent], shape, 1) for agent in agents])
        joint = joint.reshape(self._env.action_space.shape or ())
        self._state, reward, _, _, info = self._env.step(joint)
        rewards = self._rewards(reward)
        truncated = bool(self._env._worlds.state.users.steps[0] >= self._horizon)
        self.agents = [] if truncated else agents
        return (
            self._observations(),
            dict(zip(agents, rewards, strict=True)),
            dict.fromkeys(agents, False),
            dict.fromkeys(agents, truncated),
            {agent: dict(info) for agent in agents},
        )

    def state(self) -> Any:
        """The single environment's observation, for a central critic."""
        self._env._started()
        return deepcopy(self._state)

    def snapshot(self) -> Snapshot:
        """A copy of the present state."""
        return self._env.snapshot()

    def batch(self) -> Batch:
        """The present state as a ``Batch`` of one world."""
        return self._env.batch()

    def render(self) -> Any:
        return self._env.render()

    def close(self) -> None:
        self._env.close()

    def _problem(self) -> Problem:
        return self._env._problem()

    def _users_move(self) -> bool:
        return self._env._users_move()

    def _time_limit(self, outermost: Any) -> float:
        return self._horizon

    def _observations(self) -> ByAgent:
        return {
            agent: share_of(self._state, self.observation_spaces[agent], uav)
            for uav, agent in enumerate(self.possible_agents)
        }

    def _rewards(self, team_reward: float) -> list[float]:
        by_uav = uav_rewards(self._env)
        if by_uav is None and self._own_reward:
            by_uav = self._contributions()
        if by_uav is None:
            return [team_reward] * len(self.possible_agents)
        return list(by_uav[0].tolist())

    def _contributions(self) -> Any:
        """(1, M) the reward that would be lost without each UAV."""
        core, lost_mbps = self._env._core, self._env._worlds.contributions()
        if core.reward is None:
            return lost_mbps
        if core.scaling is not None:
            return lost_mbps / core.scaling.scale_mbps
        raise InputError(
            "reward='own' needs a reward_fn that gives (B, M), one for each UAV; this one gives "
            "one for each world"
        )
