"""The indices of the few users for whom something holds, without a branch for each user."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..compiling import inline, kernel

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
