"""The kinds of network, and which of them can be trained on a task."""

from typing import Literal

from hapuav_gym.common import InputError
from hapuav_gym.envs import Task

from .parts import part_names

UavKind = Literal["map", "sites", "shared", "plain", "central"]
"""Our networks. They read a block for each UAV, and give velocities."""

Kind = Literal["mlp", "map", "sites", "shared", "plain", "central"]
"""``mlp`` is SB3's plain policy, on whatever the environment shows and takes."""

LEARNED = ("map", "sites")  # those in ``learned/``; our others are in ``first_networks/``
BLOCK_OBSERVATIONS = ("local", "sites")

_ALGORITHMS = {"map": ("ppo",), "sites": ("ppo",)}
_PERCEPTRON_ALGORITHMS = ("ppo", "sac", "td3")


def choose_network(asked: Kind | None, algo: str, task: Task) -> Kind:
    """The network that was asked for, if it can be trained here; or else the default one."""
    reason = _why_only_mlp(task)
    if asked is None:
        if reason is not None or algo not in _PERCEPTRON_ALGORITHMS:
            return "mlp"
        if task.scenario.observation == "sites":
            return "sites" if algo == "ppo" else "plain"
        return "shared"
    if asked == "mlp":
        return asked
    if reason is not None:
        raise InputError(f"the network {asked} {reason}; use --network mlp")
    fitting = _ALGORITHMS.get(asked, _PERCEPTRON_ALGORITHMS)
    if algo not in fitting:
        others = "plain or mlp" if algo in _PERCEPTRON_ALGORITHMS else "mlp"
        raise InputError(
            f"the network {asked} learns by {' or '.join(fitting)}; give {algo} --network {others}"
        )
    return asked


def _why_only_mlp(task: Task) -> str | None:
    """Why our networks cannot be trained on this task, or None if they can."""
    parts = part_names(task.scenario)
    if task.is_custom:
        return f"trains in the plain environment, and would skip what {task.env_id} adds to it"
    if parts.observation not in BLOCK_OBSERVATIONS:
        return f"reads the observation 'local' or 'sites', not {parts.observation}"
    if parts.action != "continuous":
        return f"gives the action 'continuous', not {parts.action}"
    return None
