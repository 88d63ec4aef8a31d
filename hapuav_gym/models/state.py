"""All that changes in B worlds of U users and M UAVs. Kernels update the arrays in place."""

from dataclasses import dataclass, field
from typing import NamedTuple, Protocol, Self

import numpy as np

from ..arrays import Bools, Floats, Floats32, Ints, Keys
from ..kernels import noise
from .clusters import find_clusters
from .geometry import by_axis


@dataclass(eq=False, slots=True)
class UserState:
    """The users and their links to the HAP: all that does not depend on where the UAVs are."""

    keys: Keys  # (B,) with the step, they fix every random draw of an episode
    step: int
    first_m: Floats  # (B, U, 3) when the episode started
    positions_m: Floats  # (B, 3, U) now
    sight_draws: Floats  # (B, U) uniform, or (B, 0) without shadowing
    shadow_draws: Floats  # (B, U) normal, or (B, 0)
    loss_db: Floats  # (B, U) clutter and shadowing
    need: Floats32  # (B, U) weights on the observation's map
    direct_snr: Floats  # (B, U)
    direct_mbps: Floats  # (B, U)
    limits: Floats  # (B, U) the cost up to which a relayed link beats the direct one
    _labels: dict[tuple[int, int], Ints] = field(default_factory=dict)

    @classmethod
    def new(cls, users_m: Floats, keys: Keys, shadowing: bool) -> Self:
        """Users at (B, U, 3) points. ``Radio.update_direct`` fills in their links."""
        shape = users_m.shape[:2]
        return cls(
            keys=keys,
            step=0,
            first_m=users_m,
            positions_m=by_axis(users_m),
            sight_draws=noise.uniforms(keys, noise.LINE_OF_SIGHT, shape[1] * shadowing),
            shadow_draws=noise.normals(keys, noise.SHADOW, shape[1] * shadowing),
            loss_db=np.zeros(shape),
            need=np.ones(shape, np.float32),
            direct_snr=np.empty(shape),
            direct_mbps=np.empty(shape),
            limits=np.empty(shape),
        )

    def lottery(self, world: int) -> Floats:
        """(U,) tickets for the random rules, which serve the highest first."""
        return noise.uniforms(self.keys[[world]], noise.LOTTERY, self.first_m.shape[1]).ravel()

    def labels(self, world: int, count: int) -> Ints:
        """(U,) the K-means cluster that each user was in when the episode started."""
        if (world, count) not in self._labels:
            self._labels[world, count] = find_clusters(self.first_m[world], count).labels
        return self._labels[world, count]


class FleetState(NamedTuple):
    """The UAVs."""

    positions_m: Floats  # (B, M, 3)
    energy_j: Floats  # (B, M) infinite without a battery
    in_service: Bools  # (B, M) whether each could serve in the last step
    power_w: Floats  # (B, M) during the last step
    total_power_w: Floats  # (B,)


class Service(NamedTuple):
    """The outcome of an association."""

    serving: Ints  # (B, U) a UAV's index, or -1 for the HAP
    rates_mbps: Floats  # (B, U)
    totals: Floats  # (B, 4): see ``kernels.service``

    @classmethod
    def new(cls, n_worlds: int, n_users: int) -> Self:
        """Room for ``Radio.serve`` to write to."""
        shape = (n_worlds, n_users)
        return cls(np.empty(shape, np.int64), np.empty(shape), np.empty((n_worlds, 4)))


class Mobility(Protocol):
    """A model of movement, with the velocities or goals that it keeps."""

    def advance(self, users: Floats, step: int) -> None:
        """Move (B, 3, U) positions to where they are after this step, from the step before."""


class State(NamedTuple):
    """One episode of each world."""

    users: UserState
    mobility: Mobility | None  # None if nobody moves
    fleet: FleetState
    service: Service
    area_m: Floats  # (B,) the half-width
