"""Policies by name or by path, found through entry points as a third party's would be.

An entry in ``hapuav_gym.policies`` is ``factory(env, seed, *, options...) -> policy``. The entry
``run`` in ``hapuav_gym.loaders`` turns a path into one factory for each trained seed.
"""

import os
from functools import cache, partial
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import Any

from ..assignments import check_options, parse_assignments, split_list
from ..errors import InputError, did_you_mean
from ..seeds import check_seed
from .base import Policy, PolicyFactory


@cache
def _entries(group: str) -> dict[str, EntryPoint]:
    return {entry.name: entry for entry in entry_points(group=f"hapuav_gym.{group}")}


def policy_names() -> list[str]:
    """The names of the installed policies."""
    return sorted(_entries("policies"))


def find_policy(source: str | os.PathLike[str], /, **options: Any) -> list[PolicyFactory]:
    """The factories of a name such as ``ga:generations=100`` (one), or of a path (one a seed)."""
    name, _, written = str(source).partition(":")
    if isinstance(source, str) and name in _entries("policies"):
        factory = _entries("policies")[name].load()
        options = parse_assignments(split_list(written) if written else []) | options
        check_options(factory, options, f"the policy {name!r}")
        return [partial(factory, **options)]
    if not str(source) or not os.path.exists(source):
        raise InputError(
            f"{str(source)!r} is neither a policy nor a run's folder; "
            f"{did_you_mean(name, policy_names())} (policies: {', '.join(policy_names())})"
        )
    if options:
        raise InputError(f"a trained agent takes no options, but got {', '.join(options)}")
    return list(_entries("loaders")["run"].load()(Path(source)))


def make_policy(name: str | os.PathLike[str], env: Any, seed: int = 0, **options: Any) -> Policy:
    """A baseline, the shipped agent or a trained one, ready to act in ``env``.

    Args:
        name: A policy's name, or the path of a run's folder or of an agent's file.
        env: A single or vector environment. A planner reads the users' positions from it.
        seed: Fixes a planner's random choices.
        **options: The policy's own, such as ``generations=100`` for ``ga``.
    """
    factories = find_policy(name, **options)
    if len(factories) > 1:
        raise InputError(f"{name} holds {len(factories)} seeds; name the folder of one of them")
    return factories[0](env, check_seed(seed))
