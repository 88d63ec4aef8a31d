"""The columns of ``observation="compact"``, and which of them a scenario gives a meaning."""

from typing import NamedTuple

from ..actions import shortlist
from ..models.pads import swaps
from ..simulation.worlds import Worlds

LIMIT = 3.0
"""Every value is held within ± this."""

_FEW_SITES = 2  # where a UAV settles over one crowd for good


class UavColumns(NamedTuple):
    """What a UAV knows of itself."""

    altitude: int = 0
    load: int = 1
    gain: int = 2
    pull_x: int = 3
    pull_y: int = 4
    charge: int = 5
    may_land: int = 6
    obeys: int = 7
    to_pad: int = 8
    pad_x: int = 9
    pad_y: int = 10
    pad_distance: int = 11
    time: int = 12
    others_gain: int = 13
    others_away: int = 14
    others_distance: int = 15
    others_backlog: int = 16


class SiteColumns(NamedTuple):
    """What it knows of each site on its shortlist."""

    x: int = 0
    y: int = 1
    distance: int = 2
    size: int = 3
    had: int = 4
    on_others: int = 5
    mine: int = 6
    taken: int = 7
    pad_distance: int = 8
    backlog: int = 9
    arrived: int = 10
    spacing: int = 11


UAV, SITE = UavColumns(), SiteColumns()


class Layout(NamedTuple):
    """A block: the UAV's columns, and then the site's columns for each listed site."""

    uav: list[str]
    site: list[str]
    n_listed: int

    @property
    def names(self) -> tuple[str, ...]:
        """Of every value in a block."""
        of_sites = (f"site_{i}_{name}" for i in range(self.n_listed) for name in self.site)
        return (*self.uav, *of_sites)


def layout_of(worlds: Worlds) -> Layout:
    """An agent that picks sites needs distances. One that steers needs directions."""
    s = worlds.scenario
    picks_sites = s.action == "dispatch"
    makes_rounds = worlds.objective.looks_back or s.has_traffic
    uav, site = {"load", "gain"}, {"size"}
    if picks_sites:
        site |= {"distance", "mine", "taken"}
    else:
        uav |= {"altitude", "pull_x", "pull_y"}
        site |= {"x", "y", "on_others"}
    if s.battery_wh is not None:
        uav |= {"charge", "time"}
    if swaps(s):
        uav |= {"may_land", "obeys"}
        uav |= {"to_pad", "pad_distance"} if picks_sites else {"pad_x", "pad_y"}
        site |= {"pad_distance"}
    if makes_rounds:
        uav |= {"time"}
    if worlds.objective.counts_data_so_far:
        site |= {"had"}
    if s.has_traffic:
        site |= {"backlog", "arrived"}
    if picks_sites and s.has_traffic and s.n_uavs > 1:
        # Most of the reward's swings are the others' doing. Unseen, they drown the agent's own.
        uav |= {"others_gain", "others_distance", "others_backlog"}
        uav |= {"others_away"} if swaps(s) else set()
        site |= {"spacing"} if s.interference else set()
    return Layout(
        uav=[name for name in UAV._fields if name in uav],
        site=[name for name in SITE._fields if name in site],
        n_listed=shortlist.LENGTH if picks_sites or makes_rounds else _FEW_SITES,
    )
