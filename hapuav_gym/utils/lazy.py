"""Public names that load on first use."""

from importlib import import_module
from typing import Any


def lazy_names(package: str, modules: dict[str, str]) -> tuple[list[str], Any, Any]:
    """A package's ``__all__``, ``__getattr__`` and ``__dir__``, from the names in each module."""
    homes = {name: module for module, names in modules.items() for name in names.split()}

    def load(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(import_module(f".{homes[name]}", package), name)

    return sorted(homes), load, lambda: sorted(homes)
