"""K-means that follows moving users from step to step. Users are (3, U), and centres (K, 2)."""

import math

import numpy as np

from ..compiling import inline, kernel, part
from ..utils.arrays import Bools, Floats, Ints
from . import noise

_TRIALS = 6  # for each seed
_FIRST_ROUNDS = 12


@inline
def ends_run(labels: Ints, u: int) -> bool:
    """Whether the next user is in another group, if there is one.

    A crowd's users are numbered together. It is faster to add up such a run in a variable than to
    add each user to the group's sum in an array.
    """
    return bool(u + 1 == len(labels) or labels[np.uint64(u + 1)] != labels[u])


@part
def _nearer(users: Floats, x: float, y: float, gaps_m2: Floats, out: Floats) -> float:
    """Write the squared gaps if there were also a centre at (x, y), and give their sum."""
    for u in range(len(out)):
        out[u] = min(gaps_m2[u], (users[0, u] - x) ** 2 + (users[1, u] - y) ** 2)
    total = 0.0
    for u in range(len(out)):
        total += out[u]
    return total


@part
def _seed(users: Floats, k: int, gaps_m2: Floats, work: Floats, centres: Floats) -> None:
    """Greedy K-means++: centre k goes to the best of a few users, drawn by their squared gaps."""
    total, least = 0.0, math.inf
    for u in range(len(gaps_m2)):
        total += gaps_m2[u]
    for trial in range(_TRIALS if total else 0):
        left, u = total * noise.uniform(np.uint64(k), trial), 0
        while u < len(gaps_m2) - 1 and left > gaps_m2[u]:
            left, u = left - gaps_m2[u], u + 1
        found = _nearer(users, users[0, u], users[1, u], gaps_m2, work)
        if found < least:
            least, centres[k, 0], centres[k, 1] = found, users[0, u], users[1, u]
    _nearer(users, centres[k, 0], centres[k, 1], gaps_m2, gaps_m2)


@part
def _assign(users: Floats, present: Bools, centres: Floats, labels: Ints, gaps_m2: Floats) -> None:
    for u in range(len(labels)):
        labels[u], gaps_m2[u] = 0, math.inf if present[u] else 0.0
    for k in range(len(centres)):
        for u in range(len(labels)):
            gap_m2 = (users[0, u] - centres[k, 0]) ** 2 + (users[1, u] - centres[k, 1]) ** 2
            labels[u] = k if gap_m2 < gaps_m2[u] else labels[u]
            gaps_m2[u] = min(gap_m2, gaps_m2[u])


@part
def _centre(users: Floats, present: Bools, labels: Ints, centres: Floats, sizes: Ints) -> None:
    """Move each centre to the mean of its members, or to the origin if it has none."""
    for k in range(len(centres)):
        sizes[k], centres[k, 0], centres[k, 1] = 0, 0.0, 0.0
    for u in range(len(labels)):
        if present[u]:
            sizes[labels[u]] += 1
            centres[labels[u], 0] += users[0, u]
            centres[labels[u], 1] += users[1, u]
    for k in range(len(centres)):
        centres[k, 0] /= max(sizes[k], 1)
        centres[k, 1] /= max(sizes[k], 1)


@kernel
def follow_groups(
    users: Floats,  # (B, 3, U)
    present: Bools,  # (B, U)
    moments: Ints,  # (B,) a world is left alone while this stays the same
    regroup: bool,  # whether users change to the nearest group
    seen: Ints,  # (B,) the moment of the last call, or -1; updated
    labels: Ints,  # (B, U), updated
    centres_m: Floats,  # (B, K, 2), updated
    sizes: Ints,  # (B, K), updated
) -> None:
    """One round of Lloyd's algorithm, or several at the first call. Empty groups start anew."""
    gaps_m2, work = np.empty(users.shape[2]), np.empty(users.shape[2])
    for w in range(len(users)):
        if seen[w] == moments[w]:
            continue
        centres = centres_m[w]
        if regroup and sizes[w].min() == 0:
            for u in range(len(gaps_m2)):
                gaps_m2[u] = 1e18 * present[w, u]
            for k in range(len(centres)):
                if sizes[w, k]:
                    _nearer(users[w], centres[k, 0], centres[k, 1], gaps_m2, gaps_m2)
            for k in range(len(centres)):
                if not sizes[w, k]:
                    _seed(users[w], k, gaps_m2, work, centres)
        for _ in range(_FIRST_ROUNDS if regroup and seen[w] < 0 else 1):
            if regroup:
                _assign(users[w], present[w], centres, labels[w], gaps_m2)
            _centre(users[w], present[w], labels[w], centres, sizes[w])
        seen[w] = moments[w]
