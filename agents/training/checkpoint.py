"""Networks, optimisers and counters, as tensors and numbers: loading them runs no code."""

import zipfile
from pathlib import Path
from typing import Any

import torch

from hapuav_gym.common import InputError, atomic, check_format, replace, warn

from ..runs import CHECKPOINT, DAMAGED_CHECKPOINT, PREVIOUS_CHECKPOINT

FORMAT_VERSION = 2
"""Version 2 adds the statistics by which returns are normalised. Without them a file is 1."""

State = dict[str, Any]


def save_checkpoint(folder: Path, model: Any, seconds: float) -> None:
    """Write the model's state, and keep the one before. A replay buffer soon refills."""
    temperature = getattr(model, "log_ent_coef", None)
    state = {
        "format_version": 1,
        "steps": int(model.num_timesteps),
        "updates": int(model._n_updates),
        "seconds": seconds,
        "parameters": model.get_parameters(),
        "log_ent_coef": None if temperature is None else temperature.item(),
    }
    if (normaliser := model.get_vec_normalize_env()) is not None:
        state["normalisation"] = normaliser.statistics()
        state["format_version"] = FORMAT_VERSION
    path = folder / CHECKPOINT
    with atomic(path) as partial:
        with partial.open("wb") as file:  # so that a full disk is an OSError
            torch.save(state, file)
        if path.exists():
            replace(path, folder / (PREVIOUS_CHECKPOINT if _read(path) else DAMAGED_CHECKPOINT))


def latest_checkpoint(folder: Path) -> State | None:
    """The newest state in a seed's folder that is whole, or None if it has no checkpoint."""
    damaged: list[str] = []
    for path in filter(Path.exists, (folder / CHECKPOINT, folder / PREVIOUS_CHECKPOINT)):
        if state := _read(path):
            warn(f"{name} is damaged; going on from {path.name}." for name in damaged)
            return state
        damaged.append(str(path))
    if damaged:
        raise InputError(
            f"no checkpoint is whole: {' and '.join(damaged)} cannot be read. Delete what is "
            "damaged, and training starts again; the best agent stays until a better one comes"
        )
    return None


def _read(path: Path) -> State | None:
    try:
        with zipfile.ZipFile(path) as archive:
            if archive.testzip() is not None:  # PyTorch checks no checksum.
                return None
        state: State = torch.load(path, map_location="cpu", weights_only=True)
    except PermissionError:
        raise
    except Exception:  # Unpacking a damaged file can raise anything.
        return None
    check_format(state, FORMAT_VERSION, path)
    return state


def restore(state: State, model: Any) -> float:
    """Put a stored state into a new model of the same recipe. Returns the seconds it has used."""
    try:
        model.set_parameters(state["parameters"])
        if (normaliser := model.get_vec_normalize_env()) is not None:
            normaliser.restore(state["normalisation"])
    except (RuntimeError, KeyError, ValueError) as error:
        cause = str(error).partition("\n")[0]
        raise InputError(f"{CHECKPOINT} does not fit the run's recipe: {cause}") from error
    model.num_timesteps, model._n_updates = state["steps"], state["updates"]
    if state["log_ent_coef"] is not None:
        model.log_ent_coef.data.fill_(state["log_ent_coef"])
    if hasattr(model, "learning_starts"):
        model.learning_starts += model.num_timesteps
    return float(state["seconds"])
