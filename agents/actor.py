"""A trained network as plain arrays, with what is needed to read them. Its file holds no code."""

import json
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, Protocol

import numpy as np
from pydantic import BaseModel, PositiveFloat, PositiveInt

from hapuav_gym.common import MAX_FILE_BYTES, Floats32, InputError, atomic, check_format
from hapuav_gym.envs import LOCAL_VIEW

from .networks import DEFAULT_CUES, LEARNED, Cues, Kind, Network

FORMAT_VERSION = 2
"""Version 2 adds the networks ``map`` and ``sites``, and blocks with sites."""

Arrays = dict[str, Floats32]


class Design(BaseModel, frozen=True):
    """How to read an actor's weights."""

    network: Kind
    n_uavs: PositiveInt  # that one pass steers
    block: PositiveInt = LOCAL_VIEW.size  # the length that a perceptron reads of each UAV's block
    cues: Cues = DEFAULT_CUES
    activation: Literal["relu", "tanh"]
    output: Literal["clip", "tanh"]
    options: dict[str, int | bool] = {}  # of ``map`` and ``sites``
    speed_mps: PositiveFloat  # the metres in one step that an output of 1 meant in training
    climb_mps: PositiveFloat
    origin: dict[str, Any]  # for people: how it was trained

    @property
    def needs_sites(self) -> bool:
        """Whether it reads more than the local view."""
        return self.network == "sites" or self.block > LOCAL_VIEW.size


class Weights(Protocol):
    """A network that can act."""

    arrays: Arrays

    def act(self, blocks: Floats32) -> Floats32:
        """(N, 3) the action of each UAV, for (N, length) blocks."""

    def check(self) -> None:
        """Raise a ``ValueError`` unless the arrays fit the network."""

    def untrained(self, seed: int) -> "Weights":
        """The same network as training would start it."""


class Perceptron:
    """``weights_0`` (inputs, outputs), ``biases_0`` and so on. It acts with NumPy alone."""

    def __init__(self, design: Design, arrays: Arrays) -> None:
        self._design, self.arrays = design, arrays
        self._network = Network(design.network, design.n_uavs, design.cues, design.block)
        self._layers = [
            (arrays[f"weights_{i}"], arrays[f"biases_{i}"]) for i in range(len(arrays) // 2)
        ]

    def act(self, blocks: Floats32) -> Floats32:
        values, cues = self._network.encode(blocks)
        for weights, biases in self._layers[:-1]:
            values = np.dot(values, weights) + biases
            values = np.maximum(values, 0) if self._design.activation == "relu" else np.tanh(values)
        values = np.dot(values, self._layers[-1][0]) + self._layers[-1][1]
        values = np.tanh(values) if self._design.output == "tanh" else values.clip(-1, 1)
        return self._network.decode(values, cues).reshape(-1, 3)

    def check(self) -> None:
        width = self._network.n_inputs
        for weights, biases in self._layers:
            if biases.ndim != 1 or weights.shape != (width, len(biases)):
                raise ValueError("its layers do not fit together")
            width = len(biases)
        if width != self._network.n_outputs:
            raise ValueError("its last layer gives no action")

    def untrained(self, seed: int) -> "Perceptron":
        rng, arrays = np.random.default_rng(seed), dict(self.arrays)
        for i, (weights, biases) in enumerate(self._layers):
            gain = 0.01 if i == len(self._layers) - 1 else np.sqrt(2)  # as in SB3's PPO
            drawn = rng.normal(0, gain / np.sqrt(max(weights.shape)), weights.shape)
            arrays |= {f"weights_{i}": drawn.astype(np.float32), f"biases_{i}": 0 * biases}
        return Perceptron(self._design, arrays)


@dataclass(frozen=True, eq=False)
class Actor:
    """A design with its weights."""

    design: Design
    weights: Weights


def make_actor(design: Design, arrays: Arrays) -> Actor:
    """Only ``map`` and ``sites`` import PyTorch."""
    if design.network not in LEARNED:
        return Actor(design, Perceptron(design, arrays))
    from .learned.actor import TorchNetwork

    return Actor(design, TorchNetwork(design.network, design.options, arrays))


def save_actor(actor: Actor, path: Path) -> None:
    """Write an ``.npz`` file atomically, in the oldest format that can hold it."""
    design = actor.design
    version = FORMAT_VERSION if design.network in LEARNED or design.needs_sites else 1
    settings = json.dumps({"format_version": version, **design.model_dump()})
    arrays: dict[str, Any] = {"settings": np.array(settings), **actor.weights.arrays}
    with atomic(path) as partial:
        np.savez_compressed(partial, **arrays)


def load_actor(path: Path) -> Actor:
    """Read what ``save_actor`` wrote."""
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
                raise InputError(f"{path} is too large for an agent's file")
        with np.load(path, allow_pickle=False) as stored:
            settings = json.loads(str(stored["settings"]))
            check_format(settings, FORMAT_VERSION, path)
            arrays = {
                name: stored[name].astype(np.float32) for name in stored if name != "settings"
            }
        if not all(np.isfinite(each).all() for each in arrays.values()):
            raise ValueError("its weights are not finite")
        actor = make_actor(Design(**settings), arrays)
        actor.weights.check()
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, ValueError, KeyError, EOFError) as error:
        cause = " ".join(str(error).splitlines()[:2])
        raise InputError(f"{path} is not an agent's file, or is damaged: {cause}") from error
    return actor
