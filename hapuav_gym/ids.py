"""The registered environments. A change to an id's dynamics, spaces or reward needs a new id."""

import gymnasium as gym

ENTRY_POINT = "hapuav_gym.envs.single:HapUavEnv"
IDS = {
    "HapUav-v0": ("paper", 100),
    "HapUavMobile-v0": ("mobile", 200),
    "HapUavUrban-v0": ("urban", 200),
    "HapUavRelief-v0": ("relief", 180),
}
"""Each id's preset and the steps of its episodes."""


def register_ids() -> None:
    """Make the ids known to ``gym.make`` and ``gym.make_vec``."""
    for env_id, (scenario, steps) in IDS.items():
        gym.register(
            env_id,
            entry_point=ENTRY_POINT,
            vector_entry_point="hapuav_gym.envs.vector:HapUavVectorEnv",
            max_episode_steps=steps,
            kwargs={"scenario": scenario},
        )


def usual_steps(scenario: object) -> int:
    """The length of an episode where nobody has set one: that of the preset's id, or else 100."""
    return next((steps for preset, steps in IDS.values() if preset == scenario), 100)
