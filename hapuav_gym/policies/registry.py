"""Policies by name or by path, found through entry points as a third party's would be.

An entry in ``hapuav_gym.policies`` is ``factory(env, seed, *, options...) -> policy``. The entry
``run`` in ``hapuav_gym.loaders`` turns a path into one factory for each trained seed.
"""

import inspect
import os
from functools import cache, partial
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import Any

from ..assignments import check_options, parse_assignments, split_list
from ..errors import InputError, among, check_count, warn
from ..seeds import check_seed
from .base import Policy, PolicyFactory
from .planner import Planner


@cache
def _entries(group: str) -> dict[str, EntryPoint]:
    return {entry.name: entry for entry in entry_points(group=f"hapuav_gym.{group}")}


def policy_names() -> list[str]:
    """The names of the installed policies."""
    return sorted(_entries("policies"))


def is_name(source: object) -> bool:
    """Whether this names an installed policy, with or without options."""
    return isinstance(source, str) and source.partition(":")[0] in _entries("policies")


def _name_clashes(source: object) -> list[str]:
    """A caution if this is both a policy's name and a path, where the name comes first."""
    if not (is_name(source) and os.path.exists(str(source))):
        return []
    return [
        f"{source!r} was taken as the installed policy, not as the folder or file of that name; "
        f"write ./{source} for that."
    ]


def _replanning(factory: PolicyFactory, steps: int, env: Any, seed: int) -> Policy:
    policy = factory(env, seed)
    if not isinstance(policy, Planner):
        raise InputError("replan_steps is an option of planners, and this policy makes no plans")
    policy.settings = policy.settings | {"replan_steps": steps}
    return policy


def find_policy(source: str | os.PathLike[str], /, **options: Any) -> list[PolicyFactory]:
    """The factories of a name such as ``ga:generations=100`` (one), or of a path (one a seed)."""
    name, _, written = str(source).partition(":")
    if is_name(source):
        factory = _entries("policies")[name].load()
        options = parse_assignments(split_list(written) if written else []) | options
        if "replan_steps" in options.keys() - inspect.signature(factory).parameters.keys():
            steps = check_count("replan_steps", options.pop("replan_steps"))
            return [partial(_replanning, find_policy(name, **options)[0], steps)]
        check_options(factory, options, f"the policy {name!r}")
        return [partial(factory, **options)]
    if not str(source) or not os.path.exists(source):
        raise InputError(
            f"{str(source)!r} is neither a policy nor a run's folder; {among(name, policy_names())}"
        )
    if options:
        raise InputError(f"a trained agent takes no options, but got {', '.join(options)}")
    return list(_entries("loaders")["run"].load()(Path(source)))


def make_policy(name: str | os.PathLike[str], env: Any, seed: int = 0, **options: Any) -> Policy:
    """A baseline, the shipped agent or a trained one, ready to act in ``env``.

    Args:
        name: A policy's name, or the path of a run's folder or of an agent's file.
        env: Any form of environment. A planner reads the users' positions from it.
        seed: Fixes a planner's random choices.
        **options: The policy's own, such as ``generations=100`` for ``ga``.
    """
    factories = find_policy(name, **options)
    if len(factories) > 1:
        raise InputError(f"{name} holds {len(factories)} seeds; name the folder of one of them")
    policy = factories[0](env, check_seed(seed))
    warn(policy_cautions(name, policy))
    return policy


def policy_cautions(source: object, policy: Any) -> list[str]:
    """What a user should know of a policy that was made from this name, path or object."""
    return _name_clashes(source) + list(getattr(policy, "cautions", []))
