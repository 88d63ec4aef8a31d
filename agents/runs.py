"""A run's folder: ``run.json``, ``references.json`` and a folder for each seed."""

from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel

from hapuav_gym.common import InputError, read_model, write_json

from .networks import Kind
from .recipes import Algo, Recipe

FORMAT_VERSION = 3
"""Version 2 adds runs that learn from the environment's reward, and 3 those whose buildings are
read with options. All other files are of 1."""

RUN, REFERENCES = "run.json", "references.json"
AGENT, CHECKPOINT, STATUS, TENSORBOARD = "agent.npz", "checkpoint.pt", "status.json", "tensorboard"
UNTRAINED = "untrained.npz"
PREVIOUS_CHECKPOINT, DAMAGED_CHECKPOINT = "checkpoint-previous.pt", "checkpoint-damaged.pt"
RESULTS_TAG, SECONDS_TAG = "results/", "time/seconds"  # in the TensorBoard logs

Measures = dict[str, float]
Stored = TypeVar("Stored", bound=BaseModel)


class Run(BaseModel):
    """All that a run was asked to do. One of ``steps`` and ``seconds`` is each seed's budget."""

    algo: Algo
    network: Kind
    vary: bool
    seeds: list[int]
    steps: int | None
    seconds: float | None
    recipe: Recipe
    task: dict[str, Any]
    users_file: str | None  # a copy, in the run's folder
    users_options: list[str]
    buildings_file: str | None = None  # likewise
    versions: dict[str, str]

    @property
    def buildings_options(self) -> dict[str, str]:
        """Those that ``buildings_file`` is read with."""
        stored = self.task["scenario"].get("buildings")
        return {k: v for k, v in stored.items() if k != "path"} if isinstance(stored, dict) else {}

    def share_done(self, steps: int, seconds: float) -> float:
        """How much of the budget these use."""
        return steps / self.steps if self.steps else seconds / (self.seconds or 1)


class References(BaseModel):
    """What the validation layouts give without learning."""

    baselines: dict[str, Measures]
    upper_bounds_mbps: list[float] | None


class Status(BaseModel):
    """How far a seed has come, and the validation of the agent that it keeps."""

    seed: int
    steps: int
    seconds: float
    best_steps: int
    best: Measures


def store(path: Path, content: BaseModel) -> None:
    """Write one of these records atomically, in the oldest format that can hold it."""
    version = 1
    if isinstance(content, Run):
        version = 3 if content.buildings_options else 2 if content.recipe.credit == "reward" else 1
    write_json(path, {"format_version": version, **content.model_dump(mode="json")})


def fetch(path: Path, kind: type[Stored]) -> Stored:
    """Read what ``store`` wrote."""
    return read_model(kind, path, FORMAT_VERSION)


def seed_folder(folder: Path, seed: int) -> Path:
    """Where one seed of a run keeps its files."""
    return folder / f"seed-{seed}"


def agent_files(folder: Path) -> list[Path]:
    """The agents of a run's folder, or that of one seed's."""
    if (folder / AGENT).is_file():
        return [folder / AGENT]
    if not (folder / RUN).is_file():
        raise InputError(f"{folder} is not a run's folder: it has neither {RUN} nor {AGENT}")
    files = [seed_folder(folder, seed) / AGENT for seed in fetch(folder / RUN, Run).seeds]
    for file in files:
        if not file.is_file():
            raise InputError(f"{file.parent} has no agent yet; finish it with train --resume")
    return files
