"""Frozen, validated settings."""

from .groups.agent import PART_SETTINGS, is_own_part
from .settings import Scenario
from .storage import ScenarioLike, has_buildings_options, load_scenario, save_scenario, to_record

__all__ = [
    "PART_SETTINGS",
    "Scenario",
    "ScenarioLike",
    "has_buildings_options",
    "is_own_part",
    "load_scenario",
    "save_scenario",
    "to_record",
]
