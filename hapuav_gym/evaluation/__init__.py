"""Policies on the same layouts: running them, and the statistics of what they achieve."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..reports.comparing import evaluate

__all__ = ["evaluate"]


def __getattr__(name: str) -> Any:
    # ``evaluate`` also writes reports, so it lives a layer above and loads on first use.
    if name != "evaluate":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from ..reports.comparing import evaluate

    return evaluate
