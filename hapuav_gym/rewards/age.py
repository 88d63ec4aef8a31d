"""``reward_fn="age"``."""

import numpy as np

from ..simulation.batch import Batch
from ..utils.arrays import Floats
from .base import Reward


class Age(Reward):
    """Minus the mean time, in seconds, since a UAV last served each of the present users.

    A user who was never served counts from the reset, or from when it came.
    """

    def reset(self, batch: Batch) -> None:
        self.age_s = np.zeros(batch.present.shape)

    def __call__(self, batch: Batch) -> Floats:
        grows_older = (batch.serving < 0) & batch.present
        self.age_s = np.where(grows_older, self.age_s + batch.scenario.step_s, 0.0)
        return np.asarray(-self.age_s.sum(axis=1) / np.maximum(batch.present.sum(axis=1), 1))
