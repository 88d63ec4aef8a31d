"""What a policy is, and how one is found by name."""

from .base import Policy, PolicyFactory
from .planner import Planner
from .registry import find_policy, make_policy

__all__ = ["Planner", "Policy", "PolicyFactory", "find_policy", "make_policy"]
