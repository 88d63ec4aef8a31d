"""Rays, the solver among buildings, and long traces."""

import tempfile
import time
import tracemalloc
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import gymnasium as gym
import numpy as np

import hapuav_gym
from hapuav_gym.seeds import EVALUATION_SEED

from .timing import print_table, race, ratio

_CITY: dict[str, Any] = {
    "buildings": "grid",
    "channel": "dense-urban",
    "mobility": "static",
    "shadowing": False,
    "hap_fading": "none",
    "uav_fading": "none",
    "interference": False,
}


def _cast(buildings: Any, stations_m: Any, users_m: Any) -> float:
    return float(buildings.line_of_sight(stations_m, users_m).size)


def rays() -> None:
    """From UAVs anywhere in the city to users anywhere in its streets."""
    work, rng = {}, np.random.default_rng(0)
    for half_width_m in (1000, 3800):
        env: Any = gym.make("HapUavUrban-v0", area_half_width_m=half_width_m, **_CITY)
        env.reset(seed=0)
        buildings = env.unwrapped.snapshot().buildings
        stations_m, users_m = (
            rng.uniform(
                (-half_width_m, -half_width_m, low), (half_width_m, half_width_m, high), (n, 3)
            )
            for n, low, high in ((50, 22, 120), (4000, 1.5, 3.5))
        )
        outdoors_m = users_m[buildings.roof_m(users_m) == 0]
        work[f"{len(buildings.heights_m):,}"] = partial(_cast, buildings, stations_m, outdoors_m)
    rates = race(work, rounds=7)
    first = next(iter(rates.values()))
    rows = [(name, f"{1e9 / median(each):.0f}", ratio(first, each)) for name, each in rates.items()]
    print_table(
        "Rays in the dense urban grid", ("buildings", "ns a ray", "against the first"), rows
    )


def city_solver() -> None:
    """200 users and 5 UAVs, on three evaluation layouts each."""
    rows = []
    for name, east_m in (("overhead", 0), ("at 30°", 34_641)):
        env = gym.make("HapUavUrban-v0", hap_position_m=(east_m, 0, 20_000), **_CITY)
        env.reset(seed=0)
        hapuav_gym.solve_optimum(env, time_limit_s=0.01)  # This compiles.
        found = []
        for layout in range(3):
            env.reset(seed=EVALUATION_SEED + layout)
            started = time.perf_counter()
            found.append((hapuav_gym.solve_optimum(env).gap_percent, time.perf_counter() - started))
        gap, seconds = np.array(found, float).max(axis=0)
        rows.append((name, f"{gap:.2f} %", f"{seconds:.1f} s"))
    print_table("The solver in the dense urban grid", ("HAP", "largest gap", "slowest"), rows)


def traces() -> None:
    """A CSV file of 500 users with time stamps and degrees. Memory is measured in a second read."""
    rows, rng = [], np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as folder:
        for count in (100_000, 1_000_000):
            path, numbers = Path(folder) / f"{count}.csv", np.arange(count)
            stamps = (np.datetime64("2024-05-01T08:00:00") + numbers // 500).astype(str)
            degrees = rng.uniform((11.55, 48.13), (11.56, 48.14), (count, 2)).tolist()
            lines = zip((numbers % 500).tolist(), stamps, degrees, strict=True)
            path.write_text(
                "id,time,lon,lat\n"
                + "".join(f"u{n},{t},{x:.6f},{y:.6f}\n" for n, t, (x, y) in lines)
            )
            started = time.perf_counter()
            hapuav_gym.read_users(path)
            seconds = time.perf_counter() - started
            tracemalloc.start()
            hapuav_gym.read_users(path)
            rows.append(
                (f"{count:,}", f"{seconds:.1f}", f"{tracemalloc.get_traced_memory()[1] / 1e6:.0f}")
            )
            tracemalloc.stop()
    print_table("Reading a trace", ("rows", "seconds", "peak MB"), rows)
