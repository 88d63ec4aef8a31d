"""What every policy offers."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np

from ..actions import nearest_moves
from ..envs.access import is_single, worlds_behind
from ..errors import InputError


class Policy(ABC):
    """A policy for one environment, single or vector, with Stable-Baselines3's ``predict``.

    Args:
        env: The environment that it acts in.
        settings: What it must be evaluated under, such as its ``association`` rule.
    """

    def __init__(self, env: Any, settings: dict[str, Any] | None = None) -> None:
        self._batches = worlds_behind(env)
        self._scenario = self._batches[0].scenario
        self._is_single = is_single(env)
        self.settings: dict[str, Any] = dict(settings or {})
        if self._scenario.action != "continuous":
            self.settings = {"action": "continuous"} | self.settings
        self.cautions: list[str] = []  # why it may do badly here

    @property
    def association(self) -> Any:
        """The rule that it declares, or else the environment's."""
        return self.settings.get("association", self._scenario.association)

    def predict(
        self,
        observation: Any,
        state: Any = None,
        episode_start: Any = None,
        deterministic: bool = True,
    ) -> tuple[Any, None]:
        """The action for an observation, or the actions for a batch of them. Never sampled.

        If the environment has discrete moves, each UAV makes the one nearest to its velocity. The
        observations of a PettingZoo environment, by agent, give actions by agent.
        """
        s = self._scenario
        if isinstance(observation, dict) and "uav_0" in observation:
            own = [observation[f"uav_{m}"] for m in range(s.n_uavs)]
            is_blocks = isinstance(s.observation, str) and not isinstance(own[0], dict)
            joint = self.predict(np.concatenate(own) if is_blocks else own[0])[0]
            each = joint.reshape(-1, 3) if s.action == "continuous" else joint
            return {f"uav_{m}": action for m, action in enumerate(each)}, None
        if s.action not in ("continuous", "discrete"):
            raise InputError(
                "this policy gives velocities, and this environment has an action of your own; "
                "make it with action='continuous', as evaluate does"
            )
        actions = self._act(observation).astype(np.float32, copy=False)
        if s.action == "discrete":
            actions = nearest_moves(actions.reshape(-1, 3))
        return actions.reshape(*self._leading_shape(observation), -1), None

    def _leading_shape(self, observation: Any) -> tuple[int, ...]:
        """That of a built-in observation, which may be a batch; or else that of the worlds."""
        if isinstance(self._scenario.observation, str):
            part = observation["uavs"] if isinstance(observation, dict) else observation
            return np.shape(part)[:-1]
        return () if self._is_single else (sum(worlds.n_worlds for worlds in self._batches),)

    @abstractmethod
    def _act(self, observation: Any) -> Any:
        """The actions of every UAV of every world, in that order and in any shape."""


PolicyFactory = Callable[[Any, int], Policy]
"""Makes a policy from an environment and a seed. It pickles, with all the data that it needs."""
