"""What a network reads and what it steers: the same in training and in use."""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from hapuav_gym.common import Floats32
from hapuav_gym.envs import LOCAL_VIEW

from . import summary

Kind = Literal["map", "sites", "shared", "plain", "central"]
LEARNED = ("map", "sites")  # those in ``learned/``; the others are perceptrons
Cues = Annotated[int, Field(ge=1, le=summary.MAX_CUES)]
DEFAULT_CUES = 5  # also that of a stored agent that names none


@dataclass(frozen=True)
class Network:
    """``shared`` steers one UAV by weighting the cues in a summary of its block.

    ``central`` steers all of its ``n_uavs`` from the whole observation. The others give one UAV's
    velocity from its block.
    """

    kind: Kind
    n_uavs: int  # that one pass steers
    cues: int = DEFAULT_CUES  # that ``shared`` weights
    block: int = LOCAL_VIEW.size  # the length that it reads of each block

    @property
    def n_inputs(self) -> int:
        """The length of an input row."""
        return summary.SIZE if self.kind == "shared" else self.block * self.n_uavs

    @property
    def n_outputs(self) -> int:
        """The length of an output row."""
        return self.cues + 1 if self.kind == "shared" else 3 * self.n_uavs

    def encode(self, blocks: Floats32) -> tuple[Floats32, Floats32 | None]:
        """Input rows for (N, length) blocks, and what ``decode`` needs to know of them."""
        rows = np.ascontiguousarray(blocks[:, : self.block]).reshape(-1, self.block * self.n_uavs)
        return summary.summarise(rows) if self.kind == "shared" else (rows, None)

    def decode(self, outputs: Floats32, cues: Floats32 | None) -> Floats32:
        """The actions that output rows stand for."""
        return outputs if cues is None else summary.steer(outputs, cues)


def network_for(kind: Kind, n_uavs: int, cues: int, block: int) -> Network:
    """The network of this kind for a fleet of this size, whose blocks have this length."""
    read = LOCAL_VIEW.size if kind in ("shared", "map") else block
    return Network(kind, n_uavs if kind == "central" else 1, cues, read)
