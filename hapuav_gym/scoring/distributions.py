"""How a rate or a delay is spread over the users, in a form whose size never grows."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from pydantic import BaseModel, Field, FiniteFloat

from ..simulation.placement import Snapshot
from ..utils.arrays import Floats

SHARES = np.arange(201) / 200
"""The shares of the users at which quantiles are kept: 0, 0.005, ..., 1."""


class Distribution(BaseModel):
    """The values of many users, as their quantiles at ``SHARES``."""

    count: int = Field(ge=1)  # of the values: a user counts once in each episode
    quantiles: list[FiniteFloat] = Field(min_length=len(SHARES), max_length=len(SHARES))


class UserMeasure(NamedTuple):
    """One number for each user of an episode."""

    title: str  # for an axis
    read: Callable[[Snapshot], Floats]  # from the last snapshot, without the users who have none


USER_MEASURES = {
    "final_rate_mbps": UserMeasure(
        "User's final rate (Mbit/s)", lambda end: end.rates_mbps[end.present]
    ),
    "mean_rate_mbps": UserMeasure("User's mean rate (Mbit/s)", lambda end: end.mean_rates_mbps),
    "delay_s": UserMeasure("User's mean delay (s)", lambda end: end.delays_s),
}


def distributions_of(ends: Iterable[Snapshot]) -> dict[str, Distribution]:
    """By user measure, its distribution over the episodes that ended in these snapshots.

    A measure of which no user has a value is left out, as the delay is without traffic.
    """
    ends, found = list(ends), {}
    for key, measure in USER_MEASURES.items():
        values = np.concatenate([measure.read(end) for end in ends])
        if len(values):
            quantiles = np.quantile(values, SHARES, method="inverted_cdf")
            found[key] = Distribution(count=len(values), quantiles=quantiles.tolist())
    return found


def pooled(parts: list[Distribution]) -> Distribution:
    """The distribution of all the parts' users together.

    Each part's quantiles stand in for its users, so a share may be off by up to 0.005.
    """
    values = np.concatenate([part.quantiles for part in parts])
    weights = np.repeat([part.count for part in parts], len(SHARES))
    quantiles = np.quantile(values, SHARES, weights=weights, method="inverted_cdf")
    return Distribution(count=sum(part.count for part in parts), quantiles=quantiles.tolist())
