"""The one table of measures. Rows, tables, files, plots and TensorBoard all read it."""

import math
from collections.abc import Callable, Mapping
from typing import Any, Literal, NamedTuple

import numpy as np

from ..rewards import is_own_reward
from ..scenario import Scenario
from ..simulation.placement import Snapshot
from ..utils.arrays import Floats

OWN_REWARD = "own_reward"


class Episodes(NamedTuple):
    """What happened in B episodes of T steps, as the simulator has it."""

    scenario: Scenario
    info: dict[str, Floats]  # (T, B) for each key of the environment's info
    rewards: Floats  # (T, B) the task's, whatever ``reward_fn`` is
    ends: list[Snapshot]  # each world's last snapshot
    decision_ms: Floats  # (B,) the policy's mean time for a step
    over_steps: dict[str, Floats]  # (B,) each measure that was read step by step


class OverSteps(NamedTuple):
    """A measure that is read after each step."""

    reads: tuple[Any, ...]  # each as a reward is given: a function of a Batch, a Reward or a name
    combine: Callable[..., Floats]  # (B,) from a (T, B) array for each of ``reads``


AGGREGATES: dict[str, Callable[[Floats], Floats]] = {
    "mean": lambda steps: steps.mean(axis=0),
    "sum": lambda steps: steps.sum(axis=0),
    "last": lambda steps: steps[-1],
}


class Percent(NamedTuple):
    """One measure in percent of another, or of a layout's bound."""

    part: str
    whole: str
    minus: float = 0.0  # 100 turns a share into a gain


class Measure(NamedTuple):
    """One number for each episode. ``how`` says how it is taken."""

    key: str
    label: str
    unit: str
    how: Callable[[Episodes], Floats] | OverSteps | Percent | None  # None: by the user's code
    better: Literal["higher", "lower"] | None = "higher"  # None: it is stored, but not shown
    decimals: int = 2
    paired: bool = False  # also gets an interquartile mean, a paired difference and a win rate
    curve: str | None = ""  # its name in training, if not the key; None leaves it out there
    only_leading: bool = False  # shown only as or beside the score; elsewhere it repeats another
    applies: Callable[[Scenario], bool] = lambda scenario: True  # elsewhere it has no value

    @property
    def title(self) -> str:
        """For an axis."""
        name = self.label[0].upper() + self.label[1:]
        return f"{name} ({self.unit})" if self.unit else name

    @property
    def is_derived(self) -> bool:
        """Whether it follows from others, and so is not stored."""
        return isinstance(self.how, Percent)

    @property
    def is_share_of_bound(self) -> bool:
        """Whether it is a percentage of a proved bound."""
        return isinstance(self.how, Percent) and self.how.whole not in MEASURES

    def variant(self, kind: str) -> str:
        """The key of its ``iqm``, ``difference`` or ``win_rate``."""
        stem = self.key.removesuffix("_mbps")
        if kind == "win_rate" or stem == self.key:
            return f"{stem}_{kind}"
        return f"{stem}_{kind}_mbps"


def _last(name: str) -> Callable[[Episodes], Floats]:
    return lambda episodes: episodes.info[name][-1]


def _mean(name: str) -> Callable[[Episodes], Floats]:
    return lambda episodes: episodes.info[name].mean(axis=0)


def _energy_wh(episodes: Episodes) -> Floats:
    return np.asarray(_mean("propulsion_power_w")(episodes) * episodes.ends[0].time_s / 3600)


def _fair_mbps(episodes: Episodes) -> Floats:
    return np.array([end.fair_mbps for end in episodes.ends])


def _worst_tenth_mbps(episodes: Episodes) -> Floats:
    means_mbps = []
    for end in episodes.ends:
        worst_mbps = np.sort(end.mean_rates_mbps)[: math.ceil(len(end.mean_rates_mbps) / 10)]
        means_mbps.append(worst_mbps.mean() if len(worst_mbps) else 0.0)
    return np.array(means_mbps)


def _data_fairness(episodes: Episodes) -> Floats:
    """Jain's index of each user's data over its time present, so a short stay is no injustice."""
    indices = []
    for end in episodes.ends:
        rates_mbps = end.mean_rates_mbps
        squares = len(rates_mbps) * np.sum(rates_mbps**2)
        indices.append(rates_mbps.sum() ** 2 / squares if squares else 1.0)
    return np.array(indices)


def _delay_s(episodes: Episodes) -> Floats:
    return np.array([end.delay_s for end in episodes.ends])


def _worst_tenth_delay_s(episodes: Episodes) -> Floats:
    means_s = []
    for end in episodes.ends:
        worst_s = np.sort(end.delays_s)[::-1][: math.ceil(len(end.delays_s) / 10)]
        means_s.append(worst_s.mean() if len(worst_s) else 0.0)
    return np.array(means_s)


def _delivered_percent(episodes: Episodes) -> Floats:
    """The share that was sent, of the data that arrived in time for a step to send it."""
    sent_mbit = np.array([end.data_mbit.sum() for end in episodes.ends])
    offered_mbit = np.array([end.offered_mbit.sum() for end in episodes.ends])
    shares = np.divide(sent_mbit, offered_mbit, np.ones(len(sent_mbit)), where=offered_mbit > 0)
    return np.asarray(100 * shares)


def _mbit_per_j(episodes: Episodes) -> Floats:
    """No UAV starts with an empty battery, so an episode always takes some energy."""
    return _mean("throughput_mbps")(episodes) / _mean("propulsion_power_w")(episodes)


def _mean_age_s(rewards: Floats) -> Floats:
    """The reward ``age`` is minus the age. Subtracting it from 0 never gives -0.0."""
    return np.asarray(0 - rewards.mean(axis=0))


def _has_traffic(scenario: Scenario) -> bool:
    return scenario.has_traffic


# The label of a measure of the last step says so: "final" or "last-step".
# fmt: off
_TABLE = (
    Measure("final_mbps", "final throughput", "Mbit/s", _last("throughput_mbps"),
            paired=True, curve="throughput_mbps"),
    Measure("mean_mbps", "episode-mean throughput", "Mbit/s", _mean("throughput_mbps"),
            paired=True),
    Measure("mean_reward", "mean reward", "Mbit/s", lambda episodes: episodes.rewards.mean(axis=0),
            paired=True, only_leading=True),
    Measure(OWN_REWARD, "own reward", "", None, paired=True, only_leading=True,
            applies=lambda scenario: is_own_reward(scenario.reward_fn)),
    Measure("fair_mbps", "fair throughput", "Mbit/s", _fair_mbps, paired=True, only_leading=True),
    Measure("bound_percent", "share of the bound", "%", Percent("fair_mbps", "fair_bound_mbps"),
            only_leading=True),
    Measure("worst_tenth_mbps", "worst-served tenth", "Mbit/s", _worst_tenth_mbps, decimals=3,
            only_leading=True),
    Measure("delay_s", "mean delay", "s", _delay_s, better="lower", decimals=1, paired=True,
            applies=_has_traffic),
    Measure("worst_tenth_delay_s", "worst tenth's delay", "s", _worst_tenth_delay_s,
            better="lower", decimals=1, applies=_has_traffic),
    Measure("delivered_percent", "data delivered", "%", _delivered_percent, decimals=1,
            applies=_has_traffic),
    Measure("coverage_percent", "coverage", "%",
            OverSteps(("coverage",), lambda shares: 100 * shares.mean(axis=0)), decimals=1),
    Measure("age_s", "time since a UAV served", "s",
            OverSteps(("age",), _mean_age_s), better="lower", decimals=1),
    Measure("mbit_per_j", "energy efficiency", "Mbit/J", _mbit_per_j, decimals=3),
    Measure("data_fairness", "fairness of users' data", "", _data_fairness, decimals=3),
    Measure("mean_hap_only_mbps", "episode-mean HAP-only throughput", "Mbit/s",
            _mean("hap_only_mbps"), better=None, curve=None,
            applies=lambda scenario: not scenario.has_traffic),  # The HAP's queues would differ.
    Measure("mean_gain_percent", "episode gain over HAP-only", "%",
            Percent("mean_mbps", "mean_hap_only_mbps", 100), decimals=1),
    Measure("optimum_percent", "last-step share of the optimum", "%",
            Percent("final_mbps", "upper_bound_mbps"), curve="percent_of_optimum"),
    Measure("hap_only_mbps", "last-step HAP-only throughput", "Mbit/s", _last("hap_only_mbps"),
            better=None, curve=None),
    Measure("gain_percent", "last-step gain over HAP-only", "%",
            Percent("final_mbps", "hap_only_mbps", 100), decimals=1),
    Measure("uav_users", "last-step users on UAVs", "", _last("uav_users"), decimals=1),
    Measure("fairness", "last-step fairness", "", _last("fairness"), decimals=3),
    Measure("energy_wh", "energy", "Wh", _energy_wh, better="lower", decimals=1),
    Measure("decision_ms", "decision time", "ms/step", lambda episodes: episodes.decision_ms,
            better="lower", decimals=3, curve=None),
)
# fmt: on
MEASURES = {measure.key: measure for measure in _TABLE}


def stored_measures(scenario: Scenario) -> list[Measure]:
    """Those that an episode in this scenario gives by itself."""
    return [each for each in MEASURES.values() if each.applies(scenario) and not each.is_derived]


def read_each_step(scenario: Scenario) -> dict[str, OverSteps]:
    """By key, what is to be read after each step in this scenario."""
    found = {m.key: m.how for m in stored_measures(scenario) if isinstance(m.how, OverSteps)}
    if scenario.reward_fn is not None and is_own_reward(scenario.reward_fn):
        found[OWN_REWARD] = OverSteps((scenario.reward_fn,), AGGREGATES["mean"])
    return found


def measure(episodes: Episodes) -> dict[str, Floats]:
    """Take the measures that a comparison stores.

    Args:
        episodes: What ``play`` returned for B worlds.

    Returns:
        (B,) values by key. Percentages of other measures are left to ``with_percents``.
    """
    table = stored_measures(episodes.scenario)
    return {m.key: m.how(episodes) for m in table if callable(m.how)} | episodes.over_steps


def with_percents(values: Mapping[str, Floats]) -> dict[str, Floats]:
    """Add the measures that are percentages of others.

    Args:
        values: By key, what ``measure`` gave, and any bound.

    Returns:
        Every built-in measure that these give, in the table's order.
    """
    found: dict[str, Floats] = {}
    for key, each in MEASURES.items():
        how = each.how
        if key in values:
            found[key] = values[key]
        elif isinstance(how, Percent) and how.part in values and how.whole in values:
            # Where nobody is present, nothing of nothing counts as the whole.
            part, whole = np.broadcast_arrays(values[how.part], values[how.whole])
            if whole.any() and not part[whole == 0].any():
                ratios = np.divide(part, whole, out=np.ones(part.shape), where=whole != 0)
                found[key] = 100 * ratios - how.minus
    return found
