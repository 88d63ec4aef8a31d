"""A user's plain function as a policy."""

import inspect
from collections.abc import Callable
from functools import partial
from typing import Any

import gymnasium as gym
import numpy as np

from ..actions.own import checked_velocities
from ..errors import InputError
from ..parts import Runner
from ..utils.arrays import Floats
from .base import Policy, PolicyFactory


class BatchPolicy(Policy):
    """``function(batch)`` gives (B, M, 3) velocities, as ``batch.towards`` does."""

    def __init__(self, function: Callable[..., Any], env: Any, seed: int = 0) -> None:
        super().__init__(env)
        self._runners = [Runner(function, worlds, "the policy") for worlds in self._batches]

    def _act(self, observation: Any) -> Floats:
        velocities = []
        for runner in self._runners:
            if not runner.worlds.started:
                raise gym.error.ResetNeeded("reset the policy's environment first")
            result = runner.call(runner.part)
            what = f"the result of {runner.name}"
            velocities.append(checked_velocities(result, runner.worlds, what))
        return np.concatenate(velocities)


def as_factory(function: Any) -> PolicyFactory:
    """Turn a user's function into a factory of policies.

    Args:
        function: A function of a ``Batch`` that gives velocities, or a function ``(env, seed)``.

    Returns:
        A function ``(env, seed)`` that makes the policy.

    Raises:
        InputError: It is not a function.
    """
    if not callable(function):
        raise InputError(f"{function!r} is not a function of a batch, nor one of (env, seed)")
    if _takes_env_and_seed(function):
        return function  # type: ignore[no-any-return]
    return partial(BatchPolicy, function)


def _takes_env_and_seed(function: Callable[..., Any]) -> bool:
    """It can take two arguments, and does not call the first one ``batch``."""
    try:
        signature = inspect.signature(function)
        signature.bind("env", "seed")
    except ValueError:  # It has no signature.
        return True
    except TypeError:
        return False
    return next(iter(signature.parameters)) != "batch"
