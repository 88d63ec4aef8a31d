"""What a reward, an observation, an action, a measure or a policy may read of its worlds."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError
from ..kernels.service import HAP_ONLY, THROUGHPUT
from ..models.city import Skyline
from ..scenario import Scenario
from ..utils.arrays import Bools, Floats, Ints

if TYPE_CHECKING:
    from .worlds import Worlds


class Batch:
    """One moment of B worlds, each with U users, M UAVs, K sites and P pads.

    It has a ``Snapshot``'s arrays under the same names, with the worlds along the first axis. Each
    is a read-only copy that is made when you first read it, so you pay only for what you read. A
    batch that you keep goes on showing its own moment.

    Parts are handed one, and ``env.unwrapped.batch()`` gives one of a single or vector environment.
    """

    def __init__(self, shards: Sequence["Worlds"], /) -> None:
        self._held = [worlds.hold() for worlds in shards]
        self._scenario = shards[0].scenario

    def __repr__(self) -> str:
        users = self.scenario.n_users
        return f"<Batch: {self.n_worlds} worlds of {users} users and {self.n_uavs} UAVs>"

    def _read(self, array_of: Callable[["Worlds"], NDArray[Any]]) -> NDArray[Any]:
        values = np.concatenate([array_of(held.worlds) for held in self._held])
        values.flags.writeable = False
        return values

    # The worlds

    @property
    def scenario(self) -> Scenario:
        """The settings that all the worlds share."""
        return self._scenario

    @property
    def n_worlds(self) -> int:
        """B, the number of worlds."""
        return sum(held.worlds.n_worlds for held in self._held)

    @property
    def n_uavs(self) -> int:
        """M, the number of UAVs."""
        return self.scenario.n_uavs

    @cached_property
    def time_s(self) -> Floats:
        """(B,) the time since the episode started."""
        return self._read(lambda w: w.state.users.steps * w.scenario.step_s)

    @cached_property
    def area_m(self) -> Floats:
        """(B,) UAVs stay within this distance of the origin, along x and along y."""
        return self._read(lambda w: w.state.area_m)

    @cached_property
    def buildings(self) -> tuple[Skyline | None, ...]:
        """For each world its footprints, heights and lines of sight, or None."""
        shards = [held.worlds for held in self._held]
        return tuple(w.state.users.skyline(world) for w in shards for world in range(w.n_worlds))

    @cached_property
    def task_reward(self) -> Floats:
        """(B,) the task's own reward for the last step; 0 after a reset."""
        return self._read(lambda w: w.state.task_reward)

    @cached_property
    def throughput_mbps(self) -> Floats:
        """(B,) the sum of all rates."""
        return self._read(lambda w: w.state.service.totals[:, THROUGHPUT])

    @cached_property
    def hap_only_mbps(self) -> Floats:
        """(B,) the throughput if the HAP served everyone."""
        return self._read(lambda w: w.state.service.totals[:, HAP_ONLY])

    # The users

    @cached_property
    def users(self) -> Floats:
        """(B, U, 3) the users' positions, in metres."""
        by_axis: Floats = self._read(lambda w: w.state.users.positions_m)
        return by_axis.swapaxes(1, 2)

    @cached_property
    def present(self) -> Bools:
        """(B, U) who is there. An absent user has no rate."""
        return self._read(lambda w: w.state.users.present)

    @cached_property
    def present_s(self) -> Floats:
        """(B, U) for how long each has been there."""
        return self._read(lambda w: w.present_s())

    @cached_property
    def serving(self) -> Ints:
        """(B, U) each user's UAV, or -1 for the HAP."""
        return self._read(lambda w: w.state.service.serving)

    @cached_property
    def rates_mbps(self) -> Floats:
        """(B, U) each user's rate. With traffic, it is what was sent."""
        return self._read(lambda w: w.state.service.rates_mbps)

    @cached_property
    def data_mbit(self) -> Floats:
        """(B, U) the data that each user has had in this episode."""
        return self._read(lambda w: w.data_mbit())

    # The queues, which are all zeros without traffic

    @cached_property
    def backlog_mbit(self) -> Floats:
        """(B, U) what waits for each user."""
        return self._read(lambda w: w.queues().backlog_mbit)

    @cached_property
    def arrived_mbit(self) -> Floats:
        """(B, U) what arrived at the end of the last step."""
        return self._read(lambda w: w.queues().arrived_mbit)

    @cached_property
    def offered_mbit(self) -> Floats:
        """(B, U) all that had arrived before the last step."""
        return self._read(lambda w: w.queues().offered_mbit)

    @cached_property
    def waited_mbit_s(self) -> Floats:
        """(B, U) the backlog, summed over the time so far."""
        return self._read(lambda w: w.queues().waited_mbit_s)

    # The links

    @cached_property
    def link_mbps(self) -> Floats:
        """(B, U) what each user's link could carry. With traffic, it may have sent less."""
        return self._read(lambda w: w.link_mbps())

    @cached_property
    def direct_mbps(self) -> Floats:
        """(B, U) the rate of each user's link to the HAP."""
        return self._read(lambda w: w.state.users.direct_mbps)

    @cached_property
    def relay_mbps(self) -> Floats:
        """(B, M, U) the rate of each user's link through each UAV, whether in use or not."""
        return self._read(lambda w: w.relay_mbps())

    # The UAVs

    @cached_property
    def uavs(self) -> Floats:
        """(B, M, 3) the UAVs' positions, in metres."""
        return self._read(lambda w: w.state.fleet.positions_m)

    @cached_property
    def velocity_mps(self) -> Floats:
        """(B, M, 2) each UAV's velocity along x and y, in the last step."""
        return self._read(lambda w: w.state.fleet.velocity_mps)

    @cached_property
    def power_w(self) -> Floats:
        """(B, M) what propulsion took in the last step."""
        return self._read(lambda w: w.state.fleet.power_w)

    @cached_property
    def in_service(self) -> Bools:
        """(B, M) whether each UAV could serve in the last step."""
        return self._read(lambda w: w.state.fleet.in_service)

    @cached_property
    def charge(self) -> Floats:
        """(B, M) the share of each battery that is left; 1 without one."""
        return self._read(lambda w: w.flight.charge(w.state.fleet))

    @cached_property
    def swap_left_s(self) -> Floats:
        """(B, M) the time until each UAV's swap is over; 0 in the air."""
        return self._read(lambda w: w.state.pads.swap_left_s)

    @cached_property
    def pads_m(self) -> Floats:
        """(B, P, 2) the pads' positions, in metres."""
        return self._read(lambda w: w.state.pads.positions_m)

    # The sites: generated crowds, or else K-means clusters that follow the users

    @cached_property
    def sites_m(self) -> Floats:
        """(B, K, 2) the centre of each site's present users. An empty site is at (0, 0)."""
        return self._read(lambda w: w.sites().centres_m)

    @cached_property
    def site_sizes(self) -> Ints:
        """(B, K) how many of each site's users are present."""
        return self._read(lambda w: w.sites().sizes)

    @cached_property
    def user_sites(self) -> Ints:
        """(B, U) the site that each user belongs to."""
        return self._read(lambda w: w.sites().labels)

    def site_sums(self, values: ArrayLike) -> Floats:
        """Add up a value over each site's present users.

        Args:
            values: (B, U) one for each user, such as ``batch.data_mbit``.

        Returns:
            (B, K) the sums.
        """
        n_worlds, n_sites = self.site_sizes.shape
        bins = self.user_sites + n_sites * np.arange(n_worlds)[:, None]
        weights = np.where(self.present, values, 0.0)
        sums = np.bincount(bins.ravel(), weights.ravel(), n_worlds * n_sites)
        return np.asarray(sums, np.float64).reshape(n_worlds, n_sites)

    def towards(self, points_m: ArrayLike) -> Floats:
        """Steer each UAV to a point: at full speed, round any buildings, and to a stop there.

        Args:
            points_m: (B, M, 3) metres, or a shape that broadcasts to that. With only x and y along
                the last axis, the UAVs keep their altitudes.

        Returns:
            (B, M, 3) velocities, as shares of full speed from -1 to 1.
        """
        points, targets_m = np.asarray(points_m, np.float64), self.uavs.copy()
        n_axes = 2 if points.shape[-1:] == (2,) else 3
        try:
            targets_m[..., :n_axes] = points
        except ValueError:
            raise InputError(
                f"towards got points of shape {points.shape}, not {targets_m.shape}"
            ) from None
        if not np.isfinite(targets_m).all():
            raise InputError("towards got points that hold NaN or infinity")
        shards = [held.worlds for held in self._held]
        ends = np.cumsum([worlds.n_worlds for worlds in shards])
        shares = np.split(targets_m, ends[:-1])
        return np.concatenate([w.towards(each) for w, each in zip(shards, shares, strict=True)])
