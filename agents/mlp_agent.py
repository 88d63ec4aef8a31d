"""A trained ``mlp`` as a policy. It finds own parts in the environment, and never in its file."""

from typing import Any

from hapuav_gym.common import InputError
from hapuav_gym.envs import is_own_part, worlds_behind
from hapuav_gym.policies import Policy

from .mlp import MlpActor, Space, describe_actions, describe_observations
from .parts import part_names, set_option, short_name
from .training_range import cautions


class MlpAgent(Policy):
    """Steers the whole fleet from the observation of its training, by the action of its training.

    Under PettingZoo it acts for each UAV, if its spaces are one UAV's, as they are under dispatch.
    It declares in ``settings`` those of the two that are built in and differ from the scenario's.
    """

    def __init__(self, actor: MlpActor, env: Any) -> None:
        super().__init__(env)
        self._agents: list[str] = list(getattr(env, "possible_agents", []))
        self._actor = actor
        # This tells ``evaluate`` that it gives the environment's own actions, not velocities.
        self.action_space = self._space(env, "action_space")
        self.settings = {}
        self.cautions = cautions(actor.design.origin, worlds_behind(env)[0])
        for setting in ("observation", "action"):
            self._find_part(setting)
        self._missing = dict(self.settings)
        if not self._missing:
            self._check_spaces(env)
            self._check_id(env)

    def _space(self, env: Any, name: str) -> Any:
        """That of one world, or of one PettingZoo agent."""
        if self._agents:
            return getattr(env, name)(self._agents[0])
        return getattr(env, f"single_{name}", getattr(env, name))

    def _find_part(self, setting: str) -> None:
        trained = getattr(self._actor.design.parts, setting)
        given = getattr(part_names(self._scenario), setting)
        if not is_own_part(trained):
            if given != trained:
                self.settings[setting] = trained
        elif not is_own_part(given):
            raise InputError(
                f"the agent was trained with the {setting} {trained}, and its file holds no code; "
                f"pass that again: {set_option(setting, trained)}, or "
                f"{setting}={short_name(trained)} in Python"
            )
        elif short_name(given) != short_name(trained):  # A file can be imported by several names.
            self.cautions.append(
                f"the agent was trained with the {setting} {trained}, and is given {given}."
            )

    def _check_spaces(self, env: Any) -> None:
        design = self._actor.design
        observations = self._space(env, "observation_space")
        advice = "use the parts, n_uavs and n_users of its training"
        if design.custom_id is not None:
            advice = f"it was trained on {design.custom_id}: --env FILE.py:{design.custom_id}"
        if self._agents and design.parts.action != "dispatch":
            advice = "it steers the whole fleet, so give it a single or a vector environment"
        for role, trained, given in (
            ("observation", design.observation_space, describe_observations(observations)),
            ("action", design.action_space, describe_actions(self.action_space)),
        ):
            if trained != given:
                raise InputError(
                    f"the agent's {role} is {_in_words(trained)}, and this environment's is "
                    f"{_in_words(given)}; {advice}"
                )

    def _check_id(self, env: Any) -> None:
        """Wrappers may change what the numbers mean, and leave their shapes alone."""
        trained = self._actor.design.custom_id
        members = getattr(env.unwrapped, "envs", None)
        spec = getattr(members[0] if isinstance(members, list) else env, "spec", None)
        if trained is not None and getattr(spec, "id", None) != trained:
            self.cautions.append(
                f"the agent was trained on {trained}, and needs what that adds to the environment."
            )

    def predict(
        self,
        observation: Any,
        state: Any = None,
        episode_start: Any = None,
        deterministic: bool = True,
    ) -> tuple[Any, None]:
        """The action for an observation, or the actions for a batch, or by agent. Never sampled."""
        if self._missing:
            needed = " and ".join(f"{name}={value!r}" for name, value in self._missing.items())
            raise InputError(f"the agent needs {needed}; pass that to gym.make")
        if isinstance(observation, dict) and any(agent in observation for agent in self._agents):
            return {agent: self._act(seen) for agent, seen in observation.items()}, None
        return self._act(observation), None

    def _act(self, observation: Any) -> Any:
        return self._actor.act(observation)


def _in_words(space: Space | dict[str, Space]) -> str:
    if isinstance(space, Space):
        return f"a {space}"
    return "a dict of " + ", ".join(f"{name} ({entry})" for name, entry in space.items())
