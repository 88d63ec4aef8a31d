"""The paper's algorithms and other planners, as plain functions from users to a placement.

Each name loads on first use, so that ``hapuav --help`` pays for none of them.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .centroids import best_snr, hap_only, kmeans, random_association
    from .climbing import local_search
    from .genetic import ga
    from .grid import exhaustive
    from .swarm import pso

__all__ = [
    "best_snr",
    "exhaustive",
    "ga",
    "hap_only",
    "kmeans",
    "local_search",
    "pso",
    "random_association",
]

_HOMES = {
    "best_snr": "centroids",
    "exhaustive": "grid",
    "ga": "genetic",
    "hap_only": "centroids",
    "kmeans": "centroids",
    "local_search": "climbing",
    "pso": "swarm",
    "random_association": "centroids",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return __all__
