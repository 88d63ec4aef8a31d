"""Whether a scenario lies outside the range that an agent was trained in."""

from typing import Any

from hapuav_gym import Scenario
from hapuav_gym.envs import PART_SETTINGS
from hapuav_gym.simulation import Worlds, to_record

_MOST_DB, _MOST_FACTOR = 6.0, 2.5
_ADVICE = "It may do badly here; `hapuav train` with these settings gives one that fits."

_HARMLESS = {"association", "uav_share", "replan_steps", "trace_start_s", "buildings"}
"""Settings that need no caution here, for any agent."""

_HARMLESS_FOR_OUR_NETWORKS = {
    *("n_users", "n_uavs", "n_clusters", "cluster_sizes", "cluster_centres_m", "n_pads", "pads_m"),
    *("area_half_width_m", "user_height_min_m", "user_height_max_m"),
    *("start", "start_altitudes_m", "start_charge", "speed_mps", "climb_mps"),
}
"""They see only what is near each UAV, and fly at the speeds that they learned."""


def cautions(origin: dict[str, Any], worlds: Worlds) -> list[str]:
    """Cautions that name the settings which are far from those in an agent's ``origin``."""
    if "run" not in origin:
        return []
    run, s = origin["run"], worlds.scenario
    trained = to_record(Scenario()) | run["task"]["scenario"]
    harmless = _HARMLESS | set(PART_SETTINGS)
    if run["network"] != "mlp":
        harmless |= _HARMLESS_FOR_OUR_NETWORKS
    follows_trace = worlds.population.move and s.mobility == "static"
    trained_on_any_mobility = run["network"] == "sites" and run["vary"]
    if trained_on_any_mobility or (follows_trace and trained["mobility"] != "static"):
        harmless.add("mobility")
    far = [
        f"{name}={trained[name]}, not {value}"
        for name, value in to_record(s).items()
        if name not in harmless and _is_far(name, value, trained[name])
    ]
    found = []
    if far:
        found.append(f"the agent was trained with {'; '.join(far)}. {_ADVICE}")
    if s.buildings and not trained["buildings"]:
        blind = "" if run["network"] == "mlp" else ", and its observation does not show them"
        found.append(f"the agent was trained without buildings{blind}. {_ADVICE}")
    return found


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
