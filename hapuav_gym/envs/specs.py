"""Gymnasium's specs: reading those that users register, and writing ours as JSON."""

import dataclasses
import os
from enum import Enum
from typing import Any

import gymnasium as gym
import numpy as np
from gymnasium.envs.registration import EnvSpec

from ..errors import InputError, among
from ..ids import ENTRY_POINT, IDS
from ..scenario import Scenario, to_record
from ..userdata import BuildingFile, Users, users_as_dict


def registered(env_id: str) -> EnvSpec:
    """The spec of an id, which may start with the name of its module."""
    name = str(env_id).rpartition(":")[2]
    if name not in gym.registry:
        raise InputError(f"unknown environment {env_id!r}; {among(name, IDS)}")
    return gym.registry[name]


def is_plain(spec: EnvSpec) -> bool:
    """Whether it is our own class without wrappers, under any name and settings."""
    entry = spec.entry_point
    if isinstance(entry, type):
        entry = f"{entry.__module__}:{entry.__qualname__}"
    return entry == ENTRY_POINT and not spec.additional_wrappers


def _plain(value: Any) -> Any:
    if isinstance(value, Scenario):
        return to_record(value) | {name: part for name, part in value if callable(part)}
    if isinstance(value, Users):
        return users_as_dict(value)
    if isinstance(value, BuildingFile):
        return value._stored_form()
    if isinstance(value, dict):
        return {name: _plain(each) for name, each in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value.value if isinstance(value, Enum) else value


class _Spec(EnvSpec):
    def to_json(self) -> str:
        """With arguments that ``gym.make`` takes again."""
        return EnvSpec.to_json(dataclasses.replace(self, kwargs=_plain(self.kwargs)))


class KeepsSpec:
    """An environment whose ``spec.to_json()`` works with scenarios, paths, arrays and users."""

    _spec: EnvSpec | None = None

    @property
    def spec(self) -> EnvSpec | None:
        """What ``gym.make`` made it from."""
        return self._spec

    @spec.setter
    def spec(self, spec: EnvSpec | None) -> None:
        names = [each.name for each in dataclasses.fields(EnvSpec) if each.init]
        self._spec = spec and _Spec(**{name: getattr(spec, name) for name in names})
