"""The numbers that the paper's text states, and how each is measured here."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hapuav_gym.common import Floats

from .experiments import Case, Outcome, Outcomes, throughput_mbps, values
from .figures import FIGURES, fine_sweep, radius_sweep, share_sweep

RULE = (
    "The paper reports one random layout. A claim holds if the paper's value lies within two "
    "standard deviations of our mean over the layouts, and is a miss otherwise."
)
_ROUNDING = 1e-9


class Claim(NamedTuple):
    """A number from the text about a figure, and the way to ours for each layout."""

    figure: int
    text: str
    unit: str
    paper: float
    cases: list[Case]
    read: Callable[[Outcome], float]
    combine: Callable[[list[Case], Floats], Floats] = lambda _, found: found.mean(axis=0)
    """From (cases, layouts) values to (layouts,) ones. NaN means that a layout has none."""


class Finding(NamedTuple):
    """A claim beside our mean and standard deviation, which are None if a layout has no value."""

    figure: int
    claim: str
    unit: str
    paper: float
    mean: float | None
    sd: float | None
    verdict: str


def judge(claim: Claim, outcomes: Outcomes) -> Finding:
    """Apply ``RULE``."""
    ours = claim.combine(claim.cases, values(outcomes, claim.cases, claim.read))
    stated = (claim.figure, claim.text, claim.unit, claim.paper)
    if np.isnan(ours).any():
        return Finding(*stated, None, None, "miss")
    mean, sd = float(ours.mean()), float(ours.std(ddof=1))
    holds = abs(claim.paper - mean) <= 2 * sd + _ROUNDING
    return Finding(*stated, mean, sd, "holds" if holds else "miss")


def crossing_m(cases: list[Case], found: Floats) -> Floats:
    """The radius at which the first half of the cases first falls behind the second half."""
    first, second = np.split(found, 2)
    radii_m = np.array([case.radius_m for case in cases[: len(first)]])
    crossings_m = np.full(found.shape[1], np.nan)
    for layout, lead in enumerate((first - second).T):
        behind = int(np.argmax(lead <= 0))  # 0 if it starts behind, or always leads
        if behind > 0:
            around = [behind, behind - 1]
            crossings_m[layout] = np.interp(0, lead[around], radii_m[around])
    return crossings_m


def _best_share_percent(cases: list[Case], found: Floats) -> Floats:
    return np.array([100 * cases[best].share for best in found.argmax(axis=0)])


def _gain_percent(outcome: Outcome) -> float:
    return outcome.placement.gain_percent


def _uav_users(outcome: Outcome) -> float:
    return outcome.placement.uav_users


def _uav_users_percent(outcome: Outcome) -> float:
    return float(100 * np.mean(outcome.placement.serving >= 0))


def _highest_m(outcome: Outcome) -> float:
    return float(outcome.placement.uavs[:, 2].max())


def _uav_4_in_range_percent(outcome: Outcome) -> float:
    rates_mbps = outcome.placement.rates_mbps[outcome.placement.serving == 3]
    return float(100 * np.mean((rates_mbps >= 0.45) & (rates_mbps <= 0.6)))


CLAIMS = (
    Claim(
        4,
        "UAV 4's users who get 0.45 to 0.60 Mbit/s, radius 20 m",
        "%",
        100,
        [Case("best-snr", 20)],
        _uav_4_in_range_percent,
    ),
    Claim(
        8,
        "Algorithm 1 beats HAP-only up to a radius of",
        "m",
        110,
        fine_sweep("best-snr") + fine_sweep("hap-only"),
        throughput_mbps,
        crossing_m,
    ),
    Claim(9, "Search: altitude of the highest UAV", "m", 22, FIGURES[9].cases()[1:], _highest_m),
    Claim(
        10,
        "Search: best share of users on UAVs",
        "%",
        50,
        share_sweep("exhaustive"),
        throughput_mbps,
        _best_share_percent,
    ),
    Claim(10, "Search: gain over HAP-only at 50 %", "%", 35, [Case("exhaustive")], _gain_percent),
    Claim(11, "GA: gain over HAP-only, radius 100 m", "%", 32.5, [Case("ga")], _gain_percent),
    Claim(11, "GA: users on UAVs, radius 100 m", "", 91, [Case("ga")], _uav_users),
    Claim(12, "GA: users on UAVs, radius 200 m", "%", 16, [Case("ga", 200)], _uav_users_percent),
    Claim(13, "GA: users on UAVs, radius 60 m, capacity 20", "", 100, [Case("ga", 60)], _uav_users),
    Claim(
        13,
        "GA: users on UAVs, radius 60 m, capacity 25",
        "",
        125,
        [Case("ga", 60, 25)],
        _uav_users,
    ),
    Claim(
        15,
        "Search at 70 % beats the GA up to a radius of",
        "m",
        100,
        radius_sweep("exhaustive") + radius_sweep("ga"),
        throughput_mbps,
        crossing_m,
    ),
)
