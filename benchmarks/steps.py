"""Steps a second, against Pendulum-v1 and against mobile-env."""

import hashlib
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from importlib.metadata import version
from importlib.util import find_spec
from statistics import median
from typing import Any, NamedTuple

import gymnasium as gym
import numpy as np

from hapuav_gym import Batch, make_policy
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


class Case(NamedTuple):
    """One way to run an id."""

    env_id: str
    worlds: int = 1
    threads: int = 1
    aim: float | None = None  # times the steps a second of Pendulum-v1

    @property
    def name(self) -> str:
        """Its row in the table."""
        worlds = f", {self.worlds} worlds" if self.worlds > 1 else ""
        threads = f", {self.threads} threads" if self.threads > 1 else ""
        return f"`{self.env_id}`{worlds}{threads}"

    def make(self) -> Any:
        """The environment."""
        if self.worlds == 1:
            return gym.make(self.env_id)
        return gym.make_vec(self.env_id, self.worlds, threads=self.threads)


CASES = (
    Case("HapUav-v0"),
    Case("HapUavRelief-v0"),
    Case("HapUavReliefDispatch-v0", aim=0.4),
    Case("HapUavTrafficDispatch-v0", aim=0.4),
    Case("HapUavCompact-v0", WORLDS, aim=5),
    Case("HapUav-v0", WORLDS, aim=3.5),
    Case("HapUav-v0", WORLDS, threads=2, aim=6),
    Case("HapUavMobile-v0", WORLDS),
    Case("HapUavUrban-v0", WORLDS),
    Case("HapUavReliefDispatch-v0", WORLDS, aim=1.6),
    Case("HapUavRelief-v0", WORLDS, aim=1.2),
    Case("HapUavTrafficDispatch-v0", WORLDS, aim=1.2),
    Case("HapUavTraffic-v0", WORLDS),
)


def against_pendulum() -> None:
    """The single and the vector environments, beside their aims."""
    check_against_the_real_one()
    envs = {"`Pendulum-v1`": gym.make("Pendulum-v1"), "`HapUav-v0` in plain NumPy": NumpyEnv()}
    envs |= {case.name: case.make() for case in CASES}
    control = {"one": _hashing(1), "two": _hashing(2)}
    rates = race({name: episodes(env) for name, env in envs.items()} | control, rounds=9)
    gain = ratio(rates.pop("two"), rates.pop("one"))
    aims, pendulum = {case.name: case.aim for case in CASES}, rates["`Pendulum-v1`"]
    rows = [
        (name, f"{median(each):,.0f}", ratio(each, pendulum), str(aims.get(name) or ""))
        for name, each in rates.items()
    ]
    print_table("Steps", ("what", "steps/s", "against `Pendulum-v1`", "aim"), rows)
    print(f"\nA second thread speeds pure hashing up by {gain} on this machine.")


def under_patrol() -> None:
    """A real policy keeps UAVs over crowds, where more links compete than under random actions."""
    contenders = {"`Pendulum-v1`": episodes(gym.make("Pendulum-v1"))}
    for env_id in ("HapUavRelief-v0", "HapUavTrafficDispatch-v0"):
        contenders[f"`{env_id}`, random"] = episodes(gym.make_vec(env_id, WORLDS))
        contenders[f"`{env_id}`, `patrol`"] = _replayed(env_id, "patrol")
    _report(f"The actions of a policy, in {WORLDS} worlds", race(contenders, rounds=5))


def _replayed(env_id: str, policy_name: str, layouts: int = 16) -> Work:
    """Episodes of a policy on a few layouts, repeated over the batch. Deciding is not timed."""
    few = gym.make_vec(env_id, layouts)
    observation, _ = few.reset(seed=0)
    policy, actions, truncated = make_policy(policy_name, few, seed=0), [], np.zeros(1, bool)
    while not truncated[0]:
        action, _ = policy.predict(observation)
        actions.append(np.concatenate([action] * (WORLDS // layouts)))
        observation, _, _, truncated, _ = few.step(action)
    envs: Any = gym.make_vec(env_id, WORLDS)

    def play() -> float:
        envs.reset(seed=[world % layouts for world in range(WORLDS)])
        for action in actions:
            envs.step(action)
        return WORLDS * len(actions)

    return play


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
        rates = race({name: episodes(env) for name, env in envs.items()}, rounds=5)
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
