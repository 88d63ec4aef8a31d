"""The names of a scenario's parts. A stored file holds these names, and never a part's code."""

from pydantic import BaseModel

from hapuav_gym import Scenario
from hapuav_gym.simulation import to_record


class PartNames(BaseModel, frozen=True):
    """Each is a built-in part's name, or ``<module.name>`` for a part of the user's own."""

    observation: str
    action: str
    reward_fn: str | None


def part_names(scenario: Scenario) -> PartNames:
    """The names of this scenario's observation, action and reward."""
    return PartNames.model_validate(to_record(scenario))


def has_own_reward(scenario: Scenario) -> bool:
    """Whether the reward is another than the task's. ``scaled`` is the task's, in other units."""
    return scenario.reward_fn not in (None, "scaled")


def short_name(name: str) -> str:
    """``positions``, for ``<mine.positions>``."""
    return name.strip("<>").rpartition(".")[2]


def set_option(setting: str, name: str) -> str:
    """The option that passes an own part again, such as ``--set action=FILE.py:ToPoint``."""
    return f"--set {setting}=FILE.py:{short_name(name)}"
