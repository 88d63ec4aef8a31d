"""The simulation behind the Gymnasium, PettingZoo and Stable-Baselines3 interfaces."""

from ..local_view import LOCAL_VIEW
from ..site_view import SITE_VIEW
from ..userdata import copy_with_companions
from .access import time_limit_of, worlds_behind
from .task import Task
