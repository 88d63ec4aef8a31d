"""From a new process to its first step."""

import os
import subprocess
import sys
import tempfile
import time
from statistics import median

from .timing import print_table

_SCRIPT = """
import time
import gymnasium as gym
env = gym.make({!r})
env.reset(seed=0)
env.step(env.action_space.sample())
print(time.time())
"""


def _seconds(env_id: str, **variables: str) -> float:
    started = time.time()
    command = [sys.executable, "-c", _SCRIPT.format(env_id)]
    return float(subprocess.check_output(command, env=os.environ | variables)) - started


def startup() -> None:
    """Until the first step has returned, Python's own start included."""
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
