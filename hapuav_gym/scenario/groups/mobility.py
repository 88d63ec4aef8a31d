"""How the users move."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from .base import NonNegative, Number, Plugin, Positive, Settings, Speed

READ_BY = {
    "crowd_speed_mps": ("crowds",),
    "walk_speed_mps": ("gauss-markov", "waypoint"),
    "walk_sigma_mps": ("crowds", "gauss-markov"),
    "walk_memory_s": ("crowds", "gauss-markov"),
}
"""The models of movement that read each setting."""


class MobilitySettings(Settings):
    """Mobility.

    Users walk by a model, or follow [a trace](your-data.md#long-traces).
    """

    mobility: Literal["static", "crowds", "gauss-markov", "waypoint"] | Plugin = Field(
        "static",
        description="`static`: nobody moves. `crowds`: each cluster drifts while its members walk "
        "about in it. `gauss-markov`: each user's velocity wanders about a mean. `waypoint`: each "
        "walks to one random point after another. Or a function. A trace in `users=` comes first.",
    )
    crowd_speed_mps: tuple[Speed, Speed] = Field(
        (1.0, 3.0), description="The range from which a crowd's speed is drawn."
    )
    walk_speed_mps: tuple[Speed, Speed] = Field(
        (0.5, 1.5),
        description="The range of a user's mean speed in `gauss-markov`, and of a leg's in "
        "`waypoint`.",
    )
    walk_sigma_mps: Annotated[Number, Field(ge=0, le=1000)] = Field(
        0.7, description="σ of the Gauss-Markov process: how far a velocity strays from its mean."
    )
    walk_memory_s: Positive = Field(
        10.0, description="τ of the Gauss-Markov process: for how long a velocity persists."
    )
    trace_start_s: NonNegative | tuple[NonNegative, NonNegative] | Literal["random"] | None = Field(
        None,
        description="Where in a trace an episode starts: a number, a range to draw from, or "
        "`random`. With none, it starts at 0.",
    )

    @model_validator(mode="after")
    def _check_speeds(self) -> Self:
        for name in ("crowd_speed_mps", "walk_speed_mps"):
            slowest, fastest = getattr(self, name)
            if slowest > fastest:
                raise ValueError(f"{name}={(slowest, fastest)} must be (slowest, fastest)")
        return self

    @model_validator(mode="after")
    def _check_trace_start(self) -> Self:
        if isinstance(self.trace_start_s, tuple):
            earliest_s, latest_s = self.trace_start_s
            if earliest_s > latest_s:
                raise ValueError(f"trace_start_s={self.trace_start_s} must be (earliest, latest)")
        return self

    def _unread(self) -> dict[str, str]:
        return {
            name: " or ".join(f"mobility={model!r}" for model in models)
            for name, models in READ_BY.items()
            if self.mobility not in models
        }
