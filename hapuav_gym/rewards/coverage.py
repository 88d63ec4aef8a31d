"""``reward_fn="coverage"``."""

import numpy as np

from ..simulation.batch import Batch
from ..utils.arrays import Floats


def coverage(batch: Batch) -> Floats:
    """The share of the present users whose link could carry ``coverage_mbps``; 1 if none is."""
    is_covered = (batch.link_mbps >= batch.scenario.coverage_mbps) & batch.present
    n_present = batch.present.sum(axis=1)
    return np.where(n_present > 0, is_covered.sum(axis=1) / np.maximum(n_present, 1), 1.0)
