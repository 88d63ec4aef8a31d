"""Decorators that compile numeric code with Numba, and keep the machine code on disk."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import caching, cpu
from numba.extending import is_jitted

Function = TypeVar("Function", bound=Callable[..., Any])

INTERPRETED = bool(numba.config.DISABLE_JIT)
"""With ``NUMBA_DISABLE_JIT=1`` every kernel runs as plain Python, for a debugger."""

_LEAN = {  # Numba does not document these. They only save time, so we use those that it still has.
    name: value
    for name, value in (("_nrt", False), ("no_cpython_wrapper", True))
    if hasattr(getattr(cpu, "CPUTargetOptions", None), name)
}


class _MendingCache(caching.FunctionCache):  # type: ignore[misc]
    """A damaged file counts as missing, and one that cannot be written as not needed."""

    def load_overload(self, *arguments: Any) -> Any:
        try:
            return super().load_overload(*arguments)
        except Exception:  # Unpickling a damaged file can raise anything.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, *arguments: Any) -> None:
        with suppress(Exception):
            super().save_overload(*arguments)


def _compile(function: Function, **options: Any) -> Function:
    return cast(Function, numba.njit(nogil=True, error_model="numpy", **options)(function))


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and cache it on disk. Define its callees first.

    Numba notices a change to a kernel's own file, but not to the callees and constants that it
    takes from others. So the cached files are named after all of them. Where no cache folder can
    be written, every process compiles for itself.

    A named tuple among the arguments costs over a microsecond a call, so the kernels of every step
    take plain ones.
    """
    if INTERPRETED:  # Compiled code wraps round and divides by zero without a word.
        return np.errstate(all="ignore")(function)
    function.__qualname__ += "_" + _fingerprint(function)
    try:
        compiled: Any = _compile(function, cache=True, fastmath=False)
    except RuntimeError:
        return _compile(function, fastmath=False)
    compiled._cache = _MendingCache(function)
    return cast(Function, compiled)


def part(function: Function) -> Function:
    """Compile a piece of a kernel. It allocates nothing, so its slices need no reference counts."""
    return _compile(function, fastmath=False, **_LEAN)


def inline(function: Function) -> Function:
    """Like ``part``, for a small function in an inner loop. It may use fused multiply-adds."""
    return _compile(function, fastmath={"contract"}, forceinline=True, **_LEAN)


@cache
def _source(file: str) -> bytes:
    return hashlib.sha256(Path(file).read_bytes()).digest()


def _named(function: Any) -> list[Any]:
    """What the function's names may stand for, in its own module and in those that it names."""
    names, own = function.__code__.co_names, function.__globals__
    modules = (vars(own[name]) for name in names if isinstance(own.get(name), ModuleType))
    return [scope[name] for scope in (own, *modules) for name in names if name in scope]


def _fingerprint(function: Any) -> str:
    """A digest of the files of a function and its callees, and of the constants that they name."""
    digest, reached = hashlib.sha256(_source(__file__)), [function]
    for caller in reached:
        digest.update(_source(caller.__code__.co_filename))
        for value in _named(caller):
            if isinstance(value, np.ndarray):
                digest.update(value.tobytes())
            elif isinstance(value, int | float | tuple | np.generic):
                digest.update(repr(value).encode())
            elif is_jitted(value) and value.py_func not in reached:
                reached.append(value.py_func)
    return digest.hexdigest()[:12]
