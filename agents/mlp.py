"""SB3's plain ``MlpPolicy`` as arrays: from any algorithm, for any observation and action."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
from gymnasium import spaces
from pydantic import BaseModel, NonNegativeInt, PositiveInt

from hapuav_gym.common import Floats32, InputError

from .layers import Activation, Arrays, Layers
from .parts import PartNames


class Space(BaseModel, frozen=True):
    """A Gymnasium space as plain values. Each list has an entry for each number in a sample."""

    kind: Literal["Box", "Discrete", "MultiDiscrete", "MultiBinary"]
    shape: tuple[NonNegativeInt, ...]
    choices: tuple[PositiveInt, ...] = ()  # how many values each discrete number takes
    start: tuple[int, ...] = ()  # and the lowest of them
    low: tuple[float, ...] = ()  # the bounds of a Box of actions
    high: tuple[float, ...] = ()

    @property
    def width(self) -> int:
        """How many of the network's inputs or outputs stand for it: one for each choice."""
        return sum(self.choices) or math.prod(self.shape)

    def __str__(self) -> str:
        text = f"{self.kind} of shape {self.shape}"
        if self.choices:
            text += f" with {list(self.choices)} choices from {min(self.start)}"
        if self.low:
            text += f" from {min(self.low):g} to {max(self.high):g}"
        return text


def _describe(space: spaces.Space[Any], role: str) -> Space:
    if isinstance(space, spaces.Box):
        return Space(kind="Box", shape=space.shape)
    if isinstance(space, spaces.MultiBinary):
        return Space(kind="MultiBinary", shape=space.shape)
    if isinstance(space, spaces.Discrete):
        return Space(kind="Discrete", shape=(), choices=(int(space.n),), start=(int(space.start),))
    if isinstance(space, spaces.MultiDiscrete):
        choices, start = tuple(space.nvec.ravel().tolist()), tuple(space.start.ravel().tolist())
        return Space(kind="MultiDiscrete", shape=space.shape, choices=choices, start=start)
    raise InputError(
        f"the network mlp needs an {role} that is a Box, Discrete, MultiDiscrete or MultiBinary, "
        f"not a {type(space).__name__}"
    )


def describe_observations(space: spaces.Space[Any]) -> Space | dict[str, Space]:
    """An observation space as plain values. A dict's entries stay in the order of the inputs."""
    if isinstance(space, spaces.Dict):
        return {name: _describe(each, f"observation[{name!r}]") for name, each in space.items()}
    return _describe(space, "observation")


def describe_actions(space: spaces.Space[Any]) -> Space:
    """An action space as plain values, with a Box's bounds."""
    described = _describe(space, "action")
    if not isinstance(space, spaces.Box):
        return described
    if not space.is_bounded():
        raise InputError("the network mlp needs finite bounds on the action's Box")
    bounds = {"low": tuple(space.low.ravel().tolist()), "high": tuple(space.high.ravel().tolist())}
    return described.model_copy(update=bounds)


class MlpDesign(BaseModel, frozen=True):
    """How to read the weights of an ``mlp``, and what it must be given."""

    network: Literal["mlp"] = "mlp"
    parts: PartNames
    custom_id: str | None  # the registered subclass or wrapped id of its training, if any
    observation_space: Space | dict[str, Space]
    action_space: Space
    activation: Activation
    output: Literal["clip", "tanh"]  # how outputs are brought within a Box
    origin: dict[str, Any]  # for people: how it was trained


@dataclass(frozen=True, eq=False)
class MlpActor:
    """An ``mlp`` with its weights. It gives the deterministic action of SB3's ``predict``."""

    design: MlpDesign
    arrays: Arrays

    @cached_property
    def _layers(self) -> Layers:
        return Layers(self.arrays, self.design.activation)

    def act(self, observation: Any) -> Any:
        """The action for one observation, or the actions for a batch of them."""
        space = self.design.observation_space
        if isinstance(space, Space):
            inputs = _inputs(observation, space)
        elif isinstance(observation, dict) and observation.keys() == space.keys():
            inputs = np.concatenate([_inputs(observation[k], space[k]) for k in space], axis=-1)
        else:
            raise InputError(f"the observation should be a dict of {', '.join(space)}")
        outputs = self._layers(inputs.reshape(-1, inputs.shape[-1]))
        actions = self._actions(outputs)
        return actions.reshape(inputs.shape[:-1] + self.design.action_space.shape)

    def _actions(self, outputs: Floats32) -> Any:
        space = self.design.action_space
        if space.kind == "MultiBinary":
            return (outputs > 0).astype(np.int8)
        if space.kind == "Box":
            low, high = np.array(space.low, np.float32), np.array(space.high, np.float32)
            if self.design.output == "tanh":
                outputs = low + 0.5 * (np.tanh(outputs) + 1) * (high - low)
            return outputs.clip(low, high)
        scores = np.split(outputs, np.cumsum(space.choices)[:-1], axis=1)  # logits or Q-values
        return np.stack([each.argmax(axis=1) for each in scores], axis=1) + space.start

    def check(self) -> None:
        """Raise a ``ValueError`` unless the arrays fit the spaces."""
        seen, action = self.design.observation_space, self.design.action_space
        entries = [seen] if isinstance(seen, Space) else list(seen.values())
        self._layers.check(sum(entry.width for entry in entries), action.width)
        if action.kind == "Box" and not len(action.low) == len(action.high) == action.width:
            raise ValueError("its action's bounds do not fit its shape")


def _inputs(observation: Any, space: Space) -> Floats32:
    """(..., width) the numbers of any batch of samples, with discrete ones one-hot."""
    values = np.asarray(observation)
    batch = values.shape[: max(values.ndim - len(space.shape), 0)]
    if values.shape != batch + space.shape:
        raise InputError(f"the observation has shape {values.shape}, not (..., *{space.shape})")
    values = values.reshape(*batch, -1)
    if space.choices:
        options = [
            start + np.arange(n) for start, n in zip(space.start, space.choices, strict=True)
        ]
        values = values.repeat(space.choices, axis=-1) == np.concatenate(options)
    return values.astype(np.float32)
