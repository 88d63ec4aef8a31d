"""Whether a policy reads the environment that it is to act in, or another one."""

import dis
import gc
import logging
from collections.abc import Iterator
from functools import cache
from types import CodeType, FrameType, FunctionType, ModuleType
from typing import Any

from ..envs import worlds_behind
from ..errors import InputError, warn
from ..policies import Policy
from ..simulation.worlds import Worlds

_NOT_SEARCHED = (ModuleType, type, FrameType, logging.Logger)  # They lead to all of a program.
_HOLDS_ANOTHER = (
    "a policy holds an environment of its own, and not the one that it acts in. If it reads that "
    "one's state, its score is wrong; make it from the env that its function is given."
)


def check_bound_to(model: Any, env: Any) -> None:
    """Refuse what a function ``(env, seed)`` made, if it would read another world's users.

    A policy of ours always reads its environment. A user's own object may only keep the one of its
    training, or a second one to try things in, so we cannot tell, and it gets a warning.

    Args:
        model: What the function returned.
        env: The environment that the function was given.

    Raises:
        InputError: The model is, or holds, a policy of ours for another environment.
    """
    given = worlds_behind(env)
    parts = list(_everything_in(model))
    held = [part for part in parts if isinstance(part, Worlds)]
    of_policies = [worlds for part in parts for worlds in _worlds_of_policy(part)]
    holds_only_others = bool(held) and not any(worlds in given for worlds in held)
    if any(worlds not in given for worlds in of_policies):
        raise InputError(
            "its function returned a policy that is bound to an environment of its own; make it "
            "from the one that the function is given, as in "
            "lambda env, seed: make_policy(name, env, seed=seed)"
        )
    if holds_only_others:
        warn([_HOLDS_ANOTHER])


def _worlds_of_policy(part: Any) -> list[Worlds]:
    return getattr(part, "_batches", []) if isinstance(part, Policy) else []


def _everything_in(model: Any) -> Iterator[Any]:
    """The model and all that it holds, however deep. Unlike pickling, this works for any object."""
    seen, waiting = {id(model)}, [model]
    while waiting:
        part = waiting.pop()
        yield part
        for inner in _held_by(part):
            if gc.is_tracked(inner) and id(inner) not in seen:
                seen.add(id(inner))
                waiting.append(inner)


def _held_by(part: Any) -> list[Any]:
    kind = type(part)
    if issubclass(kind, (Worlds, *_NOT_SEARCHED)) or _is_of_sb3(kind):
        return []
    if kind is FunctionType:
        return [part.__closure__, part.__defaults__, part.__kwdefaults__, *_globals_read(part)]
    held = gc.get_referents(part)
    if hasattr(kind, "predict") and not kind.__module__.startswith("hapuav_"):
        held += vars(kind).values()  # Its methods may read a policy that is a global.
    return held


def _is_of_sb3(kind: type) -> bool:
    """A model and its ``VecNormalize`` keep the environment of training, and never read it."""
    return any(str(base.__module__).startswith("stable_baselines3.") for base in kind.__mro__)


def _globals_read(function: FunctionType) -> list[Any]:
    """Functions of other modules are left out, or the search would go through whole libraries."""
    module = function.__globals__
    values = [module.get(name) for name in _global_names(function.__code__)]
    return [v for v in values if type(v) is not FunctionType or v.__globals__ is module]


@cache
def _global_names(code: CodeType) -> list[str]:
    return [step.argval for step in dis.get_instructions(code) if step.opname == "LOAD_GLOBAL"]
