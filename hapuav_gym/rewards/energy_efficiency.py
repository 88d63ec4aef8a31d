"""``reward_fn="energy-efficiency"``."""

import numpy as np

from ..simulation.batch import Batch
from ..utils.arrays import Floats


def energy_efficiency(batch: Batch) -> Floats:
    """The Mbit that all users get for each joule of propulsion; 0 while no UAV flies."""
    throughput_mbps = batch.rates_mbps.sum(axis=1)
    power_w = batch.power_w.sum(axis=1)
    return np.asarray(throughput_mbps / np.where(power_w > 0, power_w, np.inf))
