"""How an agent sees and acts."""

from typing import Literal

from pydantic import Field

from .base import Settings


class AgentSettings(Settings):
    """The agent.

    See [the observation](environments.md#the-observation) and [a step](environments.md#a-step).
    """

    observation: Literal["local", "sites", "raw"] = Field(
        "local", description="What an agent sees: `local`, `sites` or `raw`."
    )
    action: Literal["continuous", "discrete"] = Field(
        "continuous",
        description="How an agent steers each UAV: `continuous`, by a velocity, or `discrete`, by "
        "one of a few moves.",
    )
