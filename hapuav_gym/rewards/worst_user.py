"""``reward_fn="worst-user"``."""

import numpy as np

from ..simulation.batch import Batch
from ..utils.arrays import Floats


def worst_user(batch: Batch) -> Floats:
    """The lowest mean rate so far, in Mbit/s, among those who are present: max-min fairness.

    The lowest rate of one step would not do. There are more users than seats, so that is nearly
    always the rate of somebody on the HAP, wherever the UAVs are.
    """
    mean_rates_mbps = batch.data_mbit / np.maximum(batch.present_s, batch.scenario.step_s)
    lowest_mbps = mean_rates_mbps.min(axis=1, where=batch.present, initial=np.inf)
    return np.where(batch.present.any(axis=1), lowest_mbps, 0.0)
