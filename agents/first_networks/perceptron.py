"""What a network of ours reads and what it steers, and the perceptrons that act on that."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from hapuav_gym.common import Floats32
from hapuav_gym.envs import LOCAL_VIEW

from ..layers import Activation, Arrays, Layers
from . import summary

Cues = Annotated[int, Field(ge=1, le=summary.MAX_CUES)]
DEFAULT_CUES = 5  # also that of a stored agent that names none


@dataclass(frozen=True)
class Encoding:
    """Turns UAVs' blocks into a network's input rows, and its outputs into velocities.

    ``shared`` steers one UAV by weighting the cues in a summary of its block. ``central`` steers
    all of its ``n_uavs`` from the whole observation. The others give one UAV's velocity from its
    block as it is.
    """

    kind: str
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


def encoding_for(kind: str, n_uavs: int, cues: int, block: int) -> Encoding:
    """That of a network of this kind, for a fleet of this size whose blocks have this length."""
    read = LOCAL_VIEW.size if kind in ("shared", "map") else block
    return Encoding(kind, n_uavs if kind == "central" else 1, cues, read)


@dataclass(frozen=True, eq=False)
class Perceptron:
    """A ``shared``, ``plain`` or ``central`` network with its weights. It acts with NumPy alone."""

    encoding: Encoding
    activation: Activation
    output: Literal["clip", "tanh"]
    arrays: Arrays

    @cached_property
    def _layers(self) -> Layers:
        return Layers(self.arrays, self.activation)

    def act(self, blocks: Floats32) -> Floats32:
        """(N, 3) the action of each UAV, for (N, length) blocks."""
        rows, cues = self.encoding.encode(blocks)
        values = self._layers(rows)
        values = np.tanh(values) if self.output == "tanh" else values.clip(-1, 1)
        return self.encoding.decode(values, cues).reshape(-1, 3)

    def check(self) -> None:
        """Raise a ``ValueError`` unless the arrays fit the network."""
        self._layers.check(self.encoding.n_inputs, self.encoding.n_outputs)

    def untrained(self, seed: int) -> "Perceptron":
        """The same network as training would start it."""
        arrays = self._layers.untrained(seed)
        return Perceptron(self.encoding, self.activation, self.output, arrays)
