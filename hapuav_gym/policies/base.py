"""What every policy offers."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np

from ..envs.access import worlds_behind
from ..envs.interface import MOVES


class Policy(ABC):
    """A policy for one environment, single or vector, with Stable-Baselines3's ``predict``.

    Args:
        env: The environment that it acts in.
        settings: What it must be evaluated under, such as its ``association`` rule.
    """

    def __init__(self, env: Any, settings: dict[str, Any] | None = None) -> None:
        self._batches = worlds_behind(env)
        self._scenario = self._batches[0].scenario
        self._discrete = self._scenario.action == "discrete"
        self.settings: dict[str, Any] = ({"action": "continuous"} if self._discrete else {}) | (
            settings or {}
        )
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
        if isinstance(observation, dict) and "uav_0" in observation:
            own = [observation[f"uav_{m}"] for m in range(self._scenario.n_uavs)]
            joint = self.predict(own[0] if isinstance(own[0], dict) else np.concatenate(own))[0]
            each = joint if self._discrete else joint.reshape(-1, 3)
            return {f"uav_{m}": action for m, action in enumerate(each)}, None
        part = observation["uavs"] if isinstance(observation, dict) else observation
        actions = self._act(observation).astype(np.float32, copy=False)
        if self._discrete:
            actions = ((actions.reshape(-1, 1, 3) - MOVES) ** 2).sum(axis=2).argmin(axis=1)
        return actions.reshape((*np.shape(part)[:-1], -1)), None

    @abstractmethod
    def _act(self, observation: Any) -> Any:
        """The actions of every UAV of every world, in that order and in any shape."""


PolicyFactory = Callable[[Any, int], Policy]
"""Makes a policy from an environment and a seed. It pickles, with all the data that it needs."""
