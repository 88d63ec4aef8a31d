"""What every policy offers."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import gymnasium as gym
import numpy as np

from ..actions import Dispatch, nearest_moves
from ..envs.access import cores_behind, is_single
from ..errors import InputError
from ..scenario import is_own_part
from ..utils.arrays import Floats
from .dispatching import nearest_choices


class Policy(ABC):
    """A policy for one environment, single or vector, with Stable-Baselines3's ``predict``.

    Args:
        env: The environment that it acts in.
        settings: What it must be evaluated under, such as its ``association`` rule.
    """

    def __init__(self, env: Any, settings: dict[str, Any] | None = None) -> None:
        self._cores = cores_behind(env)
        self._batches = [core.worlds for core in self._cores]
        self._scenario = self._batches[0].scenario
        self._is_single = is_single(env)
        self.settings: dict[str, Any] = dict(settings or {})
        if is_own_part(self._scenario.action):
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

        If the environment has discrete moves, each UAV makes the one nearest to its velocity. Under
        ``dispatch`` it picks the choice nearest to its target. The observations of a PettingZoo
        environment, by agent, give actions by agent.

        Args:
            observation: What the environment last returned.
            state: Not used. It is there for SB3's callers, as the next two are.
            episode_start: Not used.
            deterministic: Not used.

        Returns:
            The action, and None in place of a recurrent network's state.

        Raises:
            InputError: The environment takes an action that this policy cannot give.
        """
        kind_of_action = self._scenario.action
        if isinstance(observation, dict) and "uav_0" in observation:
            return self._actions_by_agent(observation), None
        if kind_of_action == "dispatch":
            return self._choices(), None
        if is_own_part(kind_of_action):
            raise InputError(
                "this policy gives velocities, and this environment has an action of your own; "
                "make it with action='continuous', as evaluate does"
            )
        actions = self._act(observation).astype(np.float32, copy=False)
        if kind_of_action == "discrete":
            actions = nearest_moves(actions.reshape(-1, 3))
        return actions.reshape(*self._leading_shape(observation), -1), None

    def _actions_by_agent(self, observations: dict[str, Any]) -> dict[str, Any]:
        """For PettingZoo: join the agents' observations, act once, and split the action."""
        scenario = self._scenario
        by_uav = [observations[f"uav_{m}"] for m in range(scenario.n_uavs)]
        are_blocks = isinstance(scenario.observation, str) and not isinstance(by_uav[0], dict)
        joint, _ = self.predict(np.concatenate(by_uav) if are_blocks else by_uav[0])
        actions = joint.reshape(-1, 3) if scenario.action == "continuous" else joint
        return {f"uav_{m}": action for m, action in enumerate(actions)}

    def _choices(self) -> Any:
        """The action under ``dispatch``."""
        if not all(worlds.started for worlds in self._batches):
            raise gym.error.ResetNeeded("reset the policy's environment first")
        choices = []
        for core, targets_m in zip(self._cores, self._targets_by_batch_m(), strict=True):
            assert isinstance(core.action, Dispatch)
            choices.append(nearest_choices(core.action, targets_m))
        return choices[0][0] if self._is_single else np.concatenate(choices)

    def _targets_by_batch_m(self) -> list[Floats]:
        """(B, M, 3) where the UAVs of each batch of worlds are to go, if the policy can tell."""
        raise InputError(
            "this policy gives only velocities, and action='dispatch' asks for a site to fly to; "
            "use the task's own id, such as HapUavRelief-v0, and leave its action alone: a "
            "comparison there lets each policy keep its own"
        )

    def _leading_shape(self, observation: Any) -> tuple[int, ...]:
        """The actions' batch shape: that of a built-in observation, or else that of the worlds."""
        if isinstance(self._scenario.observation, str):
            part = observation["uavs"] if isinstance(observation, dict) else observation
            return np.shape(part)[:-1]
        return () if self._is_single else (sum(worlds.n_worlds for worlds in self._batches),)

    @abstractmethod
    def _act(self, observation: Any) -> Any:
        """The actions of every UAV of every world, in that order and in any shape."""


PolicyFactory = Callable[[Any, int], Policy]
"""Makes a policy from an environment and a seed. It pickles, with all the data that it needs."""
