"""Sites as the ``sites`` network reads them where data queues.

The features keep their places, and change their meaning from "has had little" to "has much
waiting". ``features.py`` lists them.
"""

import math

from hapuav_gym.common import Floats32
from hapuav_gym.compiling import inline
from hapuav_gym.envs import SITE_VIEW as VIEW

_BACKLOG = len(VIEW.kinds) + VIEW.queues.index("backlog")
_ARRIVED = len(VIEW.kinds) + VIEW.queues.index("arrived")
_USUAL_BITS_PER_HZ = 100.0  # of a member's backlog
_FORECAST_S = 40.0  # of arrivals, which are added to the backlog: about a flight


@inline
def read_queue(entry: Floats32) -> tuple[float, float, float]:
    """A member's log backlog, its arrival rate, and its work, each of order 1."""
    backlog = VIEW.backlog_bits_per_hz * entry[_BACKLOG] / max(1 - entry[_BACKLOG], 1e-6)
    arriving = VIEW.rate_bits_per_s_per_hz * entry[_ARRIVED] / max(1 - entry[_ARRIVED], 1e-6)
    log_backlog = min(math.log(0.2 + backlog / _USUAL_BITS_PER_HZ), 3.0)
    work = (backlog + _FORECAST_S * arriving) / (2 * _USUAL_BITS_PER_HZ)
    return 0.6 * log_backlog, min(arriving / 1.5 - 1, 3.0), min(work, 8.0)
