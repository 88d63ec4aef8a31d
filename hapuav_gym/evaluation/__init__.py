"""Policies on the same layouts: running them, and the statistics of what they achieve."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..reports.comparing import evaluate
    from ..reports.results import Results

__all__ = ["Results", "evaluate"]


def __getattr__(name: str) -> Any:
    # Both write reports, so they live a layer above and load on first use.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from ..reports import comparing

    return getattr(comparing, name)
