"""What an agent sees. Each built-in kind has a file with its columns, scales and kernel."""

from ..simulation.worlds import Worlds
from .base import BlockObservation, BuiltInObservation, Observation, new_buffer, take
from .compact import CompactObservation
from .local import LOCAL_VIEW, LocalObservation
from .own import OwnObservation
from .raw import RawObservation
from .sites import SitesObservation
from .sites_layout import SITE_VIEW, split_block

OBSERVATIONS: dict[str, type[BuiltInObservation]] = {
    "local": LocalObservation,
    "sites": SitesObservation,
    "compact": CompactObservation,
    "raw": RawObservation,
}


def block_size(worlds: Worlds, observation: str | None = None) -> int:
    """The length of a UAV's block, under the scenario's observation or another.

    For an observation without blocks, it is that of the local view.
    """
    kind = OBSERVATIONS.get(observation or str(worlds.scenario.observation), LocalObservation)
    return kind.block_size(worlds) if issubclass(kind, BlockObservation) else LOCAL_VIEW.size
