"""The data that each user has had, and the fair objective's view of it."""

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..compiling import kernel, part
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
def _fair_mbit(data_mbit: Floats, steps_present: Floats) -> float:
    """G: all users' steps of presence, times the geometric mean of what each got in one of them.

    Users who were never present do not count. It overwrites ``data_mbit``.
    """
    logs = data_mbit
    for u in range(len(logs)):
        logs[u] = log2(data_mbit[u] / steps_present[u]) if data_mbit[u] > 0 else -np.inf
    total, seen, steps = 0.0, 0, 0.0
    for u in range(len(logs)):
        if steps_present[u] > 0:
            total, seen, steps = total + logs[u], seen + 1, steps + steps_present[u]
    return steps * exp2(total / seen) if seen and total > -np.inf else 0.0


@kernel
def fair_rise_mbps(
    steps: Ints,  # (B or 1,)
    missed: Ints,  # (B or 1, U)
    present: Bools,  # (B or 1, U)
    earlier_mbit: Floats,  # (B or 1, U)
    rates_mbps: Floats,  # (B, U)
    step_s: float,
) -> Floats:
    """(B,) this step's rise in G, over its length."""
    n_worlds, n_users = rates_mbps.shape
    rise, data, counts = np.empty(n_worlds), np.empty(n_users), np.empty(n_users)
    before = 0.0
    for world in range(n_worlds):
        row = world % len(steps)
        if row == world:
            for u in range(n_users):
                data[u] = earlier_mbit[row, u]
                counts[u] = steps[row] - missed[row, u] - present[row, u]
            before = _fair_mbit(data, counts)
        for u in range(n_users):
            data[u] = earlier_mbit[row, u] + rates_mbps[world, u] * step_s
            counts[u] = steps[row] - missed[row, u]
        rise[world] = (_fair_mbit(data, counts) - before) / step_s
    return rise
