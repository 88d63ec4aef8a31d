"""Frozen, validated settings."""

from .cautions import cautions
from .settings import Scenario
from .storage import ScenarioLike, load_scenario, save_scenario, to_record

__all__ = ["Scenario", "ScenarioLike", "cautions", "load_scenario", "save_scenario", "to_record"]
