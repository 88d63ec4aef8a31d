"""Asking for memory ahead of its use. A batch outgrows a core's cache, and one world's rows are
too short for the processor to see the next ones coming."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from .compiler import inline

_LINE_BYTES, _MOST_BYTES = 64, 5_000


def _type_prefetch(_context: Any, _address: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> None:
        pointer, flag = ir.IntType(8).as_pointer(), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [pointer, flag, flag, flag])
        function = builder.module.declare_intrinsic("llvm.prefetch", [pointer], kind)
        read, keep, data = flag(0), flag(2), flag(1)
        builder.call(function, [builder.inttoptr(arguments[0], pointer), read, keep, data])

    return types.void(types.int64), generate


_prefetch_line: Any = intrinsic(_type_prefetch)


@inline
def prefetch(array: Any) -> None:
    """Start to load a contiguous array into the cache. It changes no value."""
    for offset in range(0, min(array.size * array.itemsize, _MOST_BYTES), _LINE_BYTES):
        _prefetch_line(np.int64(array.ctypes.data) + offset)
