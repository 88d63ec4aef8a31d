"""Estimates with 95 % intervals from (seeds, layouts) values, where all seeds share the layouts.

Layouts and each policy's seeds are separate sources of error. Each gets Student's half-width with
its own degrees of freedom, and these add in squares (Banerjee's interval). Pooling the degrees of
freedom instead gives too narrow an interval whenever a few seeds happen to agree.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from ..utils.arrays import Floats

_TIE = 1e-9


class Estimate(NamedTuple):
    """A value and its interval, which one layout cannot give."""

    value: float
    low: float | None
    high: float | None


class Linearised(NamedTuple):
    """A statistic whose error is, to first order, that of the mean of ``influence``."""

    value: float
    influence: Floats  # (seeds, layouts)
    trimmed: bool = False  # by a quarter at each end, which costs degrees of freedom


Statistic = Callable[[Floats], Linearised]


def mean(values: Floats) -> Linearised:
    """The mean of all."""
    return Linearised(float(values.mean()), values)


def interquartile_mean(values: Floats) -> Linearised:
    """The mean without the lowest and the highest quarter, rounded down. Its error is that of the
    winsorised values (Tukey and McLaughlin)."""
    count = values.size
    kept = np.sort(values, axis=None)[count // 4 : count - count // 4]
    stretch = math.sqrt(count * (count - 1) / (len(kept) * (len(kept) - 1))) if count > 1 else 1
    too_few_to_clip = len(kept) < 5  # Clipping to them would hide how far the values spread.
    influence = stretch * (values if too_few_to_clip else values.clip(kept[0], kept[-1]))
    return Linearised(float(kept.mean()), influence, trimmed=True)


def _log_mean(values: Floats) -> Linearised:
    return Linearised(math.log(values.mean()), values / values.mean())


def _half_width(means: Floats, trimmed: bool) -> float:
    """That of Student's 95 % interval round the mean of these."""
    n_trimmed = 2 * (len(means) // 4) if trimmed else 0
    degrees_of_freedom = len(means) - n_trimmed - 1
    return float(stdtrit(degrees_of_freedom, 0.975) * means.std(ddof=1) / math.sqrt(len(means)))


def estimate(values: Floats, statistic: Statistic = mean, minus: Floats | None = None) -> Estimate:
    """A statistic of the values, or its paired difference from that of another policy's."""
    own = statistic(values)
    other = Linearised(0.0, np.zeros((1, 1))) if minus is None else statistic(minus)
    value = own.value - other.value
    if values.shape[1] < 2:
        return Estimate(value, None, None)
    by_layout = own.influence.mean(axis=0) - other.influence.mean(axis=0)
    by_seed = [each.influence.mean(axis=1) for each in (own, other)]
    of_seeds = (_half_width(means, own.trimmed) for means in by_seed if len(means) > 1)
    half_width = math.hypot(_half_width(by_layout, own.trimmed), *of_seeds)
    return Estimate(value, value - half_width, value + half_width)


def ratio(values: Floats, others: Floats) -> Estimate:
    """The paired ratio of two means of positive values. Its interval is that of its logarithm."""
    logarithms = estimate(values, _log_mean, minus=others)
    if logarithms.low is None or logarithms.high is None:
        return Estimate(math.exp(logarithms.value), None, None)
    return Estimate(*map(math.exp, (logarithms.value, logarithms.low, logarithms.high)))


def win_rate(values: Floats, others: Floats, better: str | None = "higher") -> float:
    """The share of wins over all layouts and pairs of seeds. A tie is half a win."""
    lead = values[:, None] - others
    if better == "lower":
        lead = -lead
    size = max(np.abs(values).max(), np.abs(others).max())
    is_tie = np.abs(lead) <= _TIE * min(size, 1)
    return float(np.where(is_tie, 0.5, lead > 0).mean())
