"""The sites' queues as discs on a map, which swell and drain."""

import math
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from ..models.bands import spectrum
from ..simulation.worlds import Worlds
from ..utils.arrays import Floats

_DISC: dict[str, Any] = {"facecolors": "#F6D9A8A0", "edgecolors": "#B5782A", "linewidths": 0.7}
_LARGEST_DIAMETER_PT = 76
_STEPS_TO_FILL = 120  # of a site's mean demand, for the largest disc
_USUAL_BIT_PER_HZ = 5  # for the scale, where the demand is not known
_KEY = ((1, 0.73), (1 / 4, 0.31), (1 / 40, 0.08))  # a share of the largest, and its place


class SiteQueues(NamedTuple):
    """What waits at each of K sites."""

    centres_m: Floats  # (K, 2)
    backlog_mbit: Floats  # (K,)
    largest_mbit: float  # that of the largest disc


def site_queues(worlds: Worlds, world: int) -> SiteQueues | None:
    """One world's queues, if it has traffic. The scale is the same for all of a scenario's."""
    if worlds.traffic is None:
        return None
    s, sites = worlds.scenario, worlds.sites()
    if mean_mbps := worlds.traffic.demand.mean_mbps:
        load_mbps = s.n_users * mean_mbps
    else:
        load_mbps = _USUAL_BIT_PER_HZ * spectrum(s).users_mhz
    largest_mbit = load_mbps / sites.sizes.shape[1] * s.step_s * _STEPS_TO_FILL
    has_users = sites.sizes[world] > 0
    return SiteQueues(
        centres_m=sites.centres_m[world, has_users],
        backlog_mbit=worlds.state.traffic.site_backlog_mbit[world, has_users],
        largest_mbit=round(largest_mbit, -math.floor(math.log10(largest_mbit))),
    )


def draw_queues(axes: Axes, key: Axes, queues: SiteQueues) -> None:
    """A disc under each site, whose area is its backlog, and their key in ``key``."""
    shares = np.minimum(queues.backlog_mbit / queues.largest_mbit, 1)
    x_m, y_m = queues.centres_m.T
    axes.scatter(x_m, y_m, s=shares * _LARGEST_DIAMETER_PT**2, zorder=0.8, **_DISC)

    unit, mbit_per_unit = ("Gbit", 1000) if queues.largest_mbit >= 1000 else ("Mbit", 1)
    for share, height in _KEY:
        key.scatter(0.5, height, s=share * _LARGEST_DIAMETER_PT**2, clip_on=False, **_DISC)
        words = f"{share * queues.largest_mbit / mbit_per_unit:g}"
        if share == 1:
            key.text(0.5, height, f"{words}\nor more", ha="center", va="center", size=8)
        else:
            key.text(0.78, height, words, va="center", size=8)
    key.set(xlim=(0, 1), ylim=(0, 1))
    key.set_title(f"a site's backlog ({unit})", size=9)
    key.set_axis_off()
