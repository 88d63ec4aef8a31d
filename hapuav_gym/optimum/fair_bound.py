"""A bound on the fair throughput of every way of flying. docs/optimum.md gives the argument."""

import math
import time
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError, check_count, check_positive, warn
from ..ids import IDS
from ..models.mobility import users_move
from ..models.pads import most_steps_in_service
from ..scenario import Scenario, ScenarioLike
from ..seeds import check_seed
from ..simulation.problem import Problem
from ..userdata import as_users
from ..utils.arrays import Floats
from .pricing import Pricing, with_rounding
from .solver import capacity_cautions, why_no_bound

TIME_LIMIT_S = 4.0
_GAP = 0.005
_BLURS = (0.02, 0.008, 0.004, 0.002)  # of the first rounds; the last stays
_MOST_RATES, _NEW_POINTS, _UNUSED = 300_000, 80, 1e-3


class FairBound(NamedTuple):
    """The best sharing of time lies between these."""

    upper_mbps: float
    reached_mbps: float  # by UAVs that jump, and that land only as often as they must


def why_no_fair_bound(s: Scenario, moving: bool) -> str | None:
    """Why the bound does not apply, or None if it does."""
    if moving:
        return "users who move could come nearer to each other than they start"
    return why_no_bound(s)


def bound_fair_throughput(
    users: Any,
    scenario: ScenarioLike | None = None,
    *,
    max_episode_steps: int | None = None,
    time_limit_s: float = TIME_LIMIT_S,
    seed: int = 0,
) -> float:
    """The Mbit/s of fair throughput that no way of flying exceeds in an episode.

    It lets UAVs jump from place to place, so it is loose by the time that travel takes.

    Args:
        users: An environment that has been reset, or users as ``solve_optimum`` takes them.
        scenario: For users, a preset's name, a TOML file or a ``Scenario``. Default: ``relief``.
        max_episode_steps: Longer episodes need more swaps. Default: the environment's, or else 180.
        time_limit_s: When to stop and return a bound that is less tight.
        seed: For users, fixes shadowing as ``env.reset(seed=seed)`` does.

    Returns:
        The bound in Mbit/s. It is valid even if the time limit cuts in.

    Raises:
        InputError: users move, or the channel has no bound.

    Warns:
        UserWarning: The association ignores ``uav_capacity``, and so can exceed the bound.
    """
    check_positive("time_limit_s", time_limit_s)
    steps: float = IDS["HapUavRelief-v0"][1]
    if hasattr(users, "unwrapped"):
        problem = Problem.of(users, scenario)
        moving, steps = users.unwrapped._users_move(), users.unwrapped._time_limit(users)
    else:
        given = as_users(users)
        problem = Problem.of(given, "relief" if scenario is None else scenario, check_seed(seed))
        moving = users_move(problem.scenario, given)
    if max_episode_steps is not None:
        steps = check_count("max_episode_steps", max_episode_steps)
    if reason := why_no_fair_bound(problem.scenario, moving):
        raise InputError(f"no bound on the fair throughput is proved here: {reason}")
    warn(capacity_cautions(problem.scenario))
    return prove_fair_bound(problem, steps, time_limit_s).upper_mbps


def prove_fair_bound(
    problem: Problem, steps: float, time_limit_s: float = TIME_LIMIT_S
) -> FairBound:
    """Alternate between the best sharing of some points, and a search of all for better ones."""
    from .sharing import Sharing, share_time

    s, n_users = problem.scenario, len(problem.users)
    n_uavs = s.n_uavs if steps == np.inf else most_steps_in_service(s, int(steps)).sum() / steps
    direct_mbps = np.maximum(problem.direct_mbps, 1e-12)  # Raising it keeps the bound valid.
    if not n_uavs:
        hap_only_mbps = with_rounding(n_users * _geometric_mean(direct_mbps), problem)
        return FairBound(hap_only_mbps, hap_only_mbps)
    most = max(_MOST_RATES // n_users, 4)
    stride = math.ceil(n_users / min(most, _NEW_POINTS))
    points_m = problem.users[::stride].clip(problem.low_m, problem.high_m)
    points_m[:, 2] = np.resize(np.linspace(problem.high_m[2], problem.low_m[2], 3), len(points_m))
    sharing = Sharing(0.5 / direct_mbps, np.zeros(n_users), np.zeros(0), 0.0)
    # The first calls compile the kernels, which the time limit does not cover.
    Pricing(problem, sharing.weights).survey(sharing.prices, (), 0.0, 0.0, deadline=0.0)
    one = np.ones(1)
    share_time(one[None], one, 1.0, 1, Sharing(one, one, one, 0.0), 1.0, 0.0)
    deadline, upper_mbps, reached_mbps = time.monotonic() + time_limit_s, np.inf, 0.0
    for number in range(50):
        started_s = time.monotonic()
        gains_mbps = np.maximum(problem.relay_mbps(points_m) - direct_mbps, 0)
        blur, capacity = _BLURS[min(number, len(_BLURS) - 1)], min(s.uav_capacity, n_users)
        sharing = share_time(gains_mbps, direct_mbps, n_uavs, capacity, sharing, blur, deadline)
        weights, prices, times = sharing.weights, sharing.prices, sharing.times
        earnings = np.maximum(weights * gains_mbps - prices, 0)
        par = float(np.sort(earnings)[:, -capacity:].sum(axis=1).max())
        tolerance = _GAP / 4 * n_users / n_uavs
        survey = Pricing(problem, weights).survey(
            prices, (), par - 2 * tolerance, tolerance, deadline
        )
        total = weights @ direct_mbps + prices.sum() + n_uavs * survey.bound_mbps
        upper_mbps = min(upper_mbps, with_rounding(total / _geometric_mean(weights), problem))
        reached_mbps = max(reached_mbps, sharing.fair_mbps)
        round_s = time.monotonic() - started_s
        is_tight = upper_mbps < reached_mbps * (1 + _GAP)
        if is_tight or time.monotonic() + round_s > deadline:
            break
        kept = np.argsort(-times)[: min(np.count_nonzero(times > _UNUSED * times.max()), most)]
        points_m = np.vstack([points_m[kept], survey.points_m[: min(most, _NEW_POINTS)]])
    return FairBound(float(upper_mbps), reached_mbps)


def _geometric_mean(values: Floats) -> float:
    return float(np.exp(np.log(values).mean()))
