"""``objective="throughput"``: the paper's objective, the sum of all users' rates."""

from ...kernels.service import THROUGHPUT
from ...utils.arrays import Floats
from ..state import Service, UserState
from .base import OF_THE_EPISODE, Conditions, Objective, Score


class Throughput(Objective):
    """The total throughput."""

    looks_back = False
    counts_data_so_far = False
    bound = "upper_bound_mbps"

    @staticmethod
    def score(conditions: Conditions) -> Score:
        """The last step ranks only where UAVs settle for good.

        Where users move, the last step is even the one at which a planner's plan is stalest.
        """
        if conditions.weighs_energy or conditions.has_batteries:
            return Score("mean_reward", "higher", ("mean_mbps", "energy_wh", *OF_THE_EPISODE))
        if conditions.has_traffic:
            return Score("mean_mbps", "higher", ("delay_s", "delivered_percent", "energy_wh"))
        if conditions.users_move or conditions.links_fade:
            return Score("mean_mbps", "higher", (*OF_THE_EPISODE, "energy_wh", "decision_ms"))
        return Score("final_mbps", "higher", ("mean_mbps", "optimum_percent"))

    @staticmethod
    def baselines(conditions: Conditions) -> tuple[str, ...]:
        if conditions.users_move:
            return ("ga", "ppo", "scripted", "local-search", "kmeans", "hover", "hap-only")
        the_papers = ("exhaustive", "kmeans", "best-snr", "random")
        return ("ga", "ppo", "scripted", *the_papers, "hover", "hap-only")

    def value_mbps(self, users: UserState, service: Service) -> Floats:
        return service.totals[:, THROUGHPUT]
