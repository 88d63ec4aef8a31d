"""The bound that a task's results are measured against."""

from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from ..envs.task import Task
from ..models.objectives import Bound
from ..optimum import prove_fair_bound, solve_optimum, why_no_bound, why_no_fair_bound
from ..scoring.records import BOUNDS
from ..seeds import EVALUATION_SEED
from ..simulation.problem import episode_keys
from ..simulation.worlds import Worlds
from .outcomes import Values


def bound_key(task: Task) -> Bound:
    """The key under which ``with_percents`` takes the task's bounds, if it has any."""
    return task.objective.bound or "upper_bound_mbps"


def why_unbounded(task: Task) -> str | None:
    """Why the task has no such bound, or None if it has."""
    if task.objective.bound is None:
        return f"none is proved for objective={task.scenario.objective!r}"
    if task.objective.bound == "fair_bound_mbps":
        return why_no_fair_bound(task.scenario, task.users_move)
    return why_no_bound(task.scenario)


def has_one_bound(task: Task) -> bool:
    """Whether the bound is the same for every layout."""
    links_are_drawn = task.scenario.shadowing or task.scenario.buildings == "grid"
    return task.users is not None and not (task.users_move or links_are_drawn)


def prove_bounds(
    task: Task, layouts: range, first_seed: int = EVALUATION_SEED, **effort: float
) -> Values:
    """Prove the task's bound on some layouts.

    Args:
        task: One for which ``why_unbounded`` gives None.
        layouts: Their numbers.
        first_seed: The seed of layout 0.
        **effort: Options of ``solve_optimum``, such as its time limit.

    Returns:
        For each layout the bound, under ``upper_bounds_mbps``, and what the solver itself reached,
        under ``best_found_mbps``.
    """
    worlds, proofs = Worlds(task.scenario, 1, task.users), []
    hovering = np.zeros((1, 3 * task.scenario.n_uavs))
    with threadpool_limits(1):
        for layout in layouts:
            worlds.reset(episode_keys([np.random.default_rng(first_seed + layout)]))
            if task.users_move:  # The bound is for where they stand at the last step.
                for _ in range(task.max_episode_steps):
                    worlds.step(hovering)
            proofs.append(_prove(task, worlds, effort))
    return dict(zip(BOUNDS, np.transpose(proofs).tolist(), strict=True))


def _prove(task: Task, worlds: Worlds, effort: dict[str, Any]) -> tuple[float, float]:
    if task.objective.bound == "fair_bound_mbps":
        bound_mbps, reached_mbps = prove_fair_bound(worlds.problem(0), task.max_episode_steps)
        return bound_mbps, reached_mbps
    if not worlds.state.users.present.any():
        return 0.0, 0.0
    best = solve_optimum(worlds.problem(0), **effort)
    assert best.upper_bound_mbps is not None, "only tasks with a bound come here"
    return best.upper_bound_mbps, best.throughput_mbps
