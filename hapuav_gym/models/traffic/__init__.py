"""The models of demand, one to a file, and the queues that they fill."""

from ...scenario import Scenario
from .base import Demand, Traffic
from .own import OwnDemand
from .surges import Poisson, Surges

__all__ = ["Demand", "Traffic", "make_traffic"]

_DEMANDS: dict[str, type[Demand]] = {"surges": Surges, "poisson": Poisson}


def make_traffic(s: Scenario) -> Traffic | None:
    """That of the settings, or None where every user wants all that it can get."""
    if not s.has_traffic:
        return None
    return Traffic(s, _DEMANDS[s.traffic](s) if isinstance(s.traffic, str) else OwnDemand(s))
