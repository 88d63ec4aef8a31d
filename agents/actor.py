"""A trained network as plain arrays: it acts with NumPy alone, and its file holds no code."""

import json
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np
from pydantic import BaseModel, PositiveFloat, PositiveInt

from hapuav_gym.common import MAX_FILE_BYTES, Floats32, InputError, atomic, check_format

from .networks import DEFAULT_CUES, Cues, Kind, Network

FORMAT_VERSION = 1


class Design(BaseModel, frozen=True):
    """How to read an actor's weights."""

    network: Kind
    n_uavs: PositiveInt  # that one pass steers
    cues: Cues = DEFAULT_CUES
    activation: Literal["relu", "tanh"]
    output: Literal["clip", "tanh"]
    speed_mps: PositiveFloat  # what an output of 1 meant in training
    climb_mps: PositiveFloat
    origin: dict[str, Any]  # for people: how it was trained


@dataclass(frozen=True, eq=False)
class Actor:
    """A multi-layer perceptron."""

    design: Design
    layers: list[tuple[Floats32, Floats32]]  # weights (inputs, outputs) and biases

    @property
    def network(self) -> Network:
        """What it reads and steers."""
        return Network(self.design.network, self.design.n_uavs, self.design.cues)

    def act(self, observation: Floats32) -> Floats32:
        """(N, 3) the action of each UAV in any number of observations."""
        network, relu = self.network, self.design.activation == "relu"
        values, cues = network.encode(observation)
        for weights, biases in self.layers[:-1]:
            values = np.dot(values, weights) + biases
            values = np.maximum(values, 0) if relu else np.tanh(values)
        values = np.dot(values, self.layers[-1][0]) + self.layers[-1][1]
        values = np.tanh(values) if self.design.output == "tanh" else values.clip(-1, 1)
        return network.decode(values, cues).reshape(-1, 3)


def save_actor(actor: Actor, path: Path) -> None:
    """Write an ``.npz`` file atomically."""
    settings = json.dumps({"format_version": FORMAT_VERSION, **actor.design.model_dump()})
    arrays: dict[str, Any] = {"settings": np.array(settings)}
    for index, (weights, biases) in enumerate(actor.layers):
        arrays |= {f"weights_{index}": weights, f"biases_{index}": biases}
    with atomic(path) as partial:
        np.savez_compressed(partial, **arrays)


def load_actor(path: Path) -> Actor:
    """Read what ``save_actor`` wrote."""
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
                raise InputError(f"{path} is too large for an agent's file")
        with np.load(path, allow_pickle=False) as arrays:
            settings = json.loads(str(arrays["settings"]))
            check_format(settings, FORMAT_VERSION, path)
            layers = [
                (
                    arrays[f"weights_{i}"].astype(np.float32),
                    arrays[f"biases_{i}"].astype(np.float32),
                )
                for i in range(len(arrays) // 2)
            ]
        actor = Actor(Design(**settings), layers)
        _check_shapes(actor)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, ValueError, KeyError, EOFError) as error:
        cause = " ".join(str(error).splitlines()[:2])
        raise InputError(f"{path} is not an agent's file, or is damaged: {cause}") from error
    return actor


def _check_shapes(actor: Actor) -> None:
    width = actor.network.n_inputs
    for weights, biases in actor.layers:
        if biases.ndim != 1 or weights.shape != (width, len(biases)):
            raise ValueError("its layers do not fit together")
        if not (np.isfinite(weights).all() and np.isfinite(biases).all()):
            raise ValueError("its weights are not finite")
        width = len(biases)
    if width != actor.network.n_outputs:
        raise ValueError("its last layer gives no action")
