"""Policies of the leaderboard that must be trained first."""

import time
from pathlib import Path
from typing import NamedTuple

import gymnasium as gym

from hapuav_gym.cli.main import main


class Trained(NamedTuple):
    """The agents that ``hapuav train`` gives with these options, or their ``untrained`` starts."""

    options: str
    untrained: bool = False

    @property
    def name(self) -> str:
        """That of its folder."""
        return self.options

    def files(self, folder: Path) -> list[Path]:
        """One for each seed. It trains whatever the folder lacks."""
        start = ["--out", str(folder), *self.options.split()]
        if main(["train", *(["--resume", str(folder)] if folder.exists() else start)]):
            raise SystemExit(f"cannot train {folder}")
        return sorted(folder.glob("seed-*/" + ("untrained.npz" if self.untrained else "agent.npz")))


class Stock(NamedTuple):
    """Stable-Baselines3's ``MlpPolicy`` with every default, on ``gym.make`` and one thread."""

    algo: str
    env_id: str
    seconds: float
    seeds: int = 1

    @property
    def name(self) -> str:
        """That of its folder."""
        return f"{self.algo} {self.env_id} {self.seconds:g}"

    def files(self, folder: Path) -> list[Path]:
        """One for each seed. It trains whatever the folder lacks."""
        import stable_baselines3
        import torch

        torch.set_num_threads(1)
        files = [folder / f"seed-{seed}.zip" for seed in range(self.seeds)]
        for seed, file in enumerate(files):
            if not file.exists():
                kind = getattr(stable_baselines3, self.algo)
                model = kind("MlpPolicy", gym.make(self.env_id), seed=seed)
                end_s = time.monotonic() + self.seconds
                model.learn(10**9, callback=lambda *_, end_s=end_s: time.monotonic() < end_s)
                model.save(file)
        return files


Entrant = str | Trained | Stock
