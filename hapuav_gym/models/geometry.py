"""Distances, angles and shares. Points are metres, with x, y and z along the last axis."""

import numpy as np

from ..utils.arrays import Floats, Ints


def distance_m(a: Floats, b: Floats) -> Floats:
    """The distance between points, which broadcast."""
    return np.asarray(np.linalg.norm(a - b, axis=-1))


def elevation_deg(above: Floats, below: Floats) -> Floats:
    """The angle over the horizon at which ``below`` sees ``above``."""
    offset = above - below
    return np.asarray(
        np.degrees(np.arctan2(offset[..., 2], np.hypot(offset[..., 0], offset[..., 1])))
    )


def even_shares(total: int, parts: int) -> Ints:
    """Whole numbers that add up to ``total`` and differ by at most one, the larger ones first."""
    return total // parts + (np.arange(parts) < total % parts)


def polar(length: Floats, turns: Floats) -> Floats:
    """(..., 2) vectors of these lengths and directions."""
    angle = 2 * np.pi * turns
    return np.stack([length * np.cos(angle), length * np.sin(angle)], axis=-1)


def by_axis(points: Floats) -> Floats:
    """(B, N, axes) as a new (B, axes, N) array, which the kernels want."""
    return points.swapaxes(1, 2).copy()
