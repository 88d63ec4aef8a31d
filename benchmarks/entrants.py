"""Policies of the leaderboard that must be trained first."""

from pathlib import Path
from typing import NamedTuple

from hapuav_gym.cli.main import main

from .stock import Stock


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


Entrant = str | Trained | Stock
