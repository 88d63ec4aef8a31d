"""What a figure needs to know of a run's folder. Reading it runs none of the user's code."""

import hashlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hapuav_gym.cli import options
from hapuav_gym.common import InputError
from hapuav_gym.envs import PART_SETTINGS, Task, is_own_part
from hapuav_gym.simulation import to_record

from .. import runs
from ..runs import References, Run
from ..training.scores import Criterion, criterion_for
from .logs import Validation, read_validations


@dataclass(frozen=True)
class StoredRun:
    """A run, finished or not."""

    folder: Path
    run: Run
    references: References
    criterion: Criterion
    world: dict[str, Any]  # all that fixes the task: not the id, nor what the agent sees and does
    validations: dict[int, list[Validation]]  # of each seed that has any

    @property
    def steps_per_env_step(self) -> int:
        """Most of our networks count each UAV's move as a step."""
        return 1 if self.run.network in ("mlp", "central") else int(self.world["n_uavs"])


def read_run(folder: Path) -> StoredRun:
    """The run in this folder, if it has curves."""
    if not (folder / runs.RUN).is_file():
        raise InputError(f"{folder} is not a run's folder: it has no {runs.RUN}")
    run = runs.fetch(folder / runs.RUN, Run)
    logged = {
        seed: read_validations(runs.seed_folder(folder, seed), run.algo) for seed in run.seeds
    }
    validations = {seed: found for seed, found in logged.items() if found}
    if not validations:
        raise InputError(f"{folder} has no curves: no seed has a log in {runs.TENSORBOARD}/")
    stored = {k: v for k, v in run.task["scenario"].items() if k not in PART_SETTINGS}
    own_models = {setting: name for setting, name in stored.items() if is_own_part(name)}
    built_in = {k: v for k, v in stored.items() if k not in own_models and k != "buildings"}
    if "mobility" in own_models:  # The score depends on whether users move, and not on how.
        built_in["mobility"] = Task.of("HapUavMobile-v0").scenario.mobility
    users_file = None if run.users_file is None else folder / run.users_file
    users = options.users_from(users_file, run.users_options)
    task = Task.from_record(run.task | {"scenario": built_in, "custom": False}, users)
    world = to_record(task.scenario) | own_models
    world["max_episode_steps"] = task.max_episode_steps
    world["users"] = (_digest(folder, run.users_file), run.users_options)
    buildings = _digest(folder, run.buildings_file) or stored.get("buildings")
    world["buildings"] = (buildings, run.buildings_options)
    references = runs.fetch(folder / runs.REFERENCES, References)
    return StoredRun(folder, run, references, criterion_for(task), world, validations)


def _digest(folder: Path, name: str | None) -> str | None:
    return None if name is None else hashlib.sha256((folder / name).read_bytes()).hexdigest()
