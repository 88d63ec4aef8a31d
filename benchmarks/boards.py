"""Who is on each of the manual's rankings: the leaderboard, and the tables beside it."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from .entrants import Entrant, Trained
from .stock import Stock


class Board(NamedTuple):
    """One comparison."""

    env_id: str
    policies: Mapping[str, Entrant]
    against: str
    columns: str = ""  # the measures beside the one that ranks
    episodes: int = 100
    bound: bool = False
    settings: Mapping[str, Any] = {}
    timed: bool = True  # whether it gives decision times
    like: str = ""  # the board whose episodes it shows in another way


def _named(names: str) -> dict[str, Entrant]:
    return {name: name for name in names.split()}


def _trained(name: str, options: str) -> dict[str, Entrant]:
    return {f"{name}, 120 s": Trained(options), f"{name}, untrained": Trained(options, True)}


def _stock(env_id: str, **steps: int) -> dict[str, Entrant]:
    """Each algorithm with every default, PPO's recipe, and their controls."""
    runs: dict[str, Entrant] = {"PPO, recipe, 1,000,000": Stock("PPO", env_id, 1_000_000, "recipe")}
    runs |= {f"{algo}, {count:,}": Stock(algo, env_id, count) for algo, count in steps.items()}
    # A2C's network starts as PPO's does, and so does the recipe's.
    runs |= {f"{algo}, untrained": Stock(algo, env_id, 0) for algo in steps if algo != "A2C"}
    return runs


def _sharing(env_id: str) -> dict[str, Entrant]:
    """One network for all UAVs, and its control."""
    return {
        "PPO, sharing, 400,000": Stock("PPO", env_id, 400_000, "sharing"),
        "PPO, sharing, untrained": Stock("PPO", env_id, 0, "sharing"),
    }


def _replanning(names: str, intervals: tuple[int, ...]) -> str:
    return " ".join(f"{name}:replan_steps={n}" for name in names.split() for n in intervals)


_PAPER = "optimum ppo ppo-sites scripted local-search ga ga:generations=100 pso exhaustive kmeans"
_MOVING = _named("ppo scripted local-search ga kmeans hover")
_INTERVALS = _named("ppo scripted " + _replanning("ga pso kmeans", (1, 2, 5, 10)))

_RELIEF, _DISPATCH, _COMPACT = "HapUavRelief-v0", "HapUavReliefDispatch-v0", "HapUavCompact-v0"
_SCHEDULING = (
    _named("patrol rollout ga pso kmeans local-search scripted hover hap-only")
    | _named("ppo ppo:untrained=true")
    | _trained("sites", f"--env {_RELIEF} --seconds 120 --seeds 0,1,2")
)
_SIZES = {
    "2-uavs": ("n_uavs", 2),
    "8-uavs": ("n_uavs", 8),
    "6-crowds": ("n_clusters", 6),
    "24-crowds": ("n_clusters", 24),
}

_TRAFFIC, _TRAFFIC_DISPATCH = "HapUavTraffic-v0", "HapUavTrafficDispatch-v0"
_WAITS = "worst_tenth_delay_s delivered_percent"

BOARDS = {
    "traffic": Board(
        _TRAFFIC,
        _named("patrol ppo ppo:untrained=true kmeans longest-queue hover hap-only"),
        "patrol",
        _WAITS,
        timed=False,
    ),
    "traffic-searches": Board(
        _TRAFFIC, _named("patrol ppo ga rollout"), "rollout", _WAITS, episodes=12, timed=False
    ),
    "stock-traffic": Board(
        _TRAFFIC_DISPATCH,
        _stock(_TRAFFIC_DISPATCH, PPO=200_000, DQN=200_000)
        | _named("patrol longest-queue random-choice"),
        "longest-queue",
        timed=False,
    ),
    "relief": Board(_RELIEF, _SCHEDULING, "patrol", "bound_percent worst_tenth_mbps", bound=True),
    "relief-rollout": Board(_RELIEF, _named("ppo rollout"), "rollout", like="relief"),
    "relief-intervals": Board(
        _RELIEF, _named("ga optimum " + _replanning("ga", (10, 20, 80, 180))), "ga", like="relief"
    ),
    **{
        f"relief-{name}": Board(
            _RELIEF, _named("ppo patrol"), "patrol", settings=dict([setting]), timed=False
        )
        for name, setting in _SIZES.items()
    },
    "stock-relief": Board(
        _DISPATCH,
        _stock(_DISPATCH, PPO=200_000, DQN=200_000, A2C=50_000)
        | _sharing(_DISPATCH)
        | _named("patrol ga kmeans random-choice"),
        "patrol",
        timed=False,
    ),
    "stock-paper": Board(
        _COMPACT,
        _named("ga kmeans hover")
        | _stock(_COMPACT, PPO=100_000, A2C=50_000, SAC=10_000)
        | _sharing(_COMPACT),
        "ga",
        "optimum_percent",
        bound=True,
        timed=False,
    ),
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
