"""The best sharing of time among a few points, which suggests the weights and prices of a bound.

It minimises the bound itself, with both of its maxima smoothed. Nothing proved rests on it.
"""

import time
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import logsumexp

from ..compiling import kernel
from ..utils.arrays import Floats

_ITERATIONS = 120
_HALVINGS = 24


class Sharing(NamedTuple):
    """Weights and prices, and a way to share the time that goes with them."""

    weights: Floats  # (U,) near 1 / the users' mean rates
    prices: Floats  # (U,)
    times: Floats  # (N,) the mean number of UAVs at each point
    fair_mbps: float  # that UAVs which could jump would reach with these times


@kernel
def _turns(earnings: Floats, capacity: int, softness: float) -> Floats:
    """(N, U) each user's share of a UAV's time at each point: a soft top-``capacity``."""
    turns, near = np.empty_like(earnings), np.empty(earnings.shape[1])
    for p in range(len(earnings)):
        count, low, high = 0, 0.0, 0.0
        for earning in earnings[p]:
            near[count], high = earning, max(high, earning)
            count += earning > 0
        if count <= capacity:
            high = 0.0
        for _ in range(_HALVINGS if high else 0):
            middle, load = (low + high) / 2, 0.0
            for u in range(count):
                load += min(max(near[u] - middle, 0.0), softness)
            low, high = (middle, high) if load > capacity * softness else (low, middle)
            kept = 0
            for u in range(count):
                near[kept] = near[u]
                kept += near[u] > low
            count = kept
        for u in range(earnings.shape[1]):
            turns[p, u] = min(max((earnings[p, u] - high) / softness, 0.0), 1.0)
    return turns


def share_time(
    gains_mbps: Floats,
    direct_mbps: Floats,
    n_uavs: float,
    capacity: int,
    start: Sharing,
    blur: float,
    deadline: float,
) -> Sharing:
    """For (N, U) gains. ``blur`` is about the share by which smoothing may raise the bound."""
    n_users = len(direct_mbps)
    # At the best weights, the users' weighted mean rates are all 1.
    softness, temperature = 10 * blur, blur * n_users / n_uavs

    def shares(values: Floats) -> tuple[Floats, Floats, Floats, Floats, float]:
        weights, prices = np.exp(values[:n_users]), values[n_users:]
        earnings = weights * gains_mbps - prices
        turns = _turns(earnings, capacity, softness)
        worths = np.einsum("pu,pu->p", turns, earnings - softness / 2 * turns) / temperature
        best = float(logsumexp(worths))
        return weights, prices, n_uavs * np.exp(worths - best), turns, temperature * best

    def bound(values: Floats) -> tuple[float, Floats]:
        weights, prices, times, turns, worth = shares(values)
        rates_mbps = direct_mbps + times @ (turns * gains_mbps)
        total = weights @ direct_mbps + prices.sum() + n_uavs * worth - values[:n_users].sum()
        return total, np.concatenate([weights * rates_mbps - 1, 1 - times @ turns])

    def watch(_: Floats) -> None:
        if time.monotonic() > deadline:
            raise StopIteration

    fastest = np.log(direct_mbps + gains_mbps.max(axis=0))
    limits = [*zip(-fastest - 3, -np.log(direct_mbps), strict=True), *[(0, 1)] * n_users]
    first = np.concatenate([np.log(start.weights), start.prices])
    found = minimize(  # type: ignore[call-overload]
        bound,
        first,
        jac=True,
        method="L-BFGS-B",
        bounds=limits,
        callback=watch,
        options={"maxiter": _ITERATIONS},
    )
    weights, prices, times, turns, _ = shares(found.x)
    rates_mbps = direct_mbps + times @ (turns * gains_mbps) / np.maximum(times @ turns, 1)
    return Sharing(weights, prices, times, n_users * float(np.exp(np.log(rates_mbps).mean())))
