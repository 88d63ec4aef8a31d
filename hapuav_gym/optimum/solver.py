"""``solve_optimum`` and its result."""

import math
import time
from dataclasses import dataclass, fields
from typing import Any, Self

from ..errors import check_positive, warn
from ..models.association import ignores_capacity
from ..models.channels import make_channel
from ..models.channels.base import has_fading
from ..models.clusters import find_clusters
from ..models.layouts import over_centres
from ..scenario import Scenario, ScenarioLike, load_scenario
from ..seeds import check_seed
from ..simulation.placement import Placement
from ..simulation.problem import Problem
from ..utils.arrays import Floats
from .generation import Generation
from .search import search_locally

GAP_PERCENT = 0.02
FULL_BUFFER = {"objective": "throughput", "traffic": "full-buffer", "association": "optimal"}
_START_GAP_PERCENT, _AMONG_BUILDINGS_PERCENT = 2.0, 1.0


@dataclass(frozen=True, eq=False, repr=False)
class Optimum(Placement):
    """The best placement found, under the ``optimal`` association, and what is proved about it."""

    upper_bound_mbps: float | None
    """No placement and association that respects the capacity has a higher throughput."""
    no_bound_reason: str | None
    """Why there is no bound, if there is none."""

    @property
    def gap_percent(self) -> float | None:
        """How far the throughput is below the bound, in percent of the bound."""
        bound_mbps = self.upper_bound_mbps
        return None if bound_mbps is None else 100 * (1 - self.throughput_mbps / bound_mbps)

    @classmethod
    def of(cls, placement: Placement, bound_mbps: float | None, reason: str | None = None) -> Self:
        """A placement with a bound on all that have as many UAVs."""
        placed = {field.name: getattr(placement, field.name) for field in fields(Placement)}
        return cls(**placed, upper_bound_mbps=bound_mbps, no_bound_reason=reason)


def why_no_bound(scenario: ScenarioLike) -> str | None:
    """Why ``solve_optimum`` proves no bound in this scenario, or None if it proves one."""
    s = load_scenario(scenario)
    if make_channel(s).law is None:
        kind = "a channel function" if callable(s.channel) else f"the channel {s.channel}"
        return f"{kind} may do anything between the points that are tried"
    if s.has_traffic:
        return "with traffic, what can be sent depends on the queues, which the flight changes"
    if s.interference:
        return "with interference, each UAV's rates depend on where all the others are"
    if has_fading(s):
        return "with fading, a lucky draw can beat any bound on the mean channel"
    return None


def capacity_cautions(s: Scenario) -> list[str]:
    """The bounds rest on ``uav_capacity``. A user's own function is held to it at every step."""
    if not ignores_capacity(s.association):
        return []
    return [f"association={s.association!r} ignores uav_capacity, so it can exceed this bound."]


def solve_optimum(
    users: Any,
    scenario: ScenarioLike | None = None,
    *,
    time_limit_s: float = 30.0,
    gap_percent: float = GAP_PERCENT,
    seed: int = 0,
) -> Optimum:
    """Solve the paper's problem (9) over the whole area and altitude range.

    It maximises the throughput of one moment, whatever the scenario's objective and traffic. The
    result is the same on every call, unless the time limit cuts in.

    Args:
        users: An environment, for its users now under its scenario and shadowing. Or a (U, 3) or
            (U, 2) array of metres, a file, or ``Users``.
        scenario: For users, a preset's name, a TOML file or a ``Scenario``. Default: ``paper``.
        time_limit_s: When to stop and return the best placement with its wider gap.
        gap_percent: Stop once the throughput is proved to be this near the best possible.
            The default is 0.02, or 1 among buildings, where proofs are slower.
        seed: Fixes shadowing and a grid's heights as ``env.reset(seed=seed)`` does, and the search
            without a bound.

    Returns:
        A ``Placement`` under the optimal association, with its ``uavs`` in metres and its
        ``throughput_mbps``. It also has ``upper_bound_mbps``, which no placement exceeds, and
        ``gap_percent`` to that. Where no bound is proved both are None, and ``no_bound_reason``
        says why.

    Warns:
        UserWarning: The association ignores ``uav_capacity``, and so can exceed the bound.
    """
    check_positive("time_limit_s", time_limit_s)
    check_positive("gap_percent", gap_percent)
    problem = Problem.of(users, scenario, check_seed(seed))
    s: Scenario = problem.scenario
    if not isinstance(users, Problem):  # Comparisons and plans say it in their own notes.
        warn(capacity_cautions(s))
    reason = why_no_bound(s)
    by_throughput = problem.replace(**FULL_BUFFER)
    best, bound_mbps = _search(by_throughput, gap_percent, time_limit_s, seed)
    return Optimum.of(best, None if reason else bound_mbps, reason)


def best_positions(problem: Problem, time_limit_s: float = 30.0) -> Floats:
    """(M, 3) where the solver puts the UAVs for the problem's own objective."""
    gap_percent = _START_GAP_PERCENT if problem.objective.looks_back else GAP_PERCENT
    best, _ = _search(problem, gap_percent, time_limit_s, seed=0)
    return best.uavs


def _search(
    problem: Problem, gap_percent: float, time_limit_s: float, seed: int
) -> tuple[Placement, float]:
    """The best placement for the throughput under the objective's weights, and a bound on that."""
    s, weights, deadline = problem.scenario, problem.weights(), time.monotonic() + time_limit_s
    if problem.buildings is not None and gap_percent == GAP_PERCENT:
        gap_percent = _AMONG_BUILDINGS_PERCENT
    if problem.radio.channel.law is None:
        start = over_centres(s, find_clusters(problem.users, s.n_uavs).centres_m)
    elif s.interference:
        quiet = problem.replace(interference=False)
        rough, _ = Generation(quiet, weights, _START_GAP_PERCENT, time_limit_s / 3).run()
        start = rough.uavs
    else:
        return Generation(problem, weights, gap_percent, time_limit_s).run()
    return search_locally(problem, start, seed, deadline), math.inf
