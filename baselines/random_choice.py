"""The policy ``random-choice``: the control for whatever an agent has learned to choose."""

from copy import deepcopy
from typing import Any

from gymnasium import spaces
from gymnasium.vector.utils import batch_space

from hapuav_gym.policies import Policy


class RandomChoice(Policy):
    """Draws from the environment's own space of actions, whatever they mean."""

    def __init__(self, env: Any, seed: int) -> None:
        super().__init__(env)
        self.settings = {}
        self._joint_space: spaces.Space[Any]
        if hasattr(env, "possible_agents"):
            by_agent = {agent: env.action_space(agent) for agent in env.possible_agents}
            self.action_space = by_agent[env.possible_agents[0]]
            self._joint_space = spaces.Dict(deepcopy(by_agent))
        elif self._is_single:
            self.action_space = env.action_space
            self._joint_space = deepcopy(env.action_space)
        else:  # SB3's vector environments show the space of one world.
            self.action_space = getattr(env, "single_action_space", env.action_space)
            self._joint_space = batch_space(deepcopy(self.action_space), env.num_envs)
        self._joint_space.seed(seed)

    def predict(
        self,
        observation: Any,
        state: Any = None,
        episode_start: Any = None,
        deterministic: bool = True,
    ) -> tuple[Any, None]:
        """The next draw for every world or agent. The seed fixes the series."""
        return self._act(observation), None

    def _act(self, observation: Any) -> Any:
        return self._joint_space.sample()


def random_choice(env: Any, seed: int) -> Policy:
    """A uniform draw from the action space at each step.

    Args:
        env: The environment to act in, with any action.
        seed: Fixes the draws.

    Returns:
        A policy that never looks at the observation.
    """
    return RandomChoice(env, seed)
