"""Time and memory as users and UAVs grow."""

import tracemalloc
from statistics import median
from typing import Any

import gymnasium as gym

from .timing import episodes, print_table, race

_WORLDS = 16
_SIZES = ((200, 5), (2_000, 5), (20_000, 5), (200, 50))


def _make(n_users: int, n_uavs: int) -> Any:
    return gym.make_vec("HapUav-v0", _WORLDS, n_users=n_users, n_uavs=n_uavs)


def _peak_bytes(n_users: int, n_uavs: int) -> int:
    """Python's tracer sees NumPy's arrays, and those that kernels allocate."""
    tracemalloc.start()
    envs = _make(n_users, n_uavs)
    envs.reset(seed=0)
    envs.step(envs.action_space.sample())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def growth() -> None:
    """Each size against the default."""
    rates = race({str(size): episodes(_make(*size)) for size in _SIZES}, rounds=5)
    links = [users * uavs for users, uavs in _SIZES]
    times_us = [1e6 / median(each) for each in rates.values()]
    memory_kb = [_peak_bytes(*size) / _WORLDS / 1e3 for size in _SIZES]
    rows = [
        (
            f"{users:,} × {uavs}",
            f"{links[i] / links[0]:.0f} ×",
            f"{times_us[i]:,.1f} µs ({times_us[i] / times_us[0]:.1f} ×)",
            f"{memory_kb[i]:,.0f} kB ({memory_kb[i] / memory_kb[0]:.1f} ×)",
        )
        for i, (users, uavs) in enumerate(_SIZES)
    ]
    header = ("users × UAVs", "links", "time a step", "peak memory")
    print_table(f"Growth, for each of {_WORLDS} worlds", header, rows)
