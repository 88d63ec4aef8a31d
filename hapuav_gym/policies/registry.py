"""Policies by name or by path, found through entry points as a third party's would be.

An entry in ``hapuav_gym.policies`` is ``factory(env, seed, *, options...) -> policy``. The entry
``run`` in ``hapuav_gym.loaders`` turns a path into one factory for each trained seed.
"""

import inspect
import os
from collections.abc import Callable, Collection, Iterable
from functools import cache, partial
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import Any

from ..errors import InputError, among, check_count, warn
from ..seeds import check_seed
from ..utils.assignments import check_options, parse_assignments, split_list
from ..utils.references import is_reference, load_name
from .base import Policy, PolicyFactory
from .functions import as_factory
from .planner import Planner

_RANDOM_CHOICE = "random-choice"
_ONLY_VELOCITIES = ("ppo", "scripted", "hover")  # default baselines that cannot pick sites


@cache
def _entries(group: str) -> dict[str, EntryPoint]:
    return {entry.name: entry for entry in entry_points(group=f"hapuav_gym.{group}")}


def policy_names() -> list[str]:
    """The names of the installed policies."""
    return sorted(_entries("policies"))


def is_name(source: object) -> bool:
    """Whether this names an installed policy, with or without options."""
    return isinstance(source, str) and source.partition(":")[0] in _entries("policies")


def needs_built_in_parts(source: object) -> bool:
    """Whether this names an installed policy that knows nothing of a user's own parts and ids."""
    return is_name(source) and source != _RANDOM_CHOICE


def defaults_under(actions: Collection[Any], names: Iterable[str]) -> list[str]:
    """A task's usual baselines, for a comparison under each of these actions."""
    if "dispatch" not in actions:
        return list(names)
    return [*(name for name in names if name not in _ONLY_VELOCITIES), _RANDOM_CHOICE]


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
    """Find a policy by the text that a user gave.

    Args:
        source: A name such as ``ga:generations=100``, a reference ``file.py:name``, or a path.
        **options: More options for a named policy.

    Returns:
        Functions ``(env, seed)`` that make it: one for each seed of a run's folder, and else one.

    Raises:
        InputError: There is no such policy, or it has no such option.
    """
    name, _, option_text = str(source).partition(":")
    if is_name(source):
        factory = _entries("policies")[name].load()
        options = parse_assignments(split_list(option_text) if option_text else []) | options
        # Every planner has this option, whether or not its factory names it.
        factory_takes_it = "replan_steps" in inspect.signature(factory).parameters
        if "replan_steps" in options and not factory_takes_it:
            steps = check_count("replan_steps", options.pop("replan_steps"))
            return [partial(_replanning, find_policy(name, **options)[0], steps)]
        check_options(factory, options, f"the policy {name!r}")
        return [partial(factory, **options)]
    if is_reference(source) and not os.path.exists(source):
        return [_own_factory(load_name(str(source)), options)]
    if not str(source) or not os.path.exists(source):
        raise InputError(
            f"{str(source)!r} is neither a policy nor a run's folder; {among(name, policy_names())}"
        )
    if options:
        raise InputError(f"a trained agent takes no options, but got {', '.join(options)}")
    return list(_entries("loaders")["run"].load()(Path(source)))


def _own_factory(policy: Any, options: dict[str, Any]) -> PolicyFactory:
    if options:
        raise InputError(f"a policy of your own takes no options, but got {', '.join(options)}")
    if hasattr(policy, "predict") and not isinstance(policy, type):
        return lambda env, seed: policy
    return as_factory(policy)


def make_policy(
    name: str | os.PathLike[str] | Callable[..., Any], env: Any, seed: int = 0, **options: Any
) -> Policy:
    """A baseline, the shipped agent, a trained one or your own rule, ready to act in ``env``.

    Args:
        name: A policy's name; the path of a run's folder or of an agent's file; a function of a
            ``Batch`` that gives (B, M, 3) velocities; or ``"file.py:name"`` for such a function.
        env: Any form of environment. A planner reads the users' positions from it.
        seed: Fixes a planner's random choices.
        **options: The policy's own, such as ``generations=100`` for ``ga``.

    Returns:
        An object whose ``predict(observation)`` gives ``(action, None)``, as an SB3 model's does.

    Raises:
        InputError: There is no such policy or option, the policy does not suit the environment, or
            the folder holds several seeds.
    """
    factories = [_own_factory(name, options)] if callable(name) else find_policy(name, **options)
    if len(factories) > 1:
        raise InputError(f"{name} holds {len(factories)} seeds; name the folder of one of them")
    policy = factories[0](env, check_seed(seed))
    warn(policy_cautions(name, policy))
    return policy


def policy_cautions(source: object, policy: Any) -> list[str]:
    """What a user should know of a policy that was made from this name, path or object."""
    return _name_clashes(source) + list(getattr(policy, "cautions", []))
