"""Stable-Baselines3's algorithms with their plain ``MlpPolicy``, as a user would run them.

Each learns from the environment's own observation, action and reward, on one thread. The model
after the last step counts: none is picked by validation.
"""

from pathlib import Path
from typing import Any, Literal, NamedTuple

import gymnasium as gym

import hapuav_gym

SEEDS = (0, 1, 2)
_WORLDS, _TEAMS = 64, 8


class Stock(NamedTuple):
    """One algorithm on one id, for each of ``SEEDS``."""

    algo: str
    env_id: str
    steps: int  # With none, it is the untrained control.
    way: Literal["defaults", "recipe", "sharing"] = "defaults"

    @property
    def name(self) -> str:
        """That of its folder."""
        return f"{self.algo} {self.env_id} {self.steps} {self.way}"

    def files(self, folder: Path) -> list[Path]:
        """One for each seed. It trains whatever the folder lacks."""
        import torch

        torch.set_num_threads(1)
        files = [folder / f"seed-{seed}.zip" for seed in SEEDS]
        for seed, file in zip(SEEDS, files, strict=True):
            if not file.exists():
                self._model(seed).learn(self.steps).save(file)
        return files

    def _model(self, seed: int) -> Any:
        import stable_baselines3

        if self.way == "defaults":
            algorithm = getattr(stable_baselines3, self.algo)
            return algorithm("MlpPolicy", gym.make(self.env_id), seed=seed)
        if self.way == "recipe":
            return _ppo(hapuav_gym.make_sb3_vec_env(self.env_id, _WORLDS), seed)
        return _ppo(_teams(self.env_id, seed), seed)


def _ppo(envs: Any, seed: int) -> Any:
    """The recipe. Velocities need a shorter horizon, and less noise."""
    from stable_baselines3 import PPO
    from stable_baselines3.common.vec_env import VecNormalize

    steers = isinstance(envs.action_space, gym.spaces.Box)
    gamma = 0.9 if steers else 0.95
    return PPO(
        "MlpPolicy",
        VecNormalize(envs, norm_obs=False, gamma=gamma),
        learning_rate=lambda share_left: 1e-3 * share_left,
        n_steps=64,
        batch_size=envs.num_envs * 16,
        n_epochs=4,
        gamma=gamma,
        gae_lambda=0.9,
        policy_kwargs={"log_std_init": -1} if steers else None,
        seed=seed,
    )


def _teams(env_id: str, seed: int) -> Any:
    """PettingZoo's agents as the rows of one ``VecEnv``, so that all UAVs share one network."""
    import supersuit

    team = supersuit.pettingzoo_env_to_vec_env_v1(hapuav_gym.parallel_env(env_id))
    envs = supersuit.concat_vec_envs_v1(team, _TEAMS, base_class="stable_baselines3")
    # SuperSuit's wrapper lacks the ``seed`` method that SB3 calls.
    envs.seed = lambda _: envs.venv.reset(seed=seed * _TEAMS)
    return envs
