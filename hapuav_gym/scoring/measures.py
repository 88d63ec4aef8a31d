"""The one table of measures. Rows, tables, files, plots and TensorBoard all read it."""

from collections.abc import Callable, Mapping
from typing import Literal, NamedTuple

import numpy as np

from ..arrays import Floats
from ..simulation.placement import Snapshot


class Episodes(NamedTuple):
    """What happened in B episodes of T steps."""

    info: dict[str, Floats]  # (T, B) for each key of the environment's info
    rewards: Floats  # (T, B)
    ends: list[Snapshot]  # each world's last snapshot
    decision_ms: Floats  # (B,) the policy's mean time for a step


class Percent(NamedTuple):
    """One measure in percent of another, or of a layout's bound."""

    part: str
    whole: str
    less: float = 0.0


class Measure(NamedTuple):
    """One number for each episode."""

    key: str
    label: str
    unit: str
    how: Callable[[Episodes], Floats] | Percent
    better: Literal["higher", "lower"] | None = "higher"  # None: stored, and not shown
    decimals: int = 2
    paired: bool = False  # also gets an interquartile mean, a paired difference and a win rate
    curve: str | None = ""  # its name in training, if not the key; None leaves it out there
    only_leading: bool = False  # shown only where it leads, as it repeats another elsewhere

    @property
    def title(self) -> str:
        """For an axis."""
        return self.label[0].upper() + self.label[1:] + f" ({self.unit})" * bool(self.unit)

    @property
    def is_derived(self) -> bool:
        """Whether it follows from others, and so is not stored."""
        return isinstance(self.how, Percent)

    def variant(self, kind: str) -> str:
        """The key of its ``iqm``, ``difference`` or ``win_rate``."""
        stem = self.key.removesuffix("_mbps")
        return f"{stem}_{kind}" + self.key[len(stem) :] * (kind != "win_rate")


def _last(name: str) -> Callable[[Episodes], Floats]:
    return lambda episodes: episodes.info[name][-1]


def _mean(name: str) -> Callable[[Episodes], Floats]:
    return lambda episodes: episodes.info[name].mean(axis=0)


def _energy_wh(episodes: Episodes) -> Floats:
    return np.asarray(_mean("propulsion_power_w")(episodes) * episodes.ends[0].time_s / 3600)


def _fair_mbps(episodes: Episodes) -> Floats:
    return np.array([end.fair_mbps for end in episodes.ends])


def _worst_tenth_mbps(episodes: Episodes) -> Floats:
    ranked = (np.sort(end.mean_rates_mbps) for end in episodes.ends)
    return np.array([each[: -(-len(each) // 10)].mean() if len(each) else 0.0 for each in ranked])


# fmt: off
_TABLE = (
    Measure("final_mbps", "final throughput", "Mbit/s", _last("throughput_mbps"),
            paired=True, curve="throughput_mbps"),
    Measure("mean_mbps", "episode-mean throughput", "Mbit/s", _mean("throughput_mbps"),
            paired=True),
    Measure("mean_reward", "mean reward", "Mbit/s", lambda episodes: episodes.rewards.mean(axis=0),
            paired=True, only_leading=True),
    Measure("fair_mbps", "fair throughput", "Mbit/s", _fair_mbps, paired=True, only_leading=True),
    Measure("bound_percent", "share of the bound", "%", Percent("fair_mbps", "fair_bound_mbps"),
            only_leading=True),
    Measure("worst_tenth_mbps", "worst-served tenth", "Mbit/s", _worst_tenth_mbps, decimals=3,
            only_leading=True),
    Measure("optimum_percent", "share of the optimum", "%",
            Percent("final_mbps", "upper_bound_mbps"), curve="percent_of_optimum"),
    Measure("hap_only_mbps", "HAP-only throughput", "Mbit/s", _last("hap_only_mbps"),
            better=None, curve=None),
    Measure("gain_percent", "gain over HAP-only", "%", Percent("final_mbps", "hap_only_mbps", 100),
            decimals=1),
    Measure("uav_users", "users on UAVs", "", _last("uav_users"), decimals=1),
    Measure("fairness", "fairness", "", _last("fairness"), decimals=3),
    Measure("energy_wh", "energy", "Wh", _energy_wh, better="lower", decimals=1),
    Measure("decision_ms", "decision time", "ms/step", lambda episodes: episodes.decision_ms,
            better="lower", decimals=3, curve=None),
)
# fmt: on
MEASURES = {measure.key: measure for measure in _TABLE}


def measure(episodes: Episodes) -> dict[str, Floats]:
    """(B,) each measure that episodes give by themselves. These are the ones that are stored."""
    return {key: m.how(episodes) for key, m in MEASURES.items() if callable(m.how)}


def with_percents(values: Mapping[str, Floats]) -> dict[str, Floats]:
    """Every measure that these values and bounds give, in the table's order."""
    found: dict[str, Floats] = {}
    for key, how in ((m.key, m.how) for m in MEASURES.values()):
        if not isinstance(how, Percent):
            found |= {key: values[key]} if key in values else {}
        elif how.part in values and how.whole in values:
            # Where nobody is present, nothing of nothing counts as the whole.
            part, whole = np.broadcast_arrays(values[how.part], values[how.whole])
            if whole.any() and not part[whole == 0].any():
                ratios = np.divide(part, whole, out=np.ones(part.shape), where=whole != 0)
                found[key] = 100 * ratios - how.less
    return found
