"""The association rules that run in compiled code, for many worlds at once.

Each takes the (B, M, U) SNRs of the relayed links, and the ``rows`` of the users that they are for:
one, or one for each world. It writes who is served, and at what rate.
"""

from collections.abc import Callable

from ..kernels import service
from ..scenario import Scenario
from ..utils.arrays import Bools, Floats
from .max_weight import serve_by_backlog
from .state import Service, UserState

CompiledRule = Callable[[Scenario, Floats, UserState, slice, Bools, Service], None]


def _serve_greedily(
    s: Scenario, snr: Floats, users: UserState, rows: slice, in_service: Bools, out: Service
) -> None:
    links = (snr, users.limits[rows], users.direct_mbps[rows], in_service, users.relay_mhz[rows])
    service.serve_links(*links, s.uav_capacity, out.serving, out.rates_mbps, out.totals)


def _serve_fairly(
    s: Scenario, snr: Floats, users: UserState, rows: slice, in_service: Bools, out: Service
) -> None:
    history = (users.limits[rows], users.earlier_mbit[rows], users.direct_mbps[rows])
    constants = (users.relay_mhz[rows], s.step_s, s.uav_capacity)
    service.serve_fairly(snr, *history, *constants, out.serving, out.rates_mbps, out.totals)


COMPILED_RULES: dict[str, CompiledRule] = {
    "greedy": _serve_greedily,
    "fair": _serve_fairly,
    "backlog": serve_by_backlog,
}
