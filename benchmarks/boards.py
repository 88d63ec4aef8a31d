"""Who is on each table of the leaderboard."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from .entrants import Entrant, Stock, Trained


class Board(NamedTuple):
    """One comparison."""

    env_id: str
    policies: Mapping[str, Entrant]
    against: str
    columns: str = ""  # the measures beside the one that ranks
    episodes: int = 100
    bound: bool = False
    settings: Mapping[str, Any] = {}
    like: str = ""  # the board whose episodes it shows in another way


def _named(names: str) -> dict[str, Entrant]:
    return {name: name for name in names.split()}


def _trained(name: str, options: str) -> dict[str, Entrant]:
    return {f"{name}, 120 s": Trained(options), f"{name}, untrained": Trained(options, True)}


def _replanning(names: str, intervals: tuple[int, ...]) -> str:
    return " ".join(f"{name}:replan_steps={n}" for name in names.split() for n in intervals)


_PAPER = "optimum ppo ppo-sites scripted local-search ga ga:generations=100 pso exhaustive kmeans"
_MOVING = _named("ppo scripted local-search ga kmeans hover")
_INTERVALS = _named("ppo scripted " + _replanning("ga pso kmeans", (1, 2, 5, 10)))

_RELIEF = "HapUavRelief-v0"
_SCHEDULING = (
    _named("patrol rollout ga pso kmeans local-search scripted hover hap-only")
    | _named("ppo ppo:untrained=true")
    | _trained("sites", f"--env {_RELIEF} --seconds 120 --seeds 0,1,2")
    | {f"stock {algo}, 120 s": Stock(algo, _RELIEF, 120) for algo in ("PPO", "SAC")}
)
_SIZES = {
    "2-uavs": ("n_uavs", 2),
    "8-uavs": ("n_uavs", 8),
    "6-crowds": ("n_clusters", 6),
    "24-crowds": ("n_clusters", 24),
}

BOARDS = {
    "relief": Board(_RELIEF, _SCHEDULING, "patrol", "bound_percent worst_tenth_mbps", bound=True),
    "relief-rollout": Board(_RELIEF, _named("ppo rollout"), "rollout", like="relief"),
    "relief-intervals": Board(
        _RELIEF, _named("ga optimum " + _replanning("ga", (10, 20, 80, 180))), "ga", like="relief"
    ),
    **{
        f"relief-{name}": Board(_RELIEF, _named("ppo patrol"), "patrol", settings=dict([setting]))
        for name, setting in _SIZES.items()
    },
    "paper": Board(
        "HapUav-v0",
        _named(f"{_PAPER} best-snr hover hap-only random")
        | _trained("map", "--network map --seconds 120"),
        "ga",
        "optimum_percent",
        bound=True,
    ),
    "random-starts": Board(
        "HapUav-v0",
        _named("ppo ppo-sites ppo-sites:untrained=true scripted ga kmeans"),
        "ga",
        "optimum_percent",
        bound=True,
        settings={"start": "random"},
    ),
    "mobile": Board("HapUavMobile-v0", _MOVING | _named("ppo-sites"), "ga"),
    "mobile-intervals": Board("HapUavMobile-v0", _INTERVALS, "ppo", episodes=10),
    "urban": Board("HapUavUrban-v0", _MOVING, "ga"),
    "urban-intervals": Board("HapUavUrban-v0", _INTERVALS, "ppo", episodes=5),
}
