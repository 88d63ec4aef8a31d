"""The optimum and the exhaustive search, on the first evaluation layouts."""

import time
from collections.abc import Callable
from statistics import median
from typing import Any

import gymnasium as gym

import hapuav_baselines
import hapuav_gym
from hapuav_gym.seeds import EVALUATION_SEED

from .timing import print_table

_LAYOUTS = 20


def _solve_all(solve: Callable[[Any], Any], radius_m: float) -> tuple[list[Any], list[float]]:
    envs: Any = gym.make_vec("HapUav-v0", _LAYOUTS, cluster_radius_m=radius_m)
    envs.reset(seed=EVALUATION_SEED)
    solve(envs.snapshot(0).users)  # This compiles.
    results, seconds = [], []
    for layout in range(_LAYOUTS):
        users, started = envs.snapshot(layout).users, time.perf_counter()
        results.append(solve(users))
        seconds.append(time.perf_counter() - started)
    return results, seconds


def solvers() -> None:
    """Seconds a layout."""
    rows = []
    for radius_m in (60, 100, 200):
        optima, seconds = _solve_all(hapuav_gym.solve_optimum, radius_m)
        searches = _solve_all(hapuav_baselines.exhaustive, radius_m)[1]
        gap = max(best.gap_percent for best in optima)
        times = (f"{median(each):.2f} s ({max(each):.2f} s)" for each in (seconds, searches))
        rows.append((f"{radius_m} m", f"{gap:.3f} %", *times))
    header = ("radius", "largest gap", "`solve_optimum`: median (slowest)", "`exhaustive`")
    print_table(f"Solvers, on {_LAYOUTS} layouts", header, rows)
