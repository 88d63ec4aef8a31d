"""Where a step's time goes, by Python's profiler. A kernel counts as one call."""

import cProfile
import pstats
import re

import gymnasium as gym

from hapuav_gym.ids import IDS

from .steps import WORLDS
from .timing import episodes, print_table

_PHASES = {
    "Observation": [("observations", "write")],
    "Relayed links and association": [("radio.py", "serve")],
    "Direct links": [("radio.py", "update_direct")],
    "Users' movement": [("mobility.py", "advance")],
    "Action and flight": [("actions", "velocities"), ("flight.py|pads.py", "advance")],
    "Queues and arrivals": [("traffic", "before_service"), ("traffic", "after_service")],
    "Reward": [("objectives", "value_mbps")],
}
"""For each, the functions that it is made of: a pattern for the file, and a name."""


def _microseconds(env_id: str) -> list[float]:
    play, profile = episodes(gym.make_vec(env_id, WORLDS)), cProfile.Profile()
    play()
    steps = sum(profile.runcall(play) for _ in range(2))
    calls = pstats.Stats(profile).stats  # type: ignore[attr-defined]

    def longest_s(place: str, function: str) -> float:
        """Of the functions of this name there, the outermost: one may call another."""
        named = [
            row
            for (path, _, name), row in calls.items()
            if name == function and re.search(place, path)
        ]
        return max((cumulative_s for _, _, _, cumulative_s, _ in named), default=0.0)

    spent_s = [sum(longest_s(*each) for each in phase) for phase in _PHASES.values()]
    rest_s = sum(row[2] for row in calls.values()) - sum(spent_s)
    return [1e6 * seconds / steps for seconds in (*spent_s, rest_s)]


def phases() -> None:
    """Microseconds for each world and step."""
    names = [env_id.removeprefix("HapUav").removesuffix("-v0") or env_id for env_id in IDS]
    rows = [
        [name, *(f"{value:.1f}" for value in _microseconds(env_id))]
        for name, env_id in zip(names, IDS, strict=True)
    ]
    header = ["µs a world", *_PHASES, "The rest"]
    print_table(f"Where a step's time goes, in {WORLDS} worlds", header, rows)
