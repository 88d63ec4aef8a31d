"""The users of a new episode."""

import math

import numpy as np

from ..compiling import kernel
from ..utils.arrays import Floats, Ints, Keys
from . import noise
from .simd import cos_turns


@kernel
def scatter_users(
    keys: Keys,
    centres_m: Floats,  # (B, K, 2)
    labels: Ints,  # (B, U)
    radius_m: float,
    heights_m: tuple[float, float],
    users: Floats,  # (B, 3, U), written
) -> None:
    """Uniform by area in a disc around each user's centre, and uniform in height."""
    lowest_m, highest_m = heights_m
    for world in range(len(keys)):
        key = noise.stream(keys[world], noise.USERS, 0)
        out, crowd_of = users[world], labels[world]
        for u in range(len(crowd_of)):
            distance_m = radius_m * math.sqrt(noise.uniform(key, 3 * u))
            turns = noise.uniform(key, 3 * u + 1)
            out[0, u] = distance_m * cos_turns(turns)
            out[1, u] = distance_m * cos_turns(turns - 0.25)
            out[2, u] = lowest_m + (highest_m - lowest_m) * noise.uniform(key, 3 * u + 2)
        for u in range(len(crowd_of)):
            out[0, u] += centres_m[world, np.uint64(crowd_of[u]), 0]
            out[1, u] += centres_m[world, np.uint64(crowd_of[u]), 1]
