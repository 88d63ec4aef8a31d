"""The bound that a task's results are measured against."""

from typing import Literal

import numpy as np
from threadpoolctl import threadpool_limits

from ..envs.task import Task
from ..optimum import prove_fair_bound, solve_optimum, why_no_bound, why_no_fair_bound
from ..scoring.records import BOUNDS
from ..seeds import EVALUATION_SEED
from ..simulation.problem import episode_keys
from ..simulation.worlds import Worlds
from .episodes import Values


def bound_key(task: Task) -> Literal["upper_bound_mbps", "fair_bound_mbps"]:
    """The bound on the episode's fair throughput, or else that on the last step's throughput."""
    return "fair_bound_mbps" if task.scenario.objective == "fair" else "upper_bound_mbps"


def why_unbounded(task: Task) -> str | None:
    """Why the task has no such bound, or None if it has."""
    s = task.scenario
    return why_no_fair_bound(s, task.users_move) if s.objective == "fair" else why_no_bound(s)


def has_one_bound(task: Task) -> bool:
    """Whether it is the same for every layout."""
    drawn = task.scenario.shadowing or task.scenario.buildings == "grid"
    return task.users is not None and not (task.users_move or drawn)


def prove_bounds(
    task: Task, layouts: range, first_seed: int = EVALUATION_SEED, **effort: float
) -> Values:
    """For each layout the bound, and what the solver itself reached. ``effort`` is the solver's."""
    s, proofs = task.scenario, []
    worlds = Worlds(s, 1, task.users)
    with threadpool_limits(1):
        for layout in layouts:
            worlds.reset(episode_keys([np.random.default_rng(first_seed + layout)]))
            for _ in range(task.max_episode_steps if task.users_move else 0):
                worlds.step(np.zeros((1, 3 * s.n_uavs)))
            if s.objective == "fair":
                proofs.append(prove_fair_bound(worlds.problem(0), task.max_episode_steps)[:])
            elif worlds.state.users.present.any():
                best = solve_optimum(worlds.problem(0), **effort)  # type: ignore[arg-type]
                assert best.upper_bound_mbps is not None, "only tasks with a bound come here"
                proofs.append((best.upper_bound_mbps, best.throughput_mbps))
            else:
                proofs.append((0.0, 0.0))
    return dict(zip(BOUNDS, np.transpose(proofs).tolist(), strict=True))
