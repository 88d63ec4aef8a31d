"""A Gymnasium environment for HAP and UAV relay networks. Importing it registers the ids.

The names in ``__all__`` are the public ones. Each loads on first use, so
that ``gym.make`` pays for nothing else.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .envs.ids import register_ids

if TYPE_CHECKING:
    from .envs.parallel import parallel_env
    from .envs.sb3 import make_sb3_vec_env
    from .optimum import solve_optimum
    from .policies import make_policy
    from .reports.comparing import evaluate
    from .reports.results import Results
    from .scenario import Scenario, load_scenario, save_scenario
    from .simulation import equations
    from .simulation.placement import Placement
    from .userdata import read_users

__all__ = [
    "Placement",
    "Results",
    "Scenario",
    "equations",
    "evaluate",
    "load_scenario",
    "make_policy",
    "make_sb3_vec_env",
    "parallel_env",
    "read_users",
    "save_scenario",
    "solve_optimum",
]

_HOMES = {
    "Placement": "simulation.placement",
    "Results": "reports.results",
    "Scenario": "scenario",
    "evaluate": "reports.comparing",
    "load_scenario": "scenario",
    "make_policy": "policies",
    "make_sb3_vec_env": "envs.sb3",
    "parallel_env": "envs.parallel",
    "read_users": "userdata",
    "save_scenario": "scenario",
    "solve_optimum": "optimum",
}


def __getattr__(name: str) -> Any:
    if name == "equations":
        return import_module(".simulation.equations", __name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return __all__


register_ids()
