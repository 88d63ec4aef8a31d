"""The observations that are one block for each UAV."""

from typing import Any

from ..arrays import Floats32
from ..compiling import compile_ahead
from ..kernels import site_view, view
from ..kernels.flight import level_power_w
from ..local_view import LOCAL_VIEW
from ..models.pads import count_pads
from ..models.state import State
from ..site_view import SITE_VIEW
from .worlds import Worlds


def block_size(worlds: Worlds, observation: str | None = None) -> int:
    """The length of a UAV's block, under the scenario's kind of observation or another."""
    s, n_sites = worlds.scenario, worlds.population.n_sites
    if (observation or s.observation) != "sites":
        return LOCAL_VIEW.size
    return SITE_VIEW.first_entry + SITE_VIEW.entry_size * (n_sites + count_pads(s) + s.n_uavs - 1)


class View:
    """Writes what the UAVs of some worlds see."""

    def __init__(self, worlds: Worlds) -> None:
        s, self._worlds = worlds.scenario, worlds
        self.block_size = block_size(worlds)
        self._state: State | None = None
        compile_ahead(view.observe, view.observe_nothing)
        capacity, altitudes_m = float(s.uav_capacity), (s.altitude_min_m, s.altitude_max_m)
        self._local = (*altitudes_m, capacity, worlds.flight.battery_j, *s.hap_position_m[:2])
        self._sites: tuple[float, ...] = ()
        if s.observation == "sites":
            self._sites = (capacity, s.speed_mps, s.step_s, s.swap_s, level_power_w(0.0))

    def write(self, out: Floats32) -> None:
        """Write each world's blocks in a row."""
        if self._worlds.state is not self._state:
            self._gather(self._worlds.state)
        view.observe(*self._local_inputs, out)  # type: ignore[call-arg]
        if self._sites:
            self._worlds.sites()  # This brings their arrays up to date.
            site_view.observe_sites(*self._site_inputs, out)  # type: ignore[call-arg]

    def _gather(self, state: State) -> None:
        """List the kernels' inputs once an episode. Steps change these arrays in place."""
        self._state = users, _, fleet, pads, service, sites, _ = state
        points_m, served = users.positions_m, service[:2]
        crowd = (points_m, users.need, users.direct_mbps, users.relay_mhz)
        uavs = (fleet.positions_m, fleet.energy_j, fleet.in_service)
        self._local_inputs: Any = (*crowd, *uavs, *served, self._local)
        members = (points_m, users.present, users.earlier_mbit, users.direct_mbps)
        parts = (members, sites[2:], fleet[:3], pads[:], served)
        self._site_inputs: Any = (*parts, users.steps, users.relay_mhz, self._sites)
