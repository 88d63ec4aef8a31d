"""What a model of demand offers, and a step of the queues."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

from ...kernels import queues
from ...scenario import Scenario
from ...utils.arrays import Floats, Keys
from ..state import State

BatchOf = Callable[[int], Any]
"""Gives one of the worlds as a ``Batch``, for a user's own function."""


class Demand(ABC):
    """From a world's traffic key and its step, to the data that arrives. It keeps no state."""

    mean_mbps: float | None = None  # of one user, if that is known

    def __init__(self, s: Scenario) -> None:
        self.s = s

    @abstractmethod
    def write_arrivals(self, state: State, batch_of: BatchOf, arrived_mbit: Floats) -> None:
        """Write the (B, U) data that arrives at the end of this step, or at a reset."""

    def guess_hidden_state(self, state: State) -> None:  # noqa: B027
        """Replace what no policy may know by a draw that fits what it has seen."""


class Traffic:
    """The queues of a scenario. ``Radio.serve`` sends no user more than waits for it."""

    def __init__(self, s: Scenario, demand: Demand) -> None:
        self.demand, self._step_s = demand, s.step_s

    def before_service(self, state: State) -> None:
        """Count the wait of this step. Users who have left take their backlogs along."""
        q = state.users.queues
        queues.wait(
            q.backlog_mbit,
            q.arrived_mbit,
            state.users.present,
            self._step_s,
            q.waiting_mbit,
            q.offered_mbit,
            q.waited_mbit_s,
        )

    def after_service(self, state: State, batch_of: BatchOf) -> None:
        """Take off what was sent, and add what arrives. A reset sends nothing."""
        users, q, traffic = state.users, state.users.queues, state.traffic
        queues.drain(q.waiting_mbit, state.service.rates_mbps, self._step_s, q.backlog_mbit)
        self.demand.write_arrivals(state, batch_of, q.arrived_mbit)
        queues.fill(
            q.arrived_mbit,
            users.present,
            state.sites.labels,
            q.backlog_mbit,
            traffic.site_backlog_mbit,
            traffic.site_arrived_mbit,
        )

    def imagine(self, state: State, keys: Keys) -> None:
        """Give copies of a world the futures of these keys, in place of the true one."""
        state.traffic.keys[:] = keys
        self.demand.guess_hidden_state(state)
