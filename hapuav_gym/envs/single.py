"""The Gymnasium environment."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import gymnasium as gym
import numpy as np

from ..errors import check_count, warn
from ..ids import usual_steps
from ..observations import take
from ..scenario import Scenario, ScenarioLike
from ..simulation.batch import Batch
from ..simulation.cautions import cautions, steps_in_trace, trace_cautions
from ..simulation.placement import Snapshot
from ..simulation.problem import Problem, episode_keys
from ..simulation.worlds import Worlds
from . import interface
from .core import make_cores
from .specs import KeepsSpec

if TYPE_CHECKING:
    from ..rendering.viewer import Viewer


class HapUavEnv(KeepsSpec, gym.Env[Any, Any]):
    """UAV relays that help a high-altitude platform (HAP) serve users on the ground.

    Observation: one block for each UAV, with its own state, its nearest neighbours, a map of the
    users near it and a radar of those beyond. ``observation="sites"`` adds an entry for each
    crowd, pad and other UAV; ``"compact"`` is a few dozen named values; ``"raw"`` is all positions.

    Action: a velocity (x, y, z) for each UAV as shares of full speed, held for one step; or one
    of seven moves, with ``action="discrete"``; or a site to fly to, with ``action="dispatch"``.

    Reward: the total throughput in Mbit/s after the move and the association, or with
    ``objective="fair"`` the step's share of the fair throughput; less any weight on power.

    ``observation=``, ``action=`` and ``reward_fn=`` also take parts of your own.

    Ending: never terminates; ``gym.make`` adds the time limit.

    Args:
        config: All of the others in one dict, as RLlib passes them. No wrapper is added then, so
            the environment keeps its own time limit: ``max_episode_steps``, or that of its preset.
        scenario: A preset's name, the path of a TOML file, a dict or a ``Scenario``.
        users: A file, an array or ``Users``, in place of a new layout at each reset.
        render_mode: ``"rgb_array"`` or ``"human"``.
        **settings: Any of ``Scenario``'s, on top of ``scenario``.
    """

    metadata: dict[str, Any] = {  # noqa: RUF012
        "render_modes": ["rgb_array", "human"],
        "render_fps": interface.RENDER_FPS,
    }

    _each_uav = False  # whether there is an agent on each UAV

    def __init__(
        self,
        config: Mapping[str, Any] | None = None,
        /,
        *,
        scenario: ScenarioLike = "paper",
        users: Any = None,
        render_mode: str | None = None,
        **settings: Any,
    ) -> None:
        self._horizon: int | None = None
        if config is not None:
            settings = dict(config) | settings
            scenario, users = settings.pop("scenario", scenario), settings.pop("users", users)
            render_mode = settings.pop("render_mode", render_mode)
            steps = settings.pop("max_episode_steps", usual_steps(scenario))
            self._horizon = check_count("max_episode_steps", steps)
        s, given = interface.configure(scenario, users, settings)
        warn(cautions(s, given))
        # The limit of ``gym.make`` is in a wrapper, and not in our spec. So without one of our own,
        # it shows only in ``step`` that an episode outlasts its trace.
        self._steps_before_caution = steps_in_trace(s, given) if self._horizon is None else np.inf
        if self._horizon is not None:
            warn(trace_cautions(s, given, self._horizon))
        interface.check_render_mode(render_mode, self.metadata["render_modes"])
        self.render_mode = render_mode
        self._cores = make_cores(s, given, [1], self._each_uav)
        self._core, self._worlds = self._cores[0], self._cores[0].worlds
        self.action_space = self._core.action.single_space
        self.observation_space = self._core.observation.single_space
        self._viewer: Viewer | None = None
        if render_mode is not None:
            from ..rendering import viewer

            self._viewer = viewer.Viewer(self._worlds, 0, interface.RENDER_FPS)

    @property
    def scenario(self) -> Scenario:
        """The settings, which are fixed at ``make``."""
        return self._worlds.scenario

    @property
    def observation_columns(self) -> tuple[str, ...] | None:
        """The name of each value in a UAV's block under ``observation="compact"``; else None."""
        return self._cores[0].observation.columns

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Any, dict[str, Any]]:
        """Start an episode on a new layout.

        Args:
            seed: Fixes this episode and those after it.
            options: May give this episode's ``users`` (U, 3) and ``uavs`` (M, 3), in metres.

        Returns:
            The first observation, and ``info``.
        """
        super().reset(seed=seed)
        self._core.reset(episode_keys([self.np_random]), options)
        return self._report()

    def step(self, action: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        """Move the users and the UAVs for one step, and then serve the users.

        Args:
            action: A member of ``action_space``. By default, each UAV's velocity (x, y, z) as
                shares of full speed.

        Returns:
            Gymnasium's ``(observation, reward, terminated, truncated, info)``.
        """
        core, worlds = self._core, self._worlds
        if not worlds.started:
            raise gym.error.ResetNeeded("call reset() first")
        reward = core.step_one(action)
        observation, info = self._report()
        steps = worlds.state.users.steps.item()
        if steps > self._steps_before_caution:
            self._steps_before_caution = np.inf
            warn(trace_cautions(worlds.scenario, worlds.given_users, steps))
        ended = self._horizon is not None and steps >= self._horizon
        return observation, reward, False, ended, info

    def snapshot(self) -> Snapshot:
        """A copy of the present state, as a ``Snapshot``: positions, rates and batteries."""
        return self._started().snapshot(0)

    def batch(self) -> Batch:
        """The present state as a ``Batch`` of one world, as parts of your own see it."""
        return Batch([self._started()])

    def render(self) -> Any:
        """The present state as an RGB array, or in a window in ``human`` mode."""
        if self._viewer is None:
            gym.logger.warn("render() needs a render_mode, given to gym.make")
            return None
        self._started()
        if self.render_mode == "human":
            self._viewer.show()
            return None
        return self._viewer.frame()

    def close(self) -> None:
        """Close the window, if there is one."""
        if self._viewer is not None:
            self._viewer.close()

    def _problem(self) -> Problem:
        return self._started().problem(0)

    def _users_move(self) -> bool:
        return self._started().state.mobility is not None

    def _time_limit(self, outermost: Any) -> float:
        return getattr(outermost.spec, "max_episode_steps", None) or self._horizon or np.inf

    def _started(self) -> Worlds:
        if not self._worlds.started:
            raise gym.error.ResetNeeded("call reset() first")
        return self._worlds

    def _report(self) -> tuple[Any, dict[str, Any]]:
        worlds = self._worlds
        if self._viewer is not None:
            self._viewer.follow()
            if self.render_mode == "human":
                self._viewer.show()
        state = worlds.state
        info = interface.as_info(state.service.totals.tolist()[0], state.fleet.total_power_w.item())
        observation = self._core.observe()
        return take(observation, 0) if isinstance(observation, dict) else observation[0], info
