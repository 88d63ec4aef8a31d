"""Decorators that compile numeric code with Numba, and keep the machine code on disk."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import is_jitted

Function = TypeVar("Function", bound=Callable[..., Any])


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
    function.__qualname__ += "_" + _fingerprint(function)
    try:
        return _compile(function, cache=True, fastmath=False)
    except RuntimeError:
        return _compile(function, fastmath=False)


def part(function: Function) -> Function:
    """Compile a piece of a kernel. It allocates nothing, so its slices need no reference counts."""
    return _compile(function, fastmath=False, _nrt=False, no_cpython_wrapper=True)


def inline(function: Function) -> Function:
    """Like ``part``, for a small function in an inner loop. It may use fused multiply-adds."""
    return _compile(
        function, fastmath={"contract"}, forceinline=True, _nrt=False, no_cpython_wrapper=True
    )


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
