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

from .first_networks.perceptron import DEFAULT_CUES, Cues, Encoding, Perceptron
from .layers import Activation, Arrays
from .mlp import MlpActor, MlpDesign
from .networks import LEARNED, UavKind

FORMAT_VERSION = 3
"""Version 2 adds the networks ``map`` and ``sites``, and blocks with sites. 3 adds ``mlp``."""


class Design(BaseModel, frozen=True):
    """How to read the weights of one of our networks."""

    network: UavKind
    n_uavs: PositiveInt  # that one pass steers
    block: PositiveInt = LOCAL_VIEW.size  # the length that a perceptron reads of each UAV's block
    cues: Cues = DEFAULT_CUES
    activation: Activation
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

    @property
    def arrays(self) -> Arrays:
        """Its weights, by name."""

    def act(self, blocks: Floats32) -> Floats32:
        """(N, 3) the action of each UAV, for (N, length) blocks."""

    def check(self) -> None:
        """Raise a ``ValueError`` unless the arrays fit the network."""

    def untrained(self, seed: int) -> "Weights":
        """The same network as training would start it."""


@dataclass(frozen=True, eq=False)
class Actor:
    """One of our networks: a design with its weights."""

    design: Design
    weights: Weights

    @property
    def arrays(self) -> Arrays:
        """The weights, by name."""
        return self.weights.arrays

    def check(self) -> None:
        """Raise a ``ValueError`` unless the arrays fit the network."""
        self.weights.check()


def make_actor(design: Design, arrays: Arrays) -> Actor:
    """Only ``map`` and ``sites`` import PyTorch."""
    if design.network not in LEARNED:
        encoding = Encoding(design.network, design.n_uavs, design.cues, design.block)
        return Actor(design, Perceptron(encoding, design.activation, design.output, arrays))
    from .learned.actor import TorchNetwork

    return Actor(design, TorchNetwork(design.network, design.options, arrays))


def _oldest_format(design: Design | MlpDesign) -> int:
    if isinstance(design, MlpDesign):
        return 3
    return 2 if design.network in LEARNED or design.needs_sites else 1


def save_actor(actor: Actor | MlpActor, path: Path) -> None:
    """Write an ``.npz`` file atomically, in the oldest format that can hold it."""
    design = actor.design
    settings = json.dumps({"format_version": _oldest_format(design), **design.model_dump()})
    arrays: dict[str, Any] = {"settings": np.array(settings), **actor.arrays}
    with atomic(path) as partial:
        np.savez_compressed(partial, **arrays)


def load_actor(path: Path) -> Actor | MlpActor:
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
        actor: Actor | MlpActor
        if settings["network"] == "mlp":
            actor = MlpActor(MlpDesign(**settings), arrays)
        else:
            actor = make_actor(Design(**settings), arrays)
        actor.check()
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, ValueError, KeyError, EOFError) as error:
        cause = " ".join(str(error).splitlines()[:2])
        raise InputError(f"{path} is not an agent's file, or is damaged: {cause}") from error
    return actor
