"""What a policy is, and how one is found by name."""

from .base import Policy, PolicyFactory
from .functions import as_factory
from .planner import Course, Navigator, Planner, free_uavs
from .registry import find_policy, make_policy

__all__ = [
    "Course",
    "Navigator",
    "Planner",
    "Policy",
    "PolicyFactory",
    "as_factory",
    "find_policy",
    "free_uavs",
    "make_policy",
]
