"""The registered environments. A change to an id's dynamics, spaces or reward needs a new id."""

from collections.abc import Mapping
from typing import NamedTuple

import gymnasium as gym


class Id(NamedTuple):
    """What an id stands for."""

    preset: str
    steps: int  # of an episode
    parts: Mapping[str, str] = {}  # in place of the preset's observation, action and reward


ENTRY_POINT = "hapuav_gym.envs.single:HapUavEnv"

_COMPACT = {"observation": "compact", "reward_fn": "scaled"}
_DISPATCH = _COMPACT | {"action": "dispatch"}
IDS = {
    "HapUav-v0": Id("paper", 100),
    "HapUavMobile-v0": Id("mobile", 200),
    "HapUavUrban-v0": Id("urban", 200),
    "HapUavRelief-v0": Id("relief", 180),
    "HapUavTraffic-v0": Id("traffic", 180),
    # The same worlds and scores, for stock algorithms.
    "HapUavCompact-v0": Id("paper", 100, _COMPACT),
    "HapUavReliefDispatch-v0": Id("relief", 180, _DISPATCH),
    "HapUavTrafficDispatch-v0": Id("traffic", 180, _DISPATCH),
}


def register_ids() -> None:
    """Make the ids known to ``gym.make`` and ``gym.make_vec``."""
    for env_id, meaning in IDS.items():
        gym.register(
            env_id,
            entry_point=ENTRY_POINT,
            vector_entry_point="hapuav_gym.envs.vector:HapUavVectorEnv",
            max_episode_steps=meaning.steps,
            kwargs={"scenario": meaning.preset, **meaning.parts},
        )


def usual_steps(scenario: object) -> int:
    """The length of an episode where nobody has set one: that of the preset's id, or else 100."""
    return next((each.steps for each in IDS.values() if each.preset == scenario), 100)
