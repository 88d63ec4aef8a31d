"""The data that each user has had, and the fair objective's view of it."""

import numpy as np

from ..compiling import kernel, part
from ..utils.arrays import Bools, Floats, Ints
from .simd import exp2, log2


@kernel
def next_step(steps: Ints, earlier_mbit: Floats, rates_mbps: Floats, step_s: float) -> None:
    """Count one more step, and add the data of the last one. A reset gives none."""
    for world in range(len(steps)):
        had, rates, lasted_s = earlier_mbit[world], rates_mbps[world], step_s * (steps[world] > 0)
        for u in range(len(had)):
            had[u] += rates[u] * lasted_s
        steps[world] += 1


@part
def _mean_log2(factors: Floats, count: int) -> float:
    """Over ``count`` users, with a 1 for everybody else. It overwrites the factors.

    Products of eight save most of the logarithms. No user's data comes near 10^±38.
    """
    size = len(factors)
    for _ in range(3):
        size //= 2
        first, second = factors[:size], factors[size : 2 * size]
        for i in range(size):
            first[i] *= second[i]
    for i in range(size):
        factors[i] = log2(factors[i]) if factors[i] > 0 else -np.inf
    total = 0.0
    for i in range(size):
        total += factors[i]
    return total / count


@part
def _fair_mbit(
    earlier_mbit: Floats, rates_mbps: Floats, step_s: float, steps: Ints, work: Floats
) -> float:
    """G: all users' ``steps`` of presence, times the geometric mean of what each got a step.

    Users who were never present do not count.
    """
    seen = all_steps = 0
    for u in range(len(steps)):
        each = (earlier_mbit[u] + rates_mbps[u] * step_s) / np.int32(steps[u])
        work[u] = each if steps[u] > 0 else 1.0
        seen, all_steps = seen + (steps[u] > 0), all_steps + steps[u]
    for u in range(len(steps), len(work)):
        work[u] = 1.0
    mean = _mean_log2(work, seen)
    return all_steps * exp2(mean) if mean > -np.inf else 0.0


@kernel
def fair_rise_mbps(
    steps: Ints,  # (B or 1,)
    missed: Ints,  # (B or 1, U)
    present: Bools,  # (B or 1, U)
    earlier_mbit: Floats,  # (B or 1, U)
    rates_mbps: Floats,  # (B, U)
    step_s: float,
    rise: Floats,  # (B,), written
) -> None:
    """This step's rise in G, over its length."""
    n_worlds, n_users = rates_mbps.shape
    work = np.empty(n_users + -n_users % 8)
    then, now, before = np.empty(n_users, np.int64), np.empty(n_users, np.int64), 0.0
    for world in range(n_worlds):
        row = world % len(steps)
        had, rates, step = earlier_mbit[row], rates_mbps[world], steps[row]
        if row == world:
            for u in range(n_users):
                now[u] = step - missed[row, u]
                then[u] = now[u] - present[row, u]
            before = _fair_mbit(had, rates, 0.0, then, work)
        rise[world] = (_fair_mbit(had, rates, step_s, now, work) - before) / step_s
