"""Whether a scenario is far from the one that an agent was trained in."""

from typing import Any

from hapuav_gym import Scenario
from hapuav_gym.simulation import to_record

_MOST_DB, _MOST_FACTOR = 6.0, 2.5

_HARMLESS = (
    "association uav_share observation replan_steps start start_altitudes_m n_users n_uavs "
    "n_clusters cluster_centres_m area_half_width_m user_height_min_m user_height_max_m speed_mps "
    "climb_mps action trace_start_s cluster_sizes n_pads pads_m start_charge buildings"
)
"""An agent sees only what is near it, and flies at the speeds that it learned."""


def cautions(origin: dict[str, Any], s: Scenario, users_move: bool) -> list[str]:
    """None, or one that names the settings which are far from those in an agent's ``origin``."""
    if "run" not in origin:
        return []
    trained = to_record(Scenario()) | origin["run"]["task"]["scenario"]
    run = origin["run"]
    traced = users_move and s.mobility == "static" and trained["mobility"] != "static"
    harmless = _HARMLESS + " mobility" * (traced or (run["network"] == "sites" and run["vary"]))
    far = [
        f"{name}={trained[name]}, not {value}"
        for name, value in to_record(s).items()
        if name not in harmless.split() and _is_far(name, value, trained[name])
    ]
    advice = "It may do badly here; `hapuav train` with these settings gives one that fits."
    blind = "the agent was trained without buildings, and its observation does not show them."
    return [f"the agent was trained with {'; '.join(far)}. {advice}"] * bool(far) + [
        f"{blind} {advice}"
    ] * bool(s.buildings and not trained["buildings"])


def _is_far(name: str, value: Any, trained: Any) -> bool:
    if isinstance(value, list) and isinstance(trained, list):
        return len(value) != len(trained) or _is_far(name, _size(value), _size(trained))
    if not all(type(each) in (int, float) for each in (value, trained)):
        return bool(value != trained)
    if "_db" in name:
        return bool(abs(value - trained) > _MOST_DB)
    return bool(max(value, trained) > _MOST_FACTOR * min(value, trained))


def _size(values: list[Any]) -> float:
    return float(sum(_size(each) if isinstance(each, list) else abs(each) for each in values))
