"""An id that a user has registered with a subclass of our environment, or with wrappers."""

import dataclasses
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Self

import gymnasium as gym
from gymnasium.envs.registration import EnvSpec, load_env_creator

from ..errors import Caution, InputError, UnknownSetting


@dataclass(frozen=True)
class CustomEnv:
    """How to make it. It holds its classes and not their names, so workers need not import them."""

    spec: EnvSpec  # without its wrappers
    wrappers: tuple[tuple[Callable[..., Any], Mapping[str, Any]], ...]
    arguments: Mapping[str, Any]  # for ``gym.make``

    @classmethod
    def of(cls, spec: EnvSpec, arguments: Mapping[str, Any]) -> Self:
        """That of a registered id."""
        wrappers = tuple(
            (load_env_creator(each.entry_point), each.kwargs or {})
            for each in spec.additional_wrappers
        )
        plain = dataclasses.replace(spec, entry_point=creator_of(spec), additional_wrappers=())
        return cls(plain, wrappers, arguments)

    def replace(self, **settings: Any) -> Self:
        """The same with further arguments."""
        return dataclasses.replace(self, arguments={**self.arguments, **settings})

    def make(self, render_mode: str | None = None) -> gym.Env[Any, Any]:
        """The environment in its wrappers. It leaves the cautions to the caller."""
        arguments = dict(self.arguments)
        if render_mode is not None:
            arguments["render_mode"] = render_mode
        try:
            with warnings.catch_warnings(action="ignore", category=Caution):
                env = gym.make(self.spec, **arguments)
        except UnknownSetting:
            raise
        except TypeError as error:
            if not any(f"argument '{name}'" in str(error) for name in arguments):
                raise
            raise InputError(
                f"{self.spec.id} does not take these settings: {str(error).split(' was raised')[0]}"
                "; let its class pass **kwargs on to HapUavEnv"
            ) from error
        for wrapper, options in self.wrappers:
            env = wrapper(env, **options)
        return env


def creator_of(spec: EnvSpec) -> Any:
    """The class or function that makes an id's environment."""
    entry = spec.entry_point
    return load_env_creator(entry) if isinstance(entry, str) else entry
