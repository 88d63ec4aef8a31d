"""The paths of many users, each sampled at times of its own."""

import numpy as np

from ..arrays import Floats, Ints


class Tracks:
    """Samples sorted by user (0, 1, ...) and then by time, with no time twice for a user."""

    def __init__(self, users: Ints, times_s: Floats, positions_m: Floats) -> None:
        self.times_s = times_s
        self.positions_m = positions_m
        self._moments_s, ranks = np.unique(times_s, return_inverse=True)
        # Whole-number keys that rise along the samples let one exact search serve every user.
        self._keys = users * len(self._moments_s) + ranks
        self._user_keys = np.arange(users[-1] + 1) * len(self._moments_s)
        self._first = np.searchsorted(self._keys, self._user_keys)
        self._last = np.append(self._first[1:], len(users)) - 1

    def at(self, time_s: float) -> Floats:
        """(U, 3) positions, linear between a user's samples and constant outside them."""
        moments_past = np.searchsorted(self._moments_s, time_s, side="right")
        upcoming = np.searchsorted(self._keys, self._user_keys + moments_past)
        before = np.maximum(upcoming - 1, self._first)
        after = np.minimum(upcoming, self._last)
        start_s, start_m = self.times_s[before], self.positions_m[before]
        share = np.zeros(len(before))
        np.divide(time_s - start_s, self.times_s[after] - start_s, out=share, where=after > before)
        positions_m: Floats = start_m + share[:, None] * (self.positions_m[after] - start_m)
        return positions_m
