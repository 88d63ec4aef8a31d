"""Steps a second, against Pendulum-v1 and against mobile-env."""

import hashlib
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from importlib.metadata import version
from importlib.util import find_spec
from statistics import median
from typing import Any

import gymnasium as gym

from hapuav_gym import Batch
from hapuav_gym.utils.extras import install_command

from .numpy_env import NumpyEnv, check_against_the_real_one
from .timing import Work, episodes, print_table, race, ratio

WORLDS = 256


def _hashing(threads: int) -> Work:
    """Work that shares nothing and holds no lock: the most that threads can give here."""
    pool, data = ThreadPoolExecutor(threads), bytes(5_000_000)
    return lambda: len(list(pool.map(hashlib.blake2b, [data] * 2)))


def _report(title: str, rates: dict[str, list[float]]) -> None:
    name, yardstick = next(iter(rates.items()))
    rows = [(key, f"{median(each):,.0f}", ratio(each, yardstick)) for key, each in rates.items()]
    print_table(title, ("what", "steps/s", f"against {name}"), rows)


def against_pendulum() -> None:
    """The single and the vector environments."""
    check_against_the_real_one()
    batch = f"{WORLDS} worlds"
    envs = {
        "`Pendulum-v1`": gym.make("Pendulum-v1"),
        "`HapUav-v0` in plain NumPy": NumpyEnv(),
        "`HapUav-v0`": gym.make("HapUav-v0"),
        f"`HapUav-v0`, {batch}": gym.make_vec("HapUav-v0", WORLDS),
        f"`HapUav-v0`, {batch}, two threads": gym.make_vec("HapUav-v0", WORLDS, threads=2),
        f"`HapUavMobile-v0`, {batch}": gym.make_vec("HapUavMobile-v0", WORLDS),
        f"`HapUavUrban-v0`, {batch}": gym.make_vec("HapUavUrban-v0", WORLDS),
        "`HapUavRelief-v0`": gym.make("HapUavRelief-v0"),
        f"`HapUavRelief-v0`, {batch}": gym.make_vec("HapUavRelief-v0", WORLDS),
    }
    control = {"one": _hashing(1), "two": _hashing(2)}
    rates = race({name: episodes(env) for name, env in envs.items()} | control, rounds=15)
    gain = ratio(rates.pop("two"), rates.pop("one"))
    _report("Steps", rates)
    print(f"\nA second thread speeds pure hashing up by {gain} on this machine.")


def own_parts() -> None:
    """The speed with a reward or an observation of one line of NumPy."""

    def efficiency(batch: Batch) -> Any:
        return batch.rates_mbps.sum(axis=1) / (1 + batch.power_w.sum(axis=1))

    for env_id in ("HapUav-v0", "HapUavRelief-v0"):
        envs = {
            "the built-in parts": gym.make_vec(env_id, WORLDS),
            "an own reward": gym.make_vec(env_id, WORLDS, reward_fn=efficiency),
            "an own observation": gym.make_vec(env_id, WORLDS, observation=lambda b: b.uavs / 2000),
        }
        rates = race({name: episodes(env) for name, env in envs.items()}, rounds=15)
        _report(f"Own parts on `{env_id}`, {WORLDS} worlds", rates)


def against_mobile_env() -> None:
    """Its large scenario has 30 moving users and 13 stations."""
    if find_spec("mobile_env") is None:
        print(f"\nmobile-env is left out. To measure it: {install_command('mobile-env')}")
        return
    import_module("mobile_env")
    envs = {
        f"mobile-env {version('mobile-env')}": gym.make("mobile-large-central-v0"),
        "`HapUav-v0`": gym.make("HapUav-v0", n_users=30, n_uavs=13),
        "`HapUavMobile-v0`": gym.make("HapUavMobile-v0", n_users=30, n_uavs=13),
    }
    rates = race({name: episodes(env) for name, env in envs.items()}, rounds=5)
    _report("30 users and 13 stations", rates)
