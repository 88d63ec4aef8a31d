"""An environment as a value: all that is needed to make it again, here or on another machine."""

import math
import warnings
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self, cast

import gymnasium as gym
from gymnasium.envs.registration import EnvSpec
from gymnasium.vector import AutoresetMode, SyncVectorEnv

from ..errors import Caution, InputError, among, check_count
from ..ids import IDS, usual_steps
from ..models.channels.base import has_fading
from ..models.mobility import users_move
from ..models.objectives import Conditions, Objective, Score, objective_class
from ..scenario import Scenario, ScenarioLike, to_record
from ..simulation.cautions import cautions, trace_cautions
from ..userdata import Users
from ..utils.references import load_source
from .custom import CustomEnv, creator_of
from .interface import configure
from .single import HapUavEnv
from .specs import is_plain, registered
from .vector import HapUavVectorEnv


@dataclass(frozen=True)
class Task:
    """An id with its resolved settings."""

    env_id: str
    scenario: Scenario
    users: Users | None
    max_episode_steps: int
    custom: CustomEnv | None = None  # if the id is a subclass, or has wrappers

    @classmethod
    def of(cls, env_id: str = "HapUav-v0", /, **arguments: Any) -> Self:
        """The task of what ``gym.make`` takes. An id ``source:Name-v0`` runs that source first."""
        source = str(env_id).rpartition(":")[0]
        if source:
            load_source(source)
        spec = registered(env_id)
        for name in ("scenario", "users", "max_episode_steps"):
            if arguments.get(name) is None:
                arguments.pop(name, None)
        own = {name: value for name, value in spec.kwargs.items() if name != "render_mode"}
        steps = spec.max_episode_steps or usual_steps(own.get("scenario"))
        arguments = {"max_episode_steps": steps, **arguments}
        if is_plain(spec):
            return cls._resolved(spec.id, **own | arguments)
        _check_is_ours(spec)
        return cls._of_custom(CustomEnv.of(spec, arguments))

    @classmethod
    def _of_custom(cls, custom: CustomEnv) -> Self:
        """Only the environment itself knows which settings it ends up with."""
        steps = check_count("max_episode_steps", custom.arguments["max_episode_steps"])
        with custom.make() as env:
            bare = env.unwrapped
        if not isinstance(bare, HapUavEnv):
            raise _foreign(custom.spec)
        asked = {k: v for k, v in custom.arguments.items() if k in Scenario.model_fields}
        for name, value in bare.scenario.replace(**asked):
            if value != getattr(bare.scenario, name):
                raise InputError(
                    f"{custom.spec.id} ignores {name}={value!r}; let its class pass **kwargs on "
                    "to HapUavEnv"
                )
        return cls(custom.spec.id, bare.scenario, bare._worlds.given_users, steps, custom)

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
        name, steps = str(record["env_id"]).rpartition(":")[2], record["max_episode_steps"]
        if not record.get("custom"):
            return cls._resolved(name, steps, record["scenario"], users)
        if name not in gym.registry:
            raise InputError(
                f"the environment {name} is your own code, which a stored file never runs; "
                f"register it again, or give a command --env FILE.py:{name}"
            )
        task = cls.of(name, users=users, max_episode_steps=steps)
        now = to_record(task.scenario)
        return task.replace(**{k: v for k, v in record["scenario"].items() if now.get(k) != v})

    @property
    def is_custom(self) -> bool:
        """Whether the id is a subclass of our environment, or has wrappers."""
        return self.custom is not None

    def bare(self) -> Self:
        """The same world in the plain environment."""
        return replace(self, custom=None)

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
            has_traffic=s.has_traffic,
            weighs_energy=s.energy_weight_mbps_per_w > 0,
        )

    @property
    def score(self) -> Score:
        """The measure that ranks policies on this task."""
        return self.objective.score(self.conditions)

    @property
    def cautions(self) -> list[str]:
        """What a user should know of these settings."""
        s, users = self.scenario, self.users
        return cautions(s, users) + trace_cautions(s, users, self.max_episode_steps)

    def over_the_whole_trace(self) -> Self:
        """With episodes from all of a trace that outlasts one, unless the task says otherwise."""
        s, duration_s = self.scenario, self.users.duration_s if self.users else 0.0
        latest_s = duration_s - self.max_episode_steps * s.step_s
        if latest_s > 0 and s.trace_start_s is None:
            return self.replace(trace_start_s=(0, latest_s))
        return self

    def replace(self, **settings: Any) -> Self:
        """The task with other settings, ``max_episode_steps`` among them."""
        wanted = self._resolved(self.env_id, **self.arguments() | settings)
        if self.custom is None:
            return wanted
        before, after = self._flat(), wanted._flat()
        changes = {name: after[name] for name in after if after[name] != before[name]}
        if wanted.users is not self.users:
            changes["users"] = wanted.users
        if not changes:
            return self
        return self._of_custom(self.custom.replace(**changes))

    def _flat(self) -> dict[str, Any]:
        return {**dict(self.scenario), "max_episode_steps": self.max_episode_steps}

    def arguments(self) -> dict[str, Any]:
        """The keyword arguments for ``gym.make`` and ``gym.make_vec``."""
        steps = self.max_episode_steps
        return {"scenario": self.scenario, "users": self.users, "max_episode_steps": steps}

    def make(self, render_mode: str | None = None) -> gym.Env[Any, Any]:
        """A single environment. It leaves the ``cautions`` to the caller."""
        env = self.custom.make(render_mode) if self.custom else self._make_plain(render_mode)
        cast(HapUavEnv, env.unwrapped)._steps_before_caution = math.inf
        return env

    def _make_plain(self, render_mode: str | None) -> gym.Env[Any, Any]:
        with warnings.catch_warnings(action="ignore", category=Caution):
            known = self.env_id if self.env_id in IDS else next(iter(IDS))  # A worker lacks others.
            parts = {name: getattr(self.scenario, name) for name in IDS[known].parts}
            return gym.make(known, render_mode=render_mode, **self.arguments(), **parts)

    def make_vec(self, num_envs: int, **options: Any) -> Any:
        """A vector environment: native unless the id is custom. It leaves out the ``cautions``."""
        if self.custom is not None:
            make = partial(self.make, options.get("render_mode"))
            mode = AutoresetMode(options.get("autoreset_mode", AutoresetMode.NEXT_STEP))
            return SyncVectorEnv([make] * num_envs, autoreset_mode=mode)
        with warnings.catch_warnings(action="ignore", category=Caution):
            return HapUavVectorEnv(num_envs, **self.arguments(), **options)

    def record(self) -> dict[str, Any]:
        """Plain JSON values that describe the task. Given users stand as their count."""
        record = {
            "env_id": self.env_id,
            "max_episode_steps": self.max_episode_steps,
            "given_users": None if self.users is None else len(self.users),
            "scenario": to_record(self.scenario),
        }
        return record | {"custom": True} if self.is_custom else record


def _check_is_ours(spec: EnvSpec) -> None:
    """Refuse another package's id, if that shows without making its environment."""
    try:
        creator = creator_of(spec)
    except (ImportError, gym.error.DependencyNotInstalled) as error:
        raise _foreign(spec) from error
    if isinstance(creator, type) and not issubclass(creator, HapUavEnv | gym.Wrapper):
        raise _foreign(spec)


def _foreign(spec: EnvSpec) -> InputError:
    return InputError(f"another package's environment {spec.id!r}; {among(spec.id, IDS)}")
