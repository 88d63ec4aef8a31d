"""Networks, optimisers and counters, as tensors and numbers: loading them runs no code."""

import pickle
from pathlib import Path
from typing import Any

import torch

from hapuav_gym.common import InputError, atomic, check_format

FORMAT_VERSION = 1


def save_checkpoint(path: Path, model: Any, seconds: float) -> None:
    """Write the model's state atomically. A replay buffer is left out, as it soon refills."""
    temperature = getattr(model, "log_ent_coef", None)
    state = {
        "format_version": FORMAT_VERSION,
        "steps": int(model.num_timesteps),
        "updates": int(model._n_updates),
        "seconds": seconds,
        "parameters": model.get_parameters(),
        "log_ent_coef": None if temperature is None else temperature.item(),
    }
    with atomic(path) as partial:
        torch.save(state, partial)


def load_checkpoint(path: Path, model: Any) -> float:
    """Put a stored state into a new model of the same recipe. Returns the seconds it has used."""
    try:
        state = torch.load(path, map_location="cpu", weights_only=True)
        check_format(state, FORMAT_VERSION, path)
        model.set_parameters(state["parameters"])
    except InputError:
        raise
    except (pickle.UnpicklingError, RuntimeError, EOFError, KeyError, ValueError) as error:
        cause = str(error).partition("\n")[0]
        raise InputError(f"{path} is damaged, or does not fit the run's recipe: {cause}") from error
    model.num_timesteps, model._n_updates = state["steps"], state["updates"]
    if state["log_ent_coef"] is not None:
        model.log_ent_coef.data.fill_(state["log_ent_coef"])
    if hasattr(model, "learning_starts"):
        model.learning_starts += model.num_timesteps
    return float(state["seconds"])
