"""``objective="fair"``: proportional fairness over a whole episode (Kelly 1997)."""

import numpy as np

from ...kernels.data import fair_rise_mbps
from ...utils.arrays import Floats
from ..state import Service, UserState
from .base import OF_THE_EPISODE, Conditions, Objective, Score


class FairThroughput(Objective):
    """The rise in U times the geometric mean of the users' data."""

    looks_back = True
    counts_data_so_far = True
    bound = "fair_bound_mbps"

    @staticmethod
    def score(conditions: Conditions) -> Score:
        if conditions.weighs_energy:
            beside = ("fair_mbps", "bound_percent", "energy_wh")
            return Score("mean_reward", "higher", (*beside, *OF_THE_EPISODE))
        beside = ("bound_percent", "mean_mbps", "worst_tenth_mbps")
        return Score("fair_mbps", "higher", (*beside, *OF_THE_EPISODE))

    @staticmethod
    def baselines(conditions: Conditions) -> tuple[str, ...]:
        return ("patrol", "ppo", "ga", "kmeans", "scripted", "hover", "hap-only")

    def value_mbps(self, users: UserState, service: Service) -> Floats:
        rise_mbps = np.empty(len(service.totals))
        fair_rise_mbps(
            users.steps,
            users.missed,
            users.present,
            users.earlier_mbit,
            service.rates_mbps,
            self._step_s,
            rise_mbps,
        )
        return rise_mbps

    def weights(self, users: UserState) -> Floats:
        expected_mbit = users.earlier_mbit + users.direct_mbps * self._step_s
        weights = 1 / np.maximum(expected_mbit, 1e-100)
        return np.asarray(weights / weights.mean(axis=1, keepdims=True))
