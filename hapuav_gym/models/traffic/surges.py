"""``traffic="surges"`` and ``"poisson"``: files of one size that arrive at random."""

import math

import numpy as np

from ...compiling import inline, kernel, part
from ...errors import InputError
from ...kernels import noise
from ...scenario import Scenario
from ...utils.arrays import Bools, Floats, Ints, Keys
from ..state import State
from .base import BatchOf, Demand

_MOST_FILES = 1e8  # for one user in one step, on average
_DEVIATIONS = 9  # A count that lies further from its mean is rarer than a uniform draw can be.

_SLICES = 1024  # A power of two, so that a draw's slice is exact.

Counts = tuple[int, Floats, Ints]
"""A distribution: its least count; the probability of that or less, of the next, and so on; and
for each of ``_SLICES`` equal slices of (0, 1), the first of those that a draw there can give."""

Chain = tuple[float, float, float]
"""The share of the time that a site surges, and the chances in a step of a start and of an end."""
_ALWAYS_CALM: Chain = (0.0, 0.0, 1.0)


class Surges(Demand):
    """Each site is calm or surging, by a Markov chain that starts in its steady state."""

    def __init__(self, s: Scenario) -> None:
        super().__init__(s)
        self._calm, self._surge = poisson_counts(s, "calm_mbps"), poisson_counts(s, "surge_mbps")
        self._starting = min(s.step_s / s.calm_s, 1.0)  # the chance in a step that a surge starts
        self._ending = min(s.step_s / s.surge_s, 1.0)
        surge_share = self._starting / (self._starting + self._ending)
        self._chain = (surge_share, self._starting, self._ending)
        self.mean_mbps = s.calm_mbps + surge_share * (s.surge_mbps - s.calm_mbps)

    def write_arrivals(self, state: State, batch_of: BatchOf, arrived_mbit: Floats) -> None:
        _arrive(
            state.traffic.keys,
            state.users.steps,
            state.sites.labels,
            self._chain,
            self._calm,
            self._surge,
            self.s.file_mbit,
            state.traffic.surging,
            arrived_mbit,
        )

    def guess_hidden_state(self, state: State) -> None:
        """By Bayes' rule, from each site's last arrivals."""
        s, traffic = self.s, state.traffic
        files = traffic.site_arrived_mbit / s.file_mbit
        exposure = state.sites.sizes * s.step_s / s.file_mbit  # files for each Mbit/s of demand
        calm_mbps, surge_mbps = max(s.calm_mbps, 1e-30), max(s.surge_mbps, 1e-30)
        evidence = files * math.log(surge_mbps / calm_mbps) - exposure * (surge_mbps - calm_mbps)
        log_odds = math.log(self._starting / self._ending) + evidence
        chance = (1 + np.tanh(log_odds / 2)) / 2
        draws = noise.uniforms(traffic.keys, noise.GUESSES, traffic.surging.shape[1])
        traffic.surging[:] = draws < chance


class Poisson(Demand):
    """The same rate for everybody, at all times."""

    def __init__(self, s: Scenario) -> None:
        super().__init__(s)
        self._counts, self.mean_mbps = poisson_counts(s, "steady_mbps"), s.steady_mbps

    def write_arrivals(self, state: State, batch_of: BatchOf, arrived_mbit: Floats) -> None:
        _arrive(
            state.traffic.keys,
            state.users.steps,
            state.sites.labels,
            _ALWAYS_CALM,
            self._counts,
            self._counts,
            self.s.file_mbit,
            state.traffic.surging,
            arrived_mbit,
        )


def poisson_counts(s: Scenario, setting: str) -> Counts:
    """Of the files that one user gets in one step, at the rate of this setting."""
    rate_mbps = getattr(s, setting)
    mean = rate_mbps * s.step_s / s.file_mbit
    if mean > _MOST_FILES:
        raise InputError(
            f"{setting}={rate_mbps:g} is {mean:.3g} files a user in each step, above the limit of "
            f"{_MOST_FILES:g}; raise file_mbit"
        )
    if mean == 0:
        return _with_shortcuts(0, np.ones(1))
    reach = _DEVIATIONS * (math.sqrt(mean) + 1)
    counts = np.arange(max(int(mean - reach), 0), int(mean + reach) + 1)
    # Each count is mean / count times as likely as the one before.
    log_chances = np.append(0, np.log(mean / counts[1:]).cumsum())
    cumulative = np.exp(log_chances - log_chances.max()).cumsum()
    return _with_shortcuts(int(counts[0]), cumulative / cumulative[-1])


def _with_shortcuts(least: int, cumulative: Floats) -> Counts:
    return least, cumulative, np.searchsorted(cumulative, np.arange(_SLICES) / _SLICES)


@part
def _switch(key: np.uint64, is_first_step: bool, chain: Chain, surging: Bools) -> None:
    """One step of each site's chain, or its first state."""
    surge_share, starting, ending = chain
    for site in range(len(surging)):
        draw = noise.uniform(key, site)
        if is_first_step:
            surging[site] = draw < surge_share
        elif surging[site]:
            surging[site] = draw >= ending
        else:
            surging[site] = draw < starting


@inline
def _count(draw: float, counts: Counts) -> int:
    """The first count whose cumulative probability reaches the draw (Chen and Asau 1974)."""
    least, cumulative, shortcuts = counts
    index = shortcuts[np.uint32(draw * _SLICES)]
    while cumulative[np.uint64(index)] < draw:
        index += 1
    return int(least + index)


@part
def _draw_files(
    key: np.uint64, labels: Ints, surging: Bools, calm: Counts, surge: Counts, files: Floats
) -> None:
    for u in range(len(files)):
        draw = noise.uniform(key, u)
        files[u] = _count(draw, surge) if surging[np.uint64(labels[u])] else _count(draw, calm)


@kernel
def _arrive(
    keys: Keys,
    steps: Ints,
    labels: Ints,  # (B, U)
    chain: Chain,
    calm: Counts,
    surge: Counts,
    file_mbit: float,
    surging: Bools,  # (B, K), updated
    arrived_mbit: Floats,  # (B, U), written
) -> None:
    """Surges start and end. Then each user gets a Poisson number of files, at its site's rate."""
    for w in range(len(keys)):
        _switch(noise.stream(keys[w], noise.SURGES, steps[w]), steps[w] == 0, chain, surging[w])
        key, arrived = noise.stream(keys[w], noise.ARRIVALS, steps[w]), arrived_mbit[w]
        _draw_files(key, labels[w], surging[w], calm, surge, arrived)
        for u in range(len(arrived)):
            arrived[u] *= file_mbit
