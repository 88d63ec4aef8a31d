"""What every environment shares: its settings and its info."""

from typing import Any

from ..errors import InputError
from ..observations import block_size
from ..scenario import Scenario, ScenarioLike, load_scenario
from ..simulation.worlds import Worlds
from ..userdata import Users, among_buildings, as_users
from ..utils.limits import check_memory

RENDER_FPS = 10


def configure(
    scenario: ScenarioLike, users: Any, settings: dict[str, Any], n_worlds: int = 1
) -> tuple[Scenario, Users | None]:
    """The scenario and the users that an environment's keyword arguments ask for."""
    given = None if users is None else as_users(users)
    if given is not None:
        settings = {"n_users": len(given), **settings}
    s = load_scenario(scenario, **settings)
    if given is not None:
        given = among_buildings(given, s.buildings)
    _check_size(Worlds(s, 1, given), n_worlds)  # Its models refuse what does not fit together.
    return s, given


def _check_size(worlds: Worlds, n_worlds: int) -> None:
    """Refuse a batch that would not fit in memory, counting a reset's temporary arrays."""
    s, n_sites = worlds.scenario, worlds.population.n_sites
    a_world = 300 * s.n_users + 12 * block_size(worlds) * s.n_uavs + 50 * n_sites + 1000
    check_memory(
        n_worlds * a_world + 32 * s.n_users * s.n_uavs,
        f"{n_worlds:,} worlds of {s.n_users:,} users and {s.n_uavs} UAVs",
        "lower num_envs",
    )


def check_render_mode(render_mode: str | None, valid: list[str]) -> None:
    """Refuse a mode that the environment does not have."""
    if render_mode is not None and render_mode not in valid:
        raise InputError(f"render_mode={render_mode!r} should be one of {valid}")


def as_info(totals: Any, power_w: Any, whole: Any = int) -> dict[str, Any]:
    """The ``info`` of a service's totals and a fleet's power: numbers, or arrays of them."""
    throughput_mbps, hap_only_mbps, uav_users, fairness = totals
    return {
        "throughput_mbps": throughput_mbps,
        "hap_only_mbps": hap_only_mbps,
        "uav_users": whole(uav_users),
        "fairness": fairness,
        "propulsion_power_w": power_w,
    }


INFO_KEYS = tuple(as_info([0] * 4, 0))
