"""The simulation behind the Gymnasium, PettingZoo and Stable-Baselines3 interfaces."""

from typing import TYPE_CHECKING, Any

from ..observations import LOCAL_VIEW, SITE_VIEW, block_size
from ..scenario import PART_SETTINGS, is_own_part
from ..userdata import copy_with_companions
from .access import bare_observation, time_limit_of, uav_rewards, worlds_behind
from .single import HapUavEnv
from .task import Task

if TYPE_CHECKING:
    from stable_baselines3.common.vec_env import VecEnv


def sb3_vec_env(task: Task, num_envs: int, **options: Any) -> "VecEnv":
    """``make_sb3_vec_env`` for a task. Only this call imports Stable-Baselines3."""
    from .sb3 import of_task

    return of_task(task, num_envs, **options)
