"""The simulation behind the Gymnasium, PettingZoo and Stable-Baselines3 interfaces."""

from ..local_view import LOCAL_VIEW
from .access import worlds_behind
from .task import Task
