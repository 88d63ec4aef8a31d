"""Picking out a few of many values, without a branch for each."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..compiling import inline, kernel
from ..utils.arrays import Floats

Indices = NDArray[np.uint32]


class Selection(NamedTuple):
    """Working space: a SIMD loop sets the flags, and ``select`` lists them."""

    flags: NDArray[np.uint8]  # 0 or 1 for each user, padded with zeros to a multiple of 8
    words: NDArray[np.uint64]  # the same memory
    indices: Indices


@kernel
def new_selection(n_users: int) -> Selection:
    """Room to select among this many users."""
    words = np.zeros((n_users + 7) // 8, np.uint64)
    return Selection(words.view(np.uint8), words, np.empty(8 * len(words), np.uint32))


@inline
def select(selection: Selection) -> int:
    """List the flagged users in ``indices`` and count them, skipping eight at a time."""
    flags, words, indices = selection
    count = np.uint64(0)
    for word in range(len(words)):
        if words[word]:
            for offset in range(8):
                u = np.uint64(8 * word + offset)
                indices[count] = u
                count += flags[u]
    return int(np.int64(count))


@inline
def kth_least(values: Floats, k: int, lows: Floats, highs: Floats) -> tuple[float, int]:
    """The k-th least value, counting from 1, and how many are below it (Hoare's quickselect).

    ``lows`` and ``highs`` are working space, at least as long as the values.
    """
    count, below = len(values), 0
    while True:
        first, middle, last = values[0], values[count // 2], values[count - 1]
        pivot = max(min(first, middle), min(max(first, middle), last))  # the median of the three
        n_low = n_high = np.uint64(0)
        for i in range(count):
            value = values[i]
            lows[n_low] = highs[n_high] = value
            n_low += np.uint64(value < pivot)
            n_high += np.uint64(value > pivot)
        n_below, n_above = int(np.int64(n_low)), int(np.int64(n_high))
        if k <= below + n_below:
            values, count = lows, n_below
        elif k > below + count - n_above:
            values, count, below = highs, n_above, below + count - n_above
        else:
            return pivot, below + n_below
