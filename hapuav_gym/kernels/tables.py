"""A smooth function of a positive number, as a table of polynomials.

Each octave is cut into equal pieces. A float's exponent and first few bits then name its piece, and
the pieces are as fine around 0.001 as around 1,000.
"""

from collections.abc import Callable

import numpy as np

from ..compiling import inline
from ..utils.arrays import Floats
from .simd import from_bits, to_bits

_LOWEST, _HIGHEST = 2.0**-100, 2.0**64
_TERMS = 7
_SHIFT = 52 - 6  # Of the mantissa's 52 bits, the first 6 name one of an octave's 64 pieces.
_FIRST_PIECE, _LAST_PIECE = (np.array([_LOWEST, _HIGHEST]).view(np.int64) >> _SHIFT).tolist()


def tabulate(function: Callable[[Floats], Floats]) -> Floats:
    """(pieces, terms) each piece's polynomial, in the offset from the piece's start."""
    edges = (np.arange(_FIRST_PIECE, _LAST_PIECE + 2, dtype=np.int64) << _SHIFT).view(np.float64)
    starts, widths = edges[:-1, None], np.diff(edges)[:, None]
    nodes = (1 + np.polynomial.chebyshev.chebpts1(_TERMS)) / 2
    values = function(starts + widths * nodes)
    first = values[:, :1]  # Fitting only the rise from here keeps the rounding small.
    to_terms = np.linalg.inv(np.vander(nodes, increasing=True))
    terms = np.einsum("pn,tn->pt", values - first, to_terms) / widths ** np.arange(_TERMS)
    terms[:, :1] += first
    return np.ascontiguousarray(terms)


@inline
def locate(x: float) -> tuple[int, float]:
    """A number's piece, and its offset there. One outside the table is taken to its nearer end."""
    x = min(x, _HIGHEST) if x > _LOWEST else _LOWEST
    piece = to_bits(x) >> _SHIFT
    return piece - _FIRST_PIECE, x - from_bits(piece << _SHIFT)


@inline
def look_up(table: Floats, piece: int, t: float) -> float:
    """The function at the offset t in a piece. A loop over this uses no SIMD; ``locate`` does."""
    c = table[piece]
    return float(c[0] + t * (c[1] + t * (c[2] + t * (c[3] + t * (c[4] + t * (c[5] + t * c[6]))))))
