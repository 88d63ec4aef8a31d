"""What the simulator costs under Stable-Baselines3."""

import itertools
import time
from statistics import median
from typing import Any

import gymnasium as gym
import numpy as np

import hapuav_gym

from .steps import WORLDS
from .timing import Work, episodes, print_table, race, ratio

_IDS = ("HapUavCompact-v0", "HapUavReliefDispatch-v0", "HapUavTrafficDispatch-v0")
_MOST_COST = 1.5
_PPO_STEPS = 2048  # One rollout of PPO's defaults in one world, and the updates on it.
_PPO_WORLDS = 16


def _sb3_episodes(envs: Any) -> Work:
    """Like ``timing.episodes``. A ``VecEnv`` starts the next episode by itself."""
    envs.action_space.seed(0)
    drawn = [[envs.action_space.sample() for _ in range(envs.num_envs)] for _ in range(64)]
    actions = itertools.cycle(np.array(drawn))
    envs.seed(0)
    envs.reset()

    def play() -> float:
        steps, ended = 0, False
        while not ended:
            _, _, dones, _ = envs.step(next(actions))
            steps, ended = steps + envs.num_envs, dones[0]
        return steps

    return play


def sb3_adapter() -> None:
    """``make_sb3_vec_env`` against the Gymnasium batch under it."""
    rows = []
    for env_id in ("HapUav-v0", *_IDS):
        contenders = {
            "Gymnasium": episodes(gym.make_vec(env_id, WORLDS)),
            "SB3": _sb3_episodes(hapuav_gym.make_sb3_vec_env(env_id, WORLDS)),
        }
        rates = race(contenders, rounds=5)
        cost = ratio(rates["Gymnasium"], rates["SB3"])
        rows.append((f"`{env_id}`", f"{median(rates['SB3']):,.0f}", cost, f"≤ {_MOST_COST}"))
    header = ("id", "steps/s", "time against `gym.make_vec`", "aim")
    print_table(f"`make_sb3_vec_env`, {WORLDS} worlds", header, rows)


def _ppo_run(envs: Any, **options: Any) -> str:
    """The share of ``learn`` that passes in the ``VecEnv``'s steps, and the steps a second."""
    from stable_baselines3 import PPO

    model: Any = PPO("MlpPolicy", envs, seed=0, device="cpu", **options)
    step, spent_s = model.env.step, []

    def timed_step(actions: Any) -> Any:
        started = time.perf_counter()
        result = step(actions)
        spent_s.append(time.perf_counter() - started)
        return result

    model.env.reset()  # The first step loads the kernels.
    step(np.array([model.action_space.sample()] * model.n_envs))
    model.env.step, started = timed_step, time.perf_counter()
    model.learn(_PPO_STEPS)
    total_s = time.perf_counter() - started
    return f"{100 * sum(spent_s) / total_s:.0f} % at {model.num_timesteps / total_s:,.0f} steps/s"


def ppo_share() -> None:
    """With SB3's ``MlpPolicy`` on one thread: every default, and a batch with quicker updates."""
    import torch

    torch.set_num_threads(1)
    quicker = {"n_steps": 512, "batch_size": 512, "n_epochs": 4}
    rows = [
        (
            f"`{env_id}`",
            _ppo_run(gym.make(env_id)),
            _ppo_run(hapuav_gym.make_sb3_vec_env(env_id, _PPO_WORLDS), **quicker),
        )
        for env_id in _IDS
    ]
    header = ("id", "every default, one world", f"{_PPO_WORLDS} worlds, 4 epochs in batches of 512")
    print_table("The simulator's share of a PPO run", header, rows)
