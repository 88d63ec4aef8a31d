"""What a network reads and what it steers: the same in training and in use."""

from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Field

from hapuav_gym.common import Floats32
from hapuav_gym.envs import LOCAL_VIEW

from . import summary

Kind = Literal["shared", "plain", "central"]
Cues = Annotated[int, Field(ge=1, le=summary.MAX_CUES)]
DEFAULT_CUES = 5  # also that of a stored agent that names none


@dataclass(frozen=True)
class Network:
    """``shared`` steers one UAV by weighting the cues in a summary of its block.

    ``plain`` gives its velocity from the block itself. ``central`` steers all of its ``n_uavs``
    from the whole observation.
    """

    kind: Kind
    n_uavs: int  # that one pass steers
    cues: int = DEFAULT_CUES  # that ``shared`` weights

    @property
    def n_inputs(self) -> int:
        """The length of an input row."""
        return summary.SIZE if self.kind == "shared" else LOCAL_VIEW.size * self.n_uavs

    @property
    def n_outputs(self) -> int:
        """The length of an output row."""
        return self.cues + 1 if self.kind == "shared" else 3 * self.n_uavs

    def encode(self, observation: Floats32) -> tuple[Floats32, Floats32 | None]:
        """Input rows for any number of observations, and what ``decode`` needs to know of them."""
        rows = observation.reshape(-1, LOCAL_VIEW.size * self.n_uavs)
        return summary.summarise(rows) if self.kind == "shared" else (rows, None)

    def decode(self, outputs: Floats32, cues: Floats32 | None) -> Floats32:
        """The actions that output rows stand for."""
        return outputs if cues is None else summary.steer(outputs, cues)


def network_for(kind: Kind, n_uavs: int, cues: int) -> Network:
    """The network of this kind for a fleet of this size."""
    return Network(kind, n_uavs if kind == "central" else 1, cues)
