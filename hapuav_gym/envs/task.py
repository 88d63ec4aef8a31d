"""An environment as a value: all that is needed to make it again, here or on another machine."""

import warnings
from dataclasses import dataclass
from typing import Any, Self

import gymnasium as gym

from ..errors import Caution, check_count
from ..ids import IDS
from ..models.channels.base import has_fading
from ..models.mobility import users_move
from ..models.objectives import Conditions, Objective, Score, objective_class
from ..scenario import Scenario, ScenarioLike, to_record
from ..simulation.cautions import cautions
from ..userdata import Users
from .interface import configure
from .specs import registered
from .vector import HapUavVectorEnv


@dataclass(frozen=True)
class Task:
    """An id with its resolved settings."""

    env_id: str
    scenario: Scenario
    users: Users | None
    max_episode_steps: int

    @classmethod
    def of(cls, env_id: str = "HapUav-v0", /, **arguments: Any) -> Self:
        """The task of the arguments that ``gym.make`` takes."""
        name, own = registered(env_id)
        unset = [
            key for key in ("scenario", "users", "max_episode_steps") if arguments.get(key) is None
        ]
        return cls._resolved(name, **own | {k: v for k, v in arguments.items() if k not in unset})

    @classmethod
    def _resolved(
        cls,
        name: str,
        /,
        max_episode_steps: int,
        scenario: ScenarioLike = "paper",
        users: Any = None,
        **settings: Any,
    ) -> Self:
        steps = check_count("max_episode_steps", max_episode_steps)
        return cls(name, *configure(scenario, users, settings), steps)

    @classmethod
    def from_record(cls, record: dict[str, Any], users: Users | None) -> Self:
        """The task of a ``record``, which holds neither users nor Python functions."""
        return cls._resolved(
            record["env_id"], record["max_episode_steps"], record["scenario"], users
        )

    @property
    def users_move(self) -> bool:
        """Whether they walk or follow a trace."""
        return users_move(self.scenario, self.users)

    @property
    def objective(self) -> type[Objective]:
        """What the task asks for."""
        return objective_class(self.scenario.objective)

    @property
    def conditions(self) -> Conditions:
        """What the objective's score and baselines depend on."""
        s = self.scenario
        return Conditions(
            users_move=self.users_move,
            links_fade=has_fading(s),
            has_batteries=s.battery_wh is not None,
            weighs_energy=s.energy_weight_mbps_per_w > 0,
        )

    @property
    def score(self) -> Score:
        """The measure that ranks policies on this task."""
        return self.objective.score(self.conditions)

    @property
    def cautions(self) -> list[str]:
        """What a user should know of these settings."""
        return cautions(self.scenario, self.users)

    def over_the_whole_trace(self) -> Self:
        """With episodes from all of a trace that outlasts one, unless the task says otherwise."""
        s, duration_s = self.scenario, self.users.duration_s if self.users else 0.0
        latest_s = duration_s - self.max_episode_steps * s.step_s
        return (
            self.replace(trace_start_s=(0, latest_s))
            if latest_s > 0 and s.trace_start_s is None
            else self
        )

    def replace(self, **settings: Any) -> Self:
        """The task with other settings, ``max_episode_steps`` among them."""
        return self._resolved(self.env_id, **self.arguments() | settings)

    def arguments(self) -> dict[str, Any]:
        """The keyword arguments for ``gym.make`` and ``gym.make_vec``."""
        steps = self.max_episode_steps
        return {"scenario": self.scenario, "users": self.users, "max_episode_steps": steps}

    def make(self, render_mode: str | None = None) -> gym.Env[Any, Any]:
        """A single environment. It leaves the ``cautions`` to the caller."""
        with warnings.catch_warnings(action="ignore", category=Caution):
            known = self.env_id if self.env_id in IDS else next(iter(IDS))  # A worker lacks others.
            return gym.make(known, render_mode=render_mode, **self.arguments())

    def make_vec(self, num_envs: int, **options: Any) -> HapUavVectorEnv:
        """A native vector environment. It leaves the ``cautions`` to the caller."""
        with warnings.catch_warnings(action="ignore", category=Caution):
            return HapUavVectorEnv(num_envs, **self.arguments(), **options)

    def record(self) -> dict[str, Any]:
        """Plain JSON values that describe the task. Given users stand as their count."""
        return {
            "env_id": self.env_id,
            "max_episode_steps": self.max_episode_steps,
            "given_users": None if self.users is None else len(self.users),
            "scenario": to_record(self.scenario),
        }
