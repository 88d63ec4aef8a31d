"""Who is on each table of the leaderboard."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from .entrants import Entrant


class Board(NamedTuple):
    """One comparison."""

    env_id: str
    policies: Mapping[str, Entrant]
    against: str
    columns: str = ""  # the measures beside the one that ranks
    episodes: int = 100
    bound: bool = False
    settings: Mapping[str, Any] = {}


def _named(names: str) -> dict[str, Entrant]:
    return {name: name for name in names.split()}


def _replanning(names: str, intervals: tuple[int, ...]) -> str:
    return " ".join(f"{name}:replan_steps={n}" for name in names.split() for n in intervals)


_PAPER = "optimum ppo scripted local-search ga ga:generations=100 pso exhaustive kmeans best-snr"
_MOVING = _named("ppo scripted local-search ga kmeans hover")
_INTERVALS = _named("ppo scripted " + _replanning("ga pso kmeans", (1, 2, 5, 10)))

BOARDS = {
    "paper": Board(
        "HapUav-v0", _named(f"{_PAPER} hover hap-only random"), "ga", "optimum_percent", bound=True
    ),
    "random-starts": Board(
        "HapUav-v0",
        _named("ppo scripted ga kmeans"),
        "ga",
        "optimum_percent",
        bound=True,
        settings={"start": "random"},
    ),
    "mobile": Board("HapUavMobile-v0", _MOVING, "ga"),
    "mobile-intervals": Board("HapUavMobile-v0", _INTERVALS, "ppo", episodes=10),
    "urban": Board("HapUavUrban-v0", _MOVING, "ga"),
    "urban-intervals": Board("HapUavUrban-v0", _INTERVALS, "ppo", episodes=5),
}
