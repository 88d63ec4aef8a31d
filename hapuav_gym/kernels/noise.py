"""Random numbers as a pure function of an episode's key, their purpose, the step and an index.

No generator state is shared, so a world's draws depend neither on its batch or thread nor on which
other parts of the model are switched on. The mixing function is SplitMix64's.
"""

import math

import numpy as np

from ..compiling import inline, kernel
from ..utils.arrays import Floats, Keys
from .simd import cos_turns, from_bits, log2

CENTRES, USERS, START, LOTTERY, LINE_OF_SIGHT, SHADOW = range(6)
DIRECT_FADING, BACKHAUL_FADING, ACCESS_FADING, WALK, DRIFT = range(6, 11)
CROWD_SIZES, PADS, TRACE_START, ROOFS, STREETS = range(11, 16)
SURGES, ARRIVALS, GUESSES = range(16, 19)


@inline
def _mix(key: np.uint64, index: int) -> np.uint64:
    z = key + np.uint64(index + 1) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@inline
def stream(key: np.uint64, purpose: int, step: int) -> np.uint64:
    """The key of one purpose's draws at one step."""
    return _mix(_mix(key, purpose), step)


@inline
def uniform(key: np.uint64, index: int) -> float:
    """Uniform in (0, 1), both ends excluded."""
    in_1_to_2: float = from_bits(np.int64(_mix(key, index) >> np.uint64(12)) | (1023 << 52))
    return in_1_to_2 - (1 - 2.0**-53)


@inline
def exponential(key: np.uint64, index: int) -> float:
    """Exponential with mean 1."""
    return -math.log(2) * log2(uniform(key, index))


@inline
def normal_pair(key: np.uint64, index: int) -> tuple[float, float]:
    """Two independent standard normal numbers (Box–Muller)."""
    radius = math.sqrt(2 * exponential(key, 2 * index))
    turns = uniform(key, 2 * index + 1)
    return radius * cos_turns(turns), radius * cos_turns(turns - 0.25)


@kernel
def uniforms(keys: Keys, purpose: int, count: int) -> Floats:
    """(B, count) uniform numbers that last for the episode."""
    out = np.empty((len(keys), count))
    for world in range(len(keys)):
        key = stream(keys[world], purpose, 0)
        for i in range(count):
            out[world, i] = uniform(key, i)
    return out


@kernel
def normals(keys: Keys, purpose: int, count: int) -> Floats:
    """(B, count) standard normal numbers that last for the episode."""
    out = np.empty((len(keys), count))
    for world in range(len(keys)):
        key = stream(keys[world], purpose, 0)
        for i in range(count):
            out[world, i] = normal_pair(key, i)[0]
    return out
