"""Elementary functions without branches or library calls, so that loops over them use SIMD.

A loop that calls the C library's ``log`` or ``pow`` runs one element at a time. These are plain
Taylor series after a range reduction, good to about 1e-15. With the library's functions in their
place, 256 worlds of HapUav-v0 step at 0.9 of the speed, Mobile's at 0.5 and Urban's at 0.4.
"""

import math
from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from ..compiling import INTERPRETED, inline

LOG2_PER_DB = math.log2(10) / 10

_ATANH = tuple(2 / math.log(2) / (2 * k + 1) for k in range(10))
_EXP2 = tuple(math.log(2) ** k / math.factorial(k) for k in range(13))
_ATAN = tuple((-1) ** k / (2 * k + 1) for k in range(18))
_SIN = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(10))

_ONE_BITS = 0x3FF0000000000000
_SQRT_HALF_BITS = 0x3FE6A09E667F3BCD
_TWO_TO_52_BITS = 0x4330000000000000
_ROUNDER = 1.5 * 2.0**52  # Adding it leaves the nearest integer in a float's lowest bits.


def _reinterpreter(source: Any, target: Any) -> Any:
    if INTERPRETED:
        return lambda value: np.array(value, source.name).view(target.name)[()]

    def typer(_context: Any, _value: Any) -> Any:
        def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
            return builder.bitcast(arguments[0], context.get_value_type(target))

        return target(source), generate

    return intrinsic(typer)


to_bits = _reinterpreter(types.float64, types.int64)
from_bits = _reinterpreter(types.int64, types.float64)


def _type_series(_context: Any, x: Any, coefficients: Any) -> Any:
    """Estrin's scheme, unrolled: an inner loop would keep the loop around it from using SIMD, and
    under Horner's rule every term would wait for the one before."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        terms, factor = cgutils.unpack_tuple(builder, arguments[1]), arguments[0]
        while len(terms) > 1:
            products = [builder.fmul(term, factor, flags=["contract"]) for term in terms[1::2]]
            sums = [
                builder.fadd(*pair, flags=["contract"])
                for pair in zip(terms[::2], products, strict=False)
            ]
            terms, factor = sums + terms[2 * len(sums) :], builder.fmul(factor, factor)
        return terms[0]

    return types.float64(types.float64, coefficients), generate


_series: Callable[[float, tuple[float, ...]], float] = (
    cast(Any, np.polynomial.polynomial.polyval) if INTERPRETED else intrinsic(_type_series)
)


@inline
def least(a: float, b: float) -> float:
    """``min``, for a result that overwrites ``a``. The sum keeps the compiler from using a masked
    store, which is slow on AMD's processors."""
    return min(a, b) + 0.0


@inline
def log2(x: float) -> float:
    """For finite x above zero: split off the power of two, leaving a mantissa near 1."""
    biased = (to_bits(x) + (_ONE_BITS - _SQRT_HALF_BITS)) >> 52
    mantissa: float = from_bits(to_bits(x) - (biased << 52) + _ONE_BITS)
    exponent: float = from_bits(biased | _TWO_TO_52_BITS) - (2.0**52 + 1023)
    s = (mantissa - 1) / (mantissa + 1)
    return exponent + s * _series(s * s, _ATANH)


@inline
def exp2(x: float) -> float:
    """Two to the power of x, which is held within ±1020."""
    x = min(max(x, -1020.0), 1020.0)
    rounded = x + _ROUNDER
    whole_power: float = from_bits((to_bits(rounded) + 1023) << 52)
    return whole_power * _series(x - (rounded - _ROUNDER), _EXP2)


@inline
def power(x: float, exponent: float) -> float:
    """For finite x above zero."""
    return exp2(exponent * log2(x))


@inline
def elevation_deg(ground_m: float, height_m: float, distance_m: float) -> float:
    """The angle of a right triangle with these sides, halved twice to shorten the series."""
    run = ground_m + distance_m
    t = height_m / (run + math.sqrt(run * run + height_m * height_m))
    return 4 * 180 / math.pi * t * _series(t * t, _ATAN)


@inline
def cos_turns(turns: float) -> float:
    """The cosine of ``2π · turns``."""
    angle: float = 2 * math.pi * (abs(turns - np.floor(turns) - 0.5) - 0.25)
    return angle * _series(angle * angle, _SIN)
