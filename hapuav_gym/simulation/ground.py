"""The users of a batch of worlds: all that does not depend on where the UAVs are."""

import numpy as np

from ..arrays import Floats, Ints, Keys
from .clusters import find_clusters
from .kernels import noise
from .mobility import by_axis


class Ground:
    """One episode's users. ``Radio.update_direct`` fills in their links to the HAP."""

    def __init__(self, users: Floats, keys: Keys, shadowing: bool) -> None:
        shape = users.shape[:2]
        self.keys = keys  # (B,) they fix every random draw of the episode
        self.step = 0
        self.first_users = users  # (B, U, 3) when the episode started
        self.users = by_axis(users)  # (B, 3, U) now

        drawn = shape[1] if shadowing else 0
        self.sight_draws = noise.uniforms(keys, noise.LINE_OF_SIGHT, drawn)
        self.shadow_draws = noise.normals(keys, noise.SHADOW, drawn)

        self.loss_db = np.zeros(shape)  # clutter and shadowing
        self.need = np.ones(shape, np.float32)  # weights on the observation's near map
        self.direct_snr = np.empty(shape)
        self.direct_mbps = np.empty(shape)
        self.limits = np.empty(shape)  # the direct links' costs, for ``serve_paper``
        self._labels: dict[tuple[int, int], Ints] = {}

    def lottery(self, world: int) -> Floats:
        """(U,) tickets for the random rules, which serve the highest first."""
        tickets = noise.uniforms(self.keys[world : world + 1], noise.LOTTERY, self.users.shape[2])
        return tickets.ravel()

    def labels(self, world: int, count: int) -> Ints:
        """(U,) the K-means cluster that each user was in when the episode started."""
        if (world, count) not in self._labels:
            self._labels[world, count] = find_clusters(self.first_users[world], count).labels
        return self._labels[world, count]
