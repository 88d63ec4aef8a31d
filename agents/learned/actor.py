"""A ``map`` or ``sites`` network with its weights, ready to act."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import numpy as np
import torch
from torch import nn

from hapuav_gym.common import Floats32

from .modules import NETWORKS, best_velocities

_MOST_WIDTH = 2048


@contextmanager
def _one_thread() -> Iterator[None]:
    """A pool gains nothing on so small a network. It stalls on a busy machine, and after a fork."""
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        yield
    finally:
        torch.set_num_threads(threads)


class TorchNetwork:
    """It pickles as plain arrays, and leaves PyTorch's random state alone."""

    def __init__(self, kind: str, options: dict[str, Any], arrays: dict[str, Floats32]) -> None:
        self._kind, self._options, self.arrays = kind, options, arrays

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._kind, self._options, self.arrays)

    def act(self, blocks: Floats32) -> Floats32:
        """(N, 3) for (N, length) blocks."""
        with torch.inference_mode(), _one_thread():
            return best_velocities(self._module(torch.tensor(blocks))).clamp(-1, 1).numpy()

    def check(self) -> None:
        """Raise a ``ValueError`` unless the weights fit the network."""
        if self._options.get("width", 0) > _MOST_WIDTH:
            raise ValueError("it is too wide")
        try:
            _ = self._module  # Loading the weights into it checks them.
        except (RuntimeError, TypeError) as error:
            raise ValueError("its layers do not fit together") from error

    def untrained(self, seed: int) -> "TorchNetwork":
        """The same network as training would start it."""
        return TorchNetwork(self._kind, self._options, weights_of(self._new(seed)))

    def _new(self, seed: int) -> nn.Module:
        with torch.random.fork_rng(devices=[]), _one_thread():
            torch.default_generator.manual_seed(seed)
            return NETWORKS[self._kind](**self._options)

    @cached_property
    def _module(self) -> nn.Module:
        module = self._new(0)
        module.load_state_dict({name: torch.tensor(each) for name, each in self.arrays.items()})
        return module


def weights_of(module: nn.Module) -> dict[str, Floats32]:
    """Copies, by name."""
    return {name: np.array(each.numpy(force=True)) for name, each in module.state_dict().items()}
