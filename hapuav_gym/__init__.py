"""A Gymnasium environment for HAP and UAV relay networks. Importing it registers the ids.

The names in ``__all__`` are the public ones. Each loads on first use, so
that ``gym.make`` pays for nothing else.
"""

from typing import TYPE_CHECKING

from .ids import register_ids
from .utils.lazy import lazy_names

if TYPE_CHECKING:
    from .actions import Action as Action
    from .envs.parallel import parallel_env as parallel_env
    from .envs.sb3 import make_sb3_vec_env as make_sb3_vec_env
    from .errors import InputError as InputError
    from .evaluation.comparing import evaluate as evaluate
    from .evaluation.results import Results as Results
    from .observations import Observation as Observation
    from .observations import split_block as split_block
    from .optimum import bound_fair_throughput as bound_fair_throughput
    from .optimum import solve_optimum as solve_optimum
    from .planning.making import plan as plan
    from .planning.result import Plan as Plan
    from .policies import make_policy as make_policy
    from .rewards import Reward as Reward
    from .scenario import Scenario as Scenario
    from .scenario import load_scenario as load_scenario
    from .scenario import save_scenario as save_scenario
    from .simulation import equations as equations
    from .simulation.batch import Batch as Batch
    from .simulation.placement import Placement as Placement
    from .userdata import read_buildings as read_buildings
    from .userdata import read_users as read_users

__all__, __getattr__, __dir__ = lazy_names(
    __name__,
    {
        "actions": "Action",
        "envs.parallel": "parallel_env",
        "envs.sb3": "make_sb3_vec_env",
        "evaluation.comparing": "evaluate",
        "evaluation.results": "Results",
        "errors": "InputError",
        "observations": "Observation split_block",
        "optimum": "bound_fair_throughput solve_optimum",
        "planning.making": "plan",
        "planning.result": "Plan",
        "policies": "make_policy",
        "rewards": "Reward",
        "scenario": "Scenario load_scenario save_scenario",
        "simulation": "Batch equations Placement",
        "userdata": "read_buildings read_users",
    },
)

__version__ = "0.3.0"

register_ids()
