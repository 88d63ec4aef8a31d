"""One moment of one world."""

from dataclasses import dataclass

import numpy as np

from ..models.city import Skyline
from ..models.scene import Scene
from ..utils.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False, repr=False)
class Placement:
    """Where everyone is, and who is served by whom at what rate. The arrays are copies."""

    users: Floats
    """(U, 3) the users' positions, in metres."""
    uavs: Floats
    """(M, 3) the UAVs' positions, in metres."""
    serving: Ints
    """(U,) each user's UAV, or -1 for the HAP."""
    rates_mbps: Floats
    """(U,) each user's rate."""
    hap_only_mbps: float
    """The throughput if the HAP served everyone."""

    def __repr__(self) -> str:
        return (
            f"<{type(self).__name__}: {self.n_uavs} UAVs serve {self.uav_users} of "
            f"{len(self.users)} users, {self.throughput_mbps:.3f} Mbit/s>"
        )

    def _repr_png_(self) -> bytes:
        """For a notebook. Only this loads Matplotlib."""
        from ..drawing.placement import placement_png

        return placement_png(self)

    def _scene(self) -> Scene:
        headline = "nobody is served"
        if self.hap_only_mbps or self.throughput_mbps:
            headline = (
                f"{self.throughput_mbps:.1f} Mbit/s ({self.gain_percent:+.1f} %), "
                f"{self.uav_users} users on UAVs"
            )
        return Scene(
            users=self.users,
            present=np.ones(len(self.users), bool),
            serving=self.serving,
            uavs=self.uavs,
            pads_m=np.empty((0, 2)),
            buildings=None,
            headline=headline,
        )

    @property
    def n_uavs(self) -> int:
        """How many UAVs there are."""
        return len(self.uavs)

    @property
    def throughput_mbps(self) -> float:
        """The sum of all rates."""
        return float(self.rates_mbps.sum())

    @property
    def gain_percent(self) -> float:
        """The gain over the HAP alone, or NaN if the HAP reaches nobody."""
        return 100 * (self.throughput_mbps / (self.hap_only_mbps or np.nan) - 1)

    @property
    def uav_users(self) -> int:
        """How many users the UAVs serve."""
        return int(np.count_nonzero(self.serving >= 0))


@dataclass(frozen=True, eq=False, repr=False)
class Snapshot(Placement):
    """A placement in the course of an episode. An absent user has no rate."""

    time_s: float
    """The time since the episode started."""
    present: Bools
    """(U,) who is there."""
    present_s: Floats
    """(U,) for how long each has been there."""
    data_mbit: Floats
    """(U,) the data that each user has had."""
    in_service: Bools
    """(M,) whether each UAV could serve in the last step."""
    charge: Floats
    """(M,) the share of each battery that is left; 1 without one."""
    swap_left_s: Floats
    """(M,) the time until each UAV's swap is over; 0 in the air."""
    pads_m: Floats
    """(P, 2) the pads' positions, in metres."""
    buildings: Skyline | None
    """Their footprints and heights, and the lines of sight among them."""
    backlog_mbit: Floats
    """(U,) what waits for each user. This and the next three are zeros without traffic."""
    arrived_mbit: Floats
    """(U,) what arrived at the end of the last step."""
    offered_mbit: Floats
    """(U,) all that had arrived before the last step."""
    waited_mbit_s: Floats
    """(U,) the backlog, summed over the time so far."""

    def _scene(self) -> Scene:
        scene = super()._scene()
        return scene._replace(present=self.present, pads_m=self.pads_m, buildings=self.buildings)

    @property
    def mean_rates_mbps(self) -> Floats:
        """The mean rate of each user who has been present, over that time."""
        seen = self.present_s > 0
        return self.data_mbit[seen] / self.present_s[seen]

    @property
    def fair_mbps(self) -> float:
        """The mean number of users present, times the geometric mean of their mean rates."""
        rates_mbps = self.mean_rates_mbps
        if not (len(rates_mbps) and rates_mbps.all()):
            return 0.0
        return float(self.present_s.sum() / self.time_s * np.exp(np.log(rates_mbps).mean()))

    @property
    def delay_s(self) -> float:
        """The mean time that data has waited, by Little's law. What still waits counts so far."""
        offered_mbit = self.offered_mbit.sum()
        return float(self.waited_mbit_s.sum() / offered_mbit) if offered_mbit else 0.0

    @property
    def delays_s(self) -> Floats:
        """The same for each user who has had any data to wait for."""
        asked = self.offered_mbit > 0
        return self.waited_mbit_s[asked] / self.offered_mbit[asked]
