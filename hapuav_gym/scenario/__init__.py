"""Frozen, validated settings."""

from .settings import Scenario
from .storage import ScenarioLike, load_scenario, save_scenario, to_record

__all__ = ["Scenario", "ScenarioLike", "load_scenario", "save_scenario", "to_record"]
