"""The total backlog over the time of an episode."""

import numpy as np

from ..simulation.worlds import Worlds


class BacklogRecorder:
    """Listens to one world with traffic, and adds up its episodes of this many steps."""

    def __init__(self, worlds: Worlds, steps: int) -> None:
        self._worlds = worlds
        self.sums_mbit = np.zeros(steps)

    def __call__(self, worlds: Worlds) -> None:
        step = int(worlds.state.users.steps[0])
        # A policy may step copies, and a wrapper that repeats an action may run past the end.
        if worlds is self._worlds and 1 <= step <= len(self.sums_mbit):
            self.sums_mbit[step - 1] += worlds.queues().backlog_mbit.sum()
