"""The optimum, the exhaustive search and the genetic algorithm, on the first evaluation layouts."""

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
_GA_LAYOUTS, _GA_RUNS = 5, 5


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
    genetic_engines()


def genetic_engines() -> None:
    """CPU time for one search with each engine. The least of several runs leaves out other load."""
    envs: Any = gym.make_vec("HapUav-v0", _GA_LAYOUTS)
    envs.reset(seed=EVALUATION_SEED)
    least_s: dict[str, list[float]] = {"numpy": [], "pygad": []}
    for layout in range(_GA_LAYOUTS):
        users = envs.snapshot(layout).users
        for engine, times_s in least_s.items():
            times_s.append(min(_ga_cpu_s(users, engine) for _ in range(_GA_RUNS)))
    rows = [(f"`{engine}`", f"{1000 * median(each):.0f} ms") for engine, each in least_s.items()]
    title = f"`ga`: the least of {_GA_RUNS} runs, as a median over {_GA_LAYOUTS} layouts"
    print_table(title, ("engine", "CPU time for a decision"), rows)


def _ga_cpu_s(users: Any, engine: str) -> float:
    started = time.process_time()
    hapuav_baselines.ga(users, engine=engine)
    return time.process_time() - started
