"""``python -m benchmarks.tuning RULE [ID ...]``: a rule's constants, from validation layouts."""

import argparse
from collections.abc import Callable
from typing import Any

from hapuav_agents.first_networks.scripted import SCRIPTS, Scripted
from hapuav_baselines.patrol import Patrol, PatrolParameters
from hapuav_baselines.queue_rule import QueueParameters
from hapuav_gym.common import VALIDATION_SEED
from hapuav_gym.envs import Task
from hapuav_gym.evaluation import measure, play

_LAYOUTS = 128
_HALVINGS = 4  # of the search's step
_LEAST_SCALE = 0.8  # A constant near 0 is changed as if it were this large.
_RULES: dict[str, tuple[Callable[[Any, Any], Any], dict[str, Any]]] = {
    "scripted": (Scripted, SCRIPTS),
    "patrol": (
        Patrol,
        {"HapUavRelief-v0": PatrolParameters(), "HapUavTraffic-v0": QueueParameters()},
    ),
}


def tune(make: Callable[[Any, Any], Any], start: Any, task: Task) -> Any:
    """Compass search on a rule's constants, for the measure that ranks a comparison.

    Args:
        make: Gives the rule's policy from an environment and the constants.
        start: A named tuple of the constants to start from.
        task: The task to score them on.

    Returns:
        The best constants found, as a tuple of the same type.
    """
    envs = task.make_vec(_LAYOUTS)
    sign = 1 if task.score.better == "higher" else -1

    def score(constants: Any) -> float:
        episodes = play(envs, make(envs, constants), VALIDATION_SEED, task.max_episode_steps, {})
        return sign * float(measure(episodes)[task.score.key].mean())

    best, best_score = start, score(start)
    for halving in range(1, _HALVINGS + 1):
        for name, first_value in start._asdict().items():
            step = max(abs(first_value), _LEAST_SCALE) / 2**halving
            for change in (step, -step):
                while True:  # Go on in this direction for as long as it helps.
                    trial = best._replace(**{name: round(getattr(best, name) + change, 3)})
                    trial_score = score(trial)
                    if trial_score <= best_score:
                        break
                    best, best_score = trial, trial_score
        print(f"{task.env_id}: {task.score.key} {sign * best_score:.3f} with {best}", flush=True)
    return best


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.tuning", description=__doc__)
    parser.add_argument("rule", choices=_RULES)
    parser.add_argument("ids", nargs="*")
    arguments = parser.parse_args()
    factory, starts = _RULES[arguments.rule]
    for env_id in arguments.ids or starts:
        task = Task.of(env_id)
        reads_the_observation = arguments.rule == "scripted"
        tune(
            factory,
            starts[env_id],
            task if reads_the_observation else task.replace(observation="compact"),
        )
