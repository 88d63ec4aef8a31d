"""``objective="delay"``: how long data waits in the users' queues."""

import numpy as np

from ...kernels.service import THROUGHPUT
from ...utils.arrays import Floats
from ..state import Service, State, UserState
from .base import Conditions, Objective, Score


class Delay(Objective):
    """The score is the mean delay. The reward is the delivered throughput.

    Delivering early is what lowers the delay, and agents learn far better from the data that they
    deliver than from the backlog that remains.
    """

    looks_back = True
    counts_data_so_far = False
    bound = None

    @staticmethod
    def score(conditions: Conditions) -> Score:
        return Score("delay_s", "lower", ("worst_tenth_delay_s", "delivered_percent"))

    @staticmethod
    def baselines(conditions: Conditions) -> tuple[str, ...]:
        return ("patrol", "ppo", "longest-queue", "ga", "kmeans", "hover", "hap-only")

    def value_mbps(self, users: UserState, service: Service) -> Floats:
        return service.totals[:, THROUGHPUT]

    def planning_reward(self, state: State) -> Floats:
        """Minus the backlog, whose sum over time is the delay."""
        return np.asarray(-state.traffic.site_backlog_mbit.sum(axis=1))

    def weights(self, users: UserState) -> Floats:
        weights = users.queues.waiting_mbit + users.direct_mbps * self._step_s + 1e-100
        return np.asarray(weights / weights.mean(axis=1, keepdims=True))
