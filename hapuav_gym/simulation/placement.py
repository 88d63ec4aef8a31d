"""One moment of one world."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Placement:
    """Where everyone is, and who is served by whom at what rate. The arrays are copies."""

    users: Floats
    """(U, 3) metres."""
    uavs: Floats
    """(M, 3) metres."""
    serving: Ints
    """(U,) each user's UAV, or -1 for the HAP."""
    rates_mbps: Floats
    """(U,) each user's rate."""
    hap_only_mbps: float
    """The throughput if the HAP served everyone."""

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
