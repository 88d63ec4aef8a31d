"""Whatever a user calls a policy, as a player for each of its seeds."""

import hashlib
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from ..envs import Task
from ..errors import InputError, among
from ..policies import as_factory, find_policy
from ..policies.registry import is_name
from ..utils.references import is_reference, load_name
from .models import factory_of
from .players import Factory, Player, naming_in_errors
from .sb3_models import is_algorithm, parts_of_training

_WEIGHTS = (".npz", ".zip", ".pkl")
_SEED_STRIDE = 1_000_000  # so that pooled copies of one policy make different random choices


def find_players(policies: Any, wrappers: Any, task: Task, seed: int) -> dict[str, list[Player]]:
    """By label, a player for each seed. The arguments are those of ``evaluate``."""
    labelled = policies if isinstance(policies, Mapping) else _by_label(_as_list(policies))
    if not labelled:
        raise InputError("name at least one policy")
    wrappers = wrappers or {}
    _check_wrappers(wrappers, labelled)
    found: dict[str, list[Player]] = {}
    for label, given in labelled.items():
        if not isinstance(label, str) or not label.strip():
            raise InputError(f"the label {label!r} should be some text")
        players = found[label] = []
        for policy in _as_list(given):
            factories, digest = _factories(label, policy), _weights_sha256(policy)
            reward_fn = parts_of_training(policy).get("reward_fn") if is_algorithm(policy) else None
            is_text = isinstance(policy, str | os.PathLike)
            for index, factory in enumerate(factories):
                player = Player(
                    label,
                    factory,
                    task,
                    source=str(policy) if is_text else f"<{_short_name(policy)}>",
                    address=address_of(policy) if is_text else None,
                    index_at_address=index,
                    weights_sha256=digest,
                    wrapper=wrappers.get(label),
                    reward_fn=reward_fn,
                    seed=(seed + len(players) * _SEED_STRIDE) % 2**32,
                )
                players.append(player)
        if not players:
            raise InputError(f"the label {label!r} has no policy")
    return found


def _check_wrappers(wrappers: Any, labels: Mapping[str, Any]) -> None:
    if not isinstance(wrappers, Mapping) or not all(map(callable, wrappers.values())):
        raise InputError(
            "wrappers should map labels to functions, such as {'mine': lambda env: ...}"
        )
    for label in wrappers:
        if label not in labels:
            raise InputError(
                f"wrappers names {label!r}, which is no policy's label; {among(str(label), labels)}"
            )


def address_of(policy: str | os.PathLike[str]) -> str:
    """A policy's name, path or reference, as it can be written in any folder."""
    names_a_module = is_reference(policy) and ".py:" not in str(policy)
    if is_name(policy) or (names_a_module and not os.path.exists(policy)):
        return str(policy)
    return os.path.abspath(policy)


def runs_code(address: str) -> bool:
    """Whether finding this policy runs code that is not installed. Unpickling a zip can."""
    return not is_name(address) and (is_reference(address) or Path(address).suffix == ".zip")


def _as_list(given: Any) -> list[Any]:
    return list(given) if isinstance(given, list | tuple | Iterator) else [given]


def _short_name(policy: Any) -> str:
    if not isinstance(policy, str | os.PathLike):
        return str(getattr(policy, "__name__", type(policy).__name__))
    name = str(policy) if is_name(policy) else Path(os.path.abspath(policy)).name or "/"
    if is_name(name) and not is_name(policy):  # A run must not pass for the installed policy.
        return f"./{name}" if os.fspath(policy) == name else os.fspath(policy)
    return name


def _by_label(policies: list[Any]) -> dict[str, Any]:
    """Label policies by their short names. Where two clash, use whole paths, or add numbers."""
    names = [_short_name(policy) for policy in policies]
    labelled = {}
    for index, (label, policy) in enumerate(zip(names, policies, strict=True)):
        if names.count(label) > 1:
            number = names[: index + 1].count(label)
            label = str(policy) if isinstance(policy, str | os.PathLike) else f"{label} {number}"
        if label in labelled:
            raise InputError(f"the policy {label!r} is named twice")
        labelled[label] = policy
    return labelled


def _factories(label: str, policy: Any) -> list[Factory]:
    """A factory for each of the policy's seeds."""
    if is_reference(policy) and not is_name(policy) and not os.path.exists(policy):
        policy = load_name(policy)
    elif isinstance(policy, str | os.PathLike):
        return list(find_policy(policy))
    with naming_in_errors(label):
        if hasattr(policy, "predict") and not isinstance(policy, type):
            return [factory_of(policy)]
        if callable(policy):
            return [as_factory(policy)]
        raise InputError("it is not a name, a path, an object with predict or a function")


def _weights_sha256(policy: Any) -> str | None:
    """The digest of a policy that is stored in a file or a folder; None for any other."""
    if not isinstance(policy, str | os.PathLike) or is_name(policy) or not os.path.exists(policy):
        return None
    path = Path(policy)
    files = [path] if path.is_file() else sorted(path.rglob("*"))
    digest = hashlib.sha256()
    for file in files:
        holds_weights = file.suffix in _WEIGHTS and file.is_file() and not file.name.startswith(".")
        if file == path or holds_weights:
            with file.open("rb") as stream:
                digest.update(hashlib.file_digest(stream, "sha256").digest())
    return digest.hexdigest()
