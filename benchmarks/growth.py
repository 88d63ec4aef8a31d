"""Time and memory as users, UAVs, sites and steps grow."""

import subprocess
import sys
import time
import tracemalloc
import warnings
from collections.abc import Callable
from typing import Any

import gymnasium as gym

from hapuav_gym import evaluate
from hapuav_gym.errors import Caution

from .timing import print_table

Settings = dict[str, int]
Job = Callable[[Settings], object]

_WORLDS, _REPEATS = 4, 3
# Large enough for the work to outweigh Python's share, which does not grow.
_START = {"n_users": 2_000, "n_uavs": 4, "n_clusters": 40, "max_episode_steps": 30}
_GROWN = {"users": "n_users", "UAVs": "n_uavs", "sites": "n_clusters", "steps": "max_episode_steps"}
_IDS = (
    "HapUav-v0",
    "HapUavCompact-v0",
    "HapUavRelief-v0",
    "HapUavReliefDispatch-v0",
    "HapUavTraffic-v0",
    "HapUavTrafficDispatch-v0",
)

_HUGE = {"n_users": 100_000, "n_clusters": 20_000, "n_uavs": 256}
_HUGE_SCRIPT = """
import resource, sys, time, warnings
import gymnasium as gym, hapuav_gym
warnings.simplefilter("ignore")
began = time.perf_counter()
env = gym.make({env_id!r}, **{settings!r})
env.reset(seed=0)
ready = time.perf_counter()
env.step(env.action_space.sample())
step_s = time.perf_counter() - ready
unit_bytes = 1 if sys.platform == "darwin" else 1024
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit_bytes
print(ready - began, step_s, peak)
"""


def _an_episode(env_id: str) -> Job:
    def play(settings: Settings) -> None:
        envs: Any = gym.make_vec(env_id, _WORLDS, **settings)  # type: ignore[arg-type]
        envs.action_space.seed(0)
        envs.reset(seed=0)
        for _ in range(settings["max_episode_steps"]):
            envs.step(envs.action_space.sample())

    return play


def _all_measures(settings: Any) -> None:
    quick: Any = {"episodes": _WORLDS, "optimum": False, "progress": False}
    evaluate(["hover"], "HapUavTraffic-v0", **quick, **settings)


def _seconds(job: Job, settings: Settings) -> float:
    started = time.perf_counter()
    job(settings)
    return time.perf_counter() - started


def _peak_bytes(job: Job, settings: Settings) -> int:
    """Python's tracer sees NumPy's arrays, and those that kernels allocate."""
    tracemalloc.start()
    job(settings)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def _row(job: Job) -> list[str]:
    """The start's time and memory, and the factors by which they grow."""
    job(_START)  # This loads the kernels.
    cases = [_START, *(_START | {name: 10 * _START[name]} for name in _GROWN.values())]
    start_s, *grown_s = (min(_seconds(job, case) for _ in range(_REPEATS)) for case in cases)
    start_bytes, *grown_bytes = (_peak_bytes(job, case) for case in cases)
    factors = [
        f"{seconds / start_s:.1f} / {peak / start_bytes:.1f}"
        for seconds, peak in zip(grown_s, grown_bytes, strict=True)
    ]
    return [f"{1e3 * start_s:.0f} ms / {start_bytes / 1e6:.1f} MB", *factors]


def growth() -> None:
    """Ten times as many of one thing, from making the environment to an episode's end."""
    jobs = {f"`{env_id}`": _an_episode(env_id) for env_id in _IDS}
    jobs["`evaluate` on `HapUavTraffic-v0`"] = _all_measures
    with warnings.catch_warnings(action="ignore", category=Caution):  # These fleets are too small.
        rows = [[name, *_row(job)] for name, job in jobs.items()]
    header = ["time / memory", "at the start", *(f"10 × the {name}" for name in _GROWN)]
    print_table(f"Growth, in {_WORLDS} worlds, from {_START}", header, rows)


def huge() -> None:
    """The most users and UAVs that the limits allow, each time in a new process."""
    if sys.platform == "win32":
        print("\nThe huge scenario is left out: Windows has no `resource` to give its memory.")
        return
    rows = []
    for env_id in ("HapUav-v0", "HapUavTrafficDispatch-v0", "HapUavTraffic-v0"):
        command = [sys.executable, "-c", _HUGE_SCRIPT.format(env_id=env_id, settings=_HUGE)]
        start_s, step_s, peak = map(float, subprocess.check_output(command).split())
        rows.append((f"`{env_id}`", f"{start_s:.1f} s", f"{step_s:.1f} s", f"{peak / 1e9:.1f} GB"))
    print_table(f"With {_HUGE}", ("id", "make and reset", "a step", "the process's peak"), rows)
