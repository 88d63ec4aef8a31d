"""``python -m benchmarks.tuning RULE [ID ...]``: a rule's constants, from validation layouts."""

import argparse
from collections.abc import Callable
from typing import Any

import numpy as np

from hapuav_agents.scripted import SCRIPTS, Scripted
from hapuav_baselines.patrol import Habits, Patrol
from hapuav_gym.common import VALIDATION_SEED
from hapuav_gym.envs import Task
from hapuav_gym.evaluation import play

_LAYOUTS, _HALVINGS = 128, 4
_RULES: dict[str, tuple[Callable[[Any, Any], Any], dict[str, Any]]] = {
    "scripted": (Scripted, SCRIPTS),
    "patrol": (Patrol, {"HapUavRelief-v0": Habits()}),
}


def tune(make: Callable[[Any, Any], Any], start: Any, task: Task) -> Any:
    """Compass search on a named tuple of constants, for the measure that ranks a comparison."""
    envs = task.make_vec(_LAYOUTS)
    steps = slice(None) if task.users_move or task.scenario.battery_wh else -1

    def score(constants: Any) -> float:
        episodes = play(envs, make(envs, constants), VALIDATION_SEED, task.max_episode_steps)
        return float(episodes.rewards[steps].mean())

    best, best_score = start, score(start)
    for halving in range(_HALVINGS):
        for name, first in zip(start._fields, start, strict=True):
            for stride in np.array([1, -1]) * max(abs(first), 0.8) / 2 ** (halving + 1):
                while True:
                    trial = best._replace(**{name: round(float(getattr(best, name) + stride), 3)})
                    if (found := score(trial)) <= best_score:
                        break
                    best, best_score = trial, found
        print(f"{task.env_id}: {best_score:.3f} Mbit/s with {best}", flush=True)
    return best


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.tuning", description=__doc__)
    parser.add_argument("rule", choices=_RULES)
    parser.add_argument("ids", nargs="*")
    arguments = parser.parse_args()
    factory, starts = _RULES[arguments.rule]
    for env_id in arguments.ids or starts:
        tune(factory, starts[env_id], Task.of(env_id))
