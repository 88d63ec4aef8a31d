"""From a new process to its first step."""

import os
import subprocess
import sys
import tempfile
import time
from statistics import median

from .timing import print_table

_SCRIPT = """
import gymnasium as gym
env = gym.make({!r})
env.reset(seed=0)
env.step(env.action_space.sample())
"""


def _seconds(env_id: str, **variables: str) -> float:
    started = time.perf_counter()
    command = [sys.executable, "-c", _SCRIPT.format(env_id)]
    subprocess.run(command, check=True, env=os.environ | variables)
    return time.perf_counter() - started


def startup() -> None:
    """The whole life of the process, Python's own start and exit included."""
    ours = "hapuav_gym:HapUav-v0"
    with tempfile.TemporaryDirectory() as cache:
        cold_s = _seconds(ours, NUMBA_CACHE_DIR=cache)
        warm_s = median(_seconds(ours, NUMBA_CACHE_DIR=cache) for _ in range(5))
    rows = {
        "`Pendulum-v1`": median(_seconds("Pendulum-v1") for _ in range(5)),
        "`HapUav-v0`": warm_s,
        "`HapUav-v0`, the first time, which compiles": cold_s,
    }
    header = ("import, make, reset and step", "seconds")
    print_table("Start-up", header, [(name, f"{value:.2f}") for name, value in rows.items()])
