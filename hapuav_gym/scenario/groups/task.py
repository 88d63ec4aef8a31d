"""What counts as doing well."""

from typing import Literal

from pydantic import Field

from .base import Count, NonNegative, Positive, Settings


class TaskSettings(Settings):
    """The task.

    The relief task has [the fair reward](relief.md#the-reward).
    """

    objective: Literal["throughput", "fair", "delay"] = Field(
        "throughput",
        description="The reward, and what planners maximise. `throughput`: the sum of the users' "
        "rates. `fair`: the rise in the geometric mean of their data, times their number. "
        "`delay`: the data that is delivered, with the mean delay as the score.",
    )
    energy_weight_mbps_per_w: NonNegative = Field(
        0.0, description="What the reward loses for each watt of propulsion."
    )
    replan_steps: Count = Field(
        10,
        description="The steps between a planner's plans, where users move or the objective "
        "is `fair`, or there is traffic.",
    )
    coverage_mbps: Positive = Field(
        1.0, description="The rate that a user's link must be able to carry, to count as covered."
    )
