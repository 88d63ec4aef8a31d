"""Estimates with 95 % intervals from (seeds, layouts) values, where all seeds share the layouts.

The bootstrap resamples seeds and layouts, and gives a standard error. Student's t turns that into
an interval: the bootstrap's own percentiles are far too narrow for a few seeds or layouts.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from ..arrays import Floats

_BATCHES, _RESAMPLES_A_BATCH = 20, 100
_TIE_MBPS = 1e-9

Statistic = Callable[[Floats], Floats]
"""Reduces the last axis."""


class Estimate(NamedTuple):
    """A value and its interval, which one layout cannot give."""

    value: float
    low: float | None
    high: float | None


def mean(values: Floats) -> Floats:
    """The mean along the last axis."""
    return np.asarray(values.mean(axis=-1))


def interquartile_mean(values: Floats) -> Floats:
    """The mean along the last axis without the lowest and the highest quarter, rounded down."""
    count = values.shape[-1]
    return mean(np.sort(values, axis=-1)[..., count // 4 : count - count // 4])


def estimate(values: Floats, statistic: Statistic = mean, minus: Floats | None = None) -> Estimate:
    """A statistic of the values, or its paired difference from that of another policy's."""
    terms = [(1, values)] if minus is None else [(1, values), (-1, minus)]
    value = float(sum(sign * statistic(term.ravel()) for sign, term in terms))
    n_layouts = values.shape[1]
    if n_layouts < 2:
        return Estimate(value, None, None)

    rng = np.random.default_rng(0)
    both = np.zeros((_BATCHES, _RESAMPLES_A_BATCH))
    seeds_only = np.zeros((len(terms), *both.shape))
    for batch in range(_BATCHES):
        layouts = rng.integers(n_layouts, size=(_RESAMPLES_A_BATCH, 1, n_layouts))
        for number, (sign, term) in enumerate(terms):
            seeds = rng.integers(len(term), size=(_RESAMPLES_A_BATCH, len(term), 1))
            both[batch] += sign * statistic(term[seeds, layouts].reshape(len(seeds), -1))
            seeds_only[number, batch] = statistic(term[seeds].reshape(len(seeds), -1))

    # Each source of variance gets Bessel's correction and its own degrees of freedom.
    of_seeds = seeds_only.var(axis=(1, 2))
    sources = [(max(both.var() - of_seeds.sum(), 0), n_layouts)]
    sources += [(v, len(t)) for v, (_, t) in zip(of_seeds, terms, strict=True) if len(t) > 1]
    variance = sum(v * n / (n - 1) for v, n in sources)
    if variance == 0:
        return Estimate(value, value, value)
    # Welch and Satterthwaite's degrees of freedom.
    freedom = 1 / sum((v * n / (n - 1) / variance) ** 2 / (n - 1) for v, n in sources)
    half_width = float(stdtrit(freedom, 0.975) * np.sqrt(variance))
    return Estimate(value, value - half_width, value + half_width)


def ratio(values: Floats, others: Floats) -> Estimate:
    """The paired ratio of two means of positive values. Its interval is that of its logarithm."""
    logarithms = estimate(values, lambda terms: np.log(mean(terms)), minus=others)
    if logarithms.low is None or logarithms.high is None:
        return Estimate(math.exp(logarithms.value), None, None)
    return Estimate(*map(math.exp, (logarithms.value, logarithms.low, logarithms.high)))


def win_rate(values_mbps: Floats, others_mbps: Floats) -> float:
    """The share of wins over all layouts and pairs of seeds. A tie is half a win."""
    lead_mbps = values_mbps[:, None] - others_mbps
    return float(np.where(abs(lead_mbps) <= _TIE_MBPS, 0.5, lead_mbps > 0).mean())
