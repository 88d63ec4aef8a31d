"""The public base class of rewards and measures."""

from abc import ABC, abstractmethod
from typing import Any

from ..parts import Part
from ..simulation.batch import Batch


class Reward(Part, ABC):
    """A reward with a memory. Pass an object of your subclass as ``reward_fn=``.

    A plain function of a ``Batch`` will do if nothing needs to be remembered. Either also serves
    as a measure in ``evaluate``.
    """

    @abstractmethod
    def __call__(self, batch: Batch) -> Any:
        """The reward of the step that was just taken.

        Args:
            batch: The B worlds after that step, and before any automatic reset.

        Returns:
            (B,) a reward for each world, or (B, M) one for each UAV. A single agent gets the sum.
        """
