"""A perceptron's layers as plain arrays, run with NumPy alone."""

from typing import Literal

import numpy as np

from hapuav_gym.common import Floats32

Arrays = dict[str, Floats32]
Activation = Literal["relu", "tanh"]


class Layers:
    """The arrays ``weights_0`` (inputs, outputs), ``biases_0``, ``weights_1`` and so on."""

    def __init__(self, arrays: Arrays, activation: Activation) -> None:
        self._activation = activation
        count = max(len(arrays) // 2, 1)
        self._layers = [(arrays[f"weights_{i}"], arrays[f"biases_{i}"]) for i in range(count)]

    def __call__(self, values: Floats32) -> Floats32:
        """The last layer's outputs, before any squashing, for rows of inputs."""
        *hidden, (last_weights, last_biases) = self._layers
        for weights, biases in hidden:
            values = np.dot(values, weights) + biases
            values = np.maximum(values, 0) if self._activation == "relu" else np.tanh(values)
        return np.asarray(np.dot(values, last_weights) + last_biases)

    def check(self, n_inputs: int, n_outputs: int) -> None:
        """Raise a ``ValueError`` unless the layers lead from these inputs to these outputs."""
        width = n_inputs
        for weights, biases in self._layers:
            if biases.ndim != 1 or weights.shape != (width, len(biases)):
                raise ValueError("its layers do not fit together")
            width = len(biases)
        if width != n_outputs:
            raise ValueError("its last layer gives no action")

    def untrained(self, seed: int) -> Arrays:
        """Arrays of the same shapes, at the scales at which SB3's PPO starts them."""
        rng, arrays = np.random.default_rng(seed), {}
        for i, (weights, biases) in enumerate(self._layers):
            gain = 0.01 if i == len(self._layers) - 1 else np.sqrt(2)
            drawn = rng.normal(0, gain / np.sqrt(max(weights.shape)), weights.shape)
            arrays[f"weights_{i}"] = drawn.astype(np.float32)
            arrays[f"biases_{i}"] = np.zeros_like(biases)
        return arrays
