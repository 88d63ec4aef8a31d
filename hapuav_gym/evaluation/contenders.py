"""Whatever a user calls a policy, as labelled factories."""

import hashlib
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..errors import InputError, among
from ..policies import find_policy
from ..policies.registry import is_name
from .models import factory_of

Factory = Callable[[Any, int], Any]
Wrapper = Callable[[Any], Any]

_WEIGHTS = (".npz", ".zip", ".pkl")


@dataclass(frozen=True)
class Member:
    """One seed of a policy."""

    factory: Factory
    source: str
    weights_sha256: str | None = None

    @property
    def name(self) -> str | None:
        """That of an installed policy, if it is one."""
        return self.source if self.weights_sha256 is None and is_name(self.source) else None


@dataclass(frozen=True)
class Contender:
    """One row of the table."""

    label: str
    members: list[Member]
    addresses: list[str] | None  # names and absolute paths that find it again, if any do
    wrapper: Wrapper | None = None


@contextmanager
def blaming(label: str) -> Iterator[None]:
    """Name the policy in any error."""
    try:
        yield
    except InputError as error:
        raise InputError(f"policy {label!r}: {error}") from error
    except Exception as error:
        error.add_note(f"while evaluating the policy {label!r}")
        raise


def find_contenders(
    policies: Any, wrappers: Mapping[str, Wrapper] | None = None
) -> list[Contender]:
    """Those of one policy, of a list, or of a mapping from labels to policies or lists of seeds."""
    labelled = policies if isinstance(policies, Mapping) else _label(_as_list(policies))
    if not labelled:
        raise InputError("name at least one policy")
    if not isinstance(wrappers := wrappers or {}, Mapping) or not all(
        map(callable, wrappers.values())
    ):
        raise InputError(
            "wrappers should map labels to functions, such as {'mine': lambda env: ...}"
        )
    for label in wrappers.keys() - labelled.keys():
        raise InputError(
            f"wrappers names {label!r}, which is no policy's label; {among(str(label), labelled)}"
        )
    contenders = []
    for label, given in labelled.items():
        if not isinstance(label, str) or not label.strip():
            raise InputError(f"the label {label!r} should be some text")
        seeds = _as_list(given)
        if not seeds:
            raise InputError(f"the label {label!r} has no policy")
        members = [member for seed in seeds for member in _members(label, seed)]
        findable = (
            all(isinstance(seed, str | os.PathLike) for seed in seeds) and label not in wrappers
        )
        addresses = [s if is_name(s) else os.path.abspath(s) for s in seeds] if findable else None
        contenders.append(Contender(label, members, addresses, wrappers.get(label)))
    return contenders


def _as_list(given: Any) -> list[Any]:
    return list(given) if isinstance(given, list | tuple | Iterator) else [given]


def _short_name(policy: Any) -> str:
    if not isinstance(policy, str | os.PathLike):
        return str(getattr(policy, "__name__", type(policy).__name__))
    name = str(policy) if is_name(policy) else Path(os.path.abspath(policy)).name or "/"
    if is_name(name) and not is_name(policy):  # A run must not pass for the installed policy.
        return f"./{name}" if os.fspath(policy) == name else os.fspath(policy)
    return name


def _label(policies: list[Any]) -> dict[str, Any]:
    """Short names; where they clash, whole paths, and numbers for objects."""
    names = [_short_name(policy) for policy in policies]
    labelled = {}
    for index, (label, policy) in enumerate(zip(names, policies, strict=True)):
        if names.count(label) > 1:
            written = isinstance(policy, str | os.PathLike)
            label = str(policy) if written else f"{label} {names[: index + 1].count(label)}"
        if label in labelled:
            raise InputError(f"the policy {label!r} is named twice")
        labelled[label] = policy
    return labelled


def _members(label: str, policy: Any) -> list[Member]:
    if isinstance(policy, str | os.PathLike):
        factories = find_policy(policy)
        digest = None if is_name(policy) else _weights_sha256(Path(policy))
        return [Member(factory, str(policy), digest) for factory in factories]
    source = f"<{_short_name(policy)}>"
    with blaming(label):
        if hasattr(policy, "predict") and not isinstance(policy, type):
            return [Member(factory_of(policy), source)]
        if callable(policy):
            return [Member(policy, source)]
        raise InputError("it is not a name, a path, an object with predict or a function")


def _weights_sha256(path: Path) -> str:
    files = [path] if path.is_file() else sorted(path.rglob("*"))
    digest = hashlib.sha256()
    for file in files:
        if file == path or (file.suffix in _WEIGHTS and file.is_file() and file.name[0] != "."):
            with file.open("rb") as stream:
                digest.update(hashlib.file_digest(stream, "sha256").digest())
    return digest.hexdigest()
