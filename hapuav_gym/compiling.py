"""Decorators that compile numeric code with Numba, and keep the machine code on disk."""

import gc
import hashlib
import math
import os
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast, get_origin

import numba
import numpy as np
from numba.core import caching, cpu, event, registry
from numba.extending import is_jitted

Function = TypeVar("Function", bound=Callable[..., Any])

INTERPRETED = bool(numba.config.DISABLE_JIT)
"""With ``NUMBA_DISABLE_JIT=1`` every kernel runs as plain Python, for a debugger."""

_SAID_AFTER_S, _HELPER_S = 1.0, 120.0


def _if_known(**options: bool) -> dict[str, bool]:
    """Numba does not document these. They only save time, so we use those that it still has."""
    known = getattr(cpu, "CPUTargetOptions", None)
    return {name: value for name, value in options.items() if hasattr(known, name)}


_LEAN = _if_known(_nrt=False, no_cpython_wrapper=True)


class _Watcher(event.Listener):  # type: ignore[misc]
    """Says why a first run is slow. It also pauses the garbage collector, which would otherwise
    go through the compiler's objects again and again."""

    def __init__(self) -> None:
        self._depth, self._collects = 0, False
        self._first_s: float | None = None

    def on_start(self, event: Any) -> None:
        if not event.data["dispatcher"].__module__.startswith("hapuav_"):
            return
        if not self._depth:
            self._collects = gc.isenabled()
            gc.disable()
        self._depth += 1
        self._first_s = self._first_s or time.monotonic()
        if time.monotonic() - self._first_s > _SAID_AFTER_S and sys.stderr:
            self._first_s = math.inf
            print("hapuav-gym: compiling the simulator; later runs reuse it", file=sys.stderr)

    def on_end(self, event: Any) -> None:
        if event.data["dispatcher"].__module__.startswith("hapuav_"):
            self._depth -= 1
            if not self._depth and self._collects:
                gc.enable()


event.register("numba:compile", _Watcher())


class _MendingCache(caching.FunctionCache):  # type: ignore[misc]
    """A damaged file counts as missing, and one that cannot be written as not needed."""

    helper: subprocess.Popen[bytes] | None = None  # which may be filling it

    def is_empty(self) -> bool:
        return not any(Path(self.cache_path).glob(f"{self._impl.filename_base}*"))

    def load_overload(self, *arguments: Any) -> Any:
        try:
            if self.helper:
                self.helper.wait(_HELPER_S)
            return super().load_overload(*arguments)
        except Exception:  # Unpickling a damaged file can raise anything.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, *arguments: Any) -> None:
        with suppress(Exception):
            super().save_overload(*arguments)


class _Interruptible(registry.CPUDispatcher):  # type: ignore[misc]
    """Ctrl-C during a kernel that returns several arrays comes out of Numba inside a
    ``SystemError``. This takes it out."""

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        try:
            return super().__call__(*arguments, **keywords)
        except SystemError as error:
            cause = error.__cause__
            while isinstance(cause, SystemError):
                cause = cause.__cause__
            if isinstance(cause, KeyboardInterrupt):
                raise KeyboardInterrupt from None
            raise


def _compile(function: Function, **options: Any) -> Function:
    options |= _if_known(no_cfunc_wrapper=True)
    compiled = numba.njit(nogil=True, error_model="numpy", **options)(function)
    if not INTERPRETED and get_origin(function.__annotations__.get("return")) is tuple:
        compiled.__class__ = _Interruptible
    return cast(Function, compiled)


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


def compile_ahead(compiled: Any, call: Callable[[], None]) -> None:
    """On a first run, let another core make a ``call`` that puts this kernel in the cache.

    Meanwhile we compile others. If the helper fails, we compile this one too.
    """
    store = getattr(compiled, "_cache", None)
    if not isinstance(store, _MendingCache) or store.helper or compiled.signatures:
        return
    with suppress(OSError, AttributeError):  # Numba's cache is not documented.
        if store.is_empty() and numba.config.NUMBA_DEFAULT_NUM_THREADS > 1:
            script = f"from {call.__module__} import {call.__name__} as call; call()"
            paths = {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
            quiet: Any = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
            command = [sys.executable, "-P", "-c", script]
            store.helper = subprocess.Popen(command, env=os.environ | paths, **quiet)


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
