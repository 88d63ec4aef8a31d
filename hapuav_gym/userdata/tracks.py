"""The paths of many users, each sampled at times of its own."""

import numpy as np

from ..utils.arrays import Bools, Floats, Ints
from ..utils.limits import check_memory

_SAME_TIME_S = 1e-7  # Times are read to the microsecond, and sums of steps have rounding errors.


class Tracks:
    """Samples sorted by user (0, 1, ...) and then by time, with no time twice for a user."""

    def __init__(self, users: Ints, times_s: Floats, positions_m: Floats) -> None:
        self.samples, self.times_s = (users, times_s, positions_m), times_s
        self.positions_m = positions_m
        self._moments_s, ranks = np.unique(times_s, return_inverse=True)
        # Whole-number keys that rise along the samples let one exact search serve every user.
        self._keys = users * len(self._moments_s) + ranks
        self._user_keys = np.arange(users[-1] + 1) * len(self._moments_s)
        self._first = np.searchsorted(self._keys, self._user_keys)
        self._last = np.append(self._first[1:], len(users)) - 1
        self.from_s, self.until_s = times_s[self._first], times_s[self._last]

    def at(self, time_s: Floats | float) -> Floats:
        """(..., U, 3) positions, linear between a user's samples and constant outside them."""
        time_s = np.asarray(time_s)[..., None]
        moments_past = np.searchsorted(self._moments_s, time_s, side="right")
        upcoming = np.searchsorted(self._keys, self._user_keys + moments_past)
        before = np.maximum(upcoming - 1, self._first)
        after = np.minimum(upcoming, self._last)
        start_s, start_m = self.times_s[before], self.positions_m[before]
        share = np.zeros(before.shape)
        np.divide(time_s - start_s, self.times_s[after] - start_s, out=share, where=after > before)
        positions_m: Floats = start_m + share[..., None] * (self.positions_m[after] - start_m)
        return positions_m

    def cover(self, time_s: Floats | float) -> Bools:
        """(..., U) whether these times lie between each user's first sample and its last."""
        time_s = np.asarray(time_s)[..., None]
        return np.asarray(
            (self.from_s - _SAME_TIME_S <= time_s) & (time_s <= self.until_s + _SAME_TIME_S)
        )

    def repeated(self, counts: Ints) -> "Tracks":
        """The tracks with each user so many times over, or not at all."""
        originals = np.repeat(np.arange(len(counts)), counts)
        lengths = (self._last - self._first + 1)[originals]
        check_memory(
            100 * int(lengths.sum()), f"{lengths.sum():,} samples", "pass a smaller sample="
        )
        users = np.repeat(np.arange(len(originals)), lengths)
        samples = (
            np.arange(len(users)) + (self._first[originals] - lengths.cumsum() + lengths)[users]
        )
        return Tracks(users, self.times_s[samples], self.positions_m[samples])

    def busiest_s(self) -> float:
        """The first time at which the most users are tracked."""
        arrivals_s = np.sort(self.from_s)
        gone = np.searchsorted(np.sort(self.until_s), arrivals_s)
        return float(arrivals_s[np.argmax(np.arange(len(gone)) - gone)])
