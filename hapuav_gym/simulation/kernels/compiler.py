"""How kernels are compiled and where the machine code is kept."""

import hashlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_FOLDER = Path(__file__).parent
_DIGEST = hashlib.sha256(b"".join(map(Path.read_bytes, sorted(_FOLDER.glob("*.py"))))).hexdigest()


def _compile(function: Function, **options: Any) -> Function:
    return cast(Function, numba.njit(nogil=True, error_model="numpy", **options)(function))


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and cache it on disk.

    Numba notices a change to a kernel's own file but not to the files of its callees, so the cache
    folder is named after all of them. Where that folder is read-only, Numba uses the user's cache
    folder; where that is too, every process compiles for itself.

    A named tuple among the arguments costs over a microsecond a call, so the kernels of every step
    take plain ones.
    """
    configured = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = os.path.join(configured or _FOLDER / "__pycache__", _DIGEST[:12])
    try:
        return _compile(function, cache=True, fastmath=False)
    except RuntimeError:
        return _compile(function, fastmath=False)
    finally:
        numba.config.CACHE_DIR = configured


def part(function: Function) -> Function:
    """Compile a piece of a kernel. It allocates nothing, so its slices need no reference counts."""
    return _compile(function, fastmath=False, _nrt=False, no_cpython_wrapper=True)


def inline(function: Function) -> Function:
    """Like ``part``, for a small function in an inner loop. It may use fused multiply-adds."""
    return _compile(
        function, fastmath={"contract"}, forceinline=True, _nrt=False, no_cpython_wrapper=True
    )
