"""What every environment shares: its settings, spaces, actions, observations and info."""

from typing import Any

import numpy as np
from gymnasium import spaces

from ..arrays import Floats
from ..errors import InputError
from ..kernels.flight import all_finite
from ..limits import MAX_COORDINATE_M
from ..local_view import LOCAL_VIEW
from ..models.layouts import check_users
from ..scenario import Scenario, ScenarioLike, load_scenario
from ..simulation.worlds import Worlds
from ..userdata import Users, as_users

RENDER_FPS = 10


def configure(
    scenario: ScenarioLike, users: Any, settings: dict[str, Any]
) -> tuple[Scenario, Users | None]:
    """The scenario and the users that an environment's keyword arguments ask for."""
    given = None if users is None else as_users(users)
    if given is not None:
        settings = {"n_users": len(given), **settings}
    s = load_scenario(scenario, **settings)
    if given is not None:
        check_users(s, given)
    return s, given


def check_render_mode(render_mode: str | None, valid: list[str]) -> None:
    """Refuse a mode that the environment does not have."""
    if render_mode is not None and render_mode not in valid:
        raise InputError(f"render_mode={render_mode!r} should be one of {valid}")


def action_space(n_uavs: int) -> spaces.Box:
    """A velocity for each UAV, as shares of full speed."""
    return spaces.Box(-1.0, 1.0, (3 * n_uavs,), np.float32)


def blocks_space(n_uavs: int) -> spaces.Box:
    """One block of the local view for each UAV."""
    return spaces.Box(-1.0, 1.0, (LOCAL_VIEW.size * n_uavs,), np.float32)


def observation_space(s: Scenario) -> spaces.Space[Any]:
    """The local views, or all positions and charges."""
    if s.observation == "local":
        return blocks_space(s.n_uavs)
    far_m = 2 * MAX_COORDINATE_M  # a cluster's centre plus its radius
    return spaces.Dict(
        users=spaces.Box(-far_m, far_m, (3 * s.n_users,), np.float32),
        uavs=spaces.Box(-far_m, far_m, (3 * s.n_uavs,), np.float32),
        charge=spaces.Box(0.0, 1.0, (s.n_uavs,), np.float32),
    )


def raw_observation(worlds: Worlds) -> dict[str, Any]:
    """All positions in metres, and the charges, with a leading axis of worlds."""
    parts = {
        "users": worlds.state.users.positions_m.swapaxes(1, 2),
        "uavs": worlds.state.fleet.positions_m,
        "charge": worlds.flight.charge(worlds.state.fleet),
    }
    return {name: p.astype(np.float32).reshape(worlds.n_worlds, -1) for name, p in parts.items()}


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


def checked_actions(actions: Any, shape: tuple[int, ...]) -> Floats:
    """(B, 3·M) finite numbers from actions that must have this shape."""
    try:
        values = np.array(actions, dtype=np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"the action should be numbers of shape {shape}: {error}") from None
    if values.shape != shape:
        raise InputError(f"the action has shape {values.shape}, not {shape}")
    values = values.reshape(-1, shape[-1])
    if not all_finite(values):
        raise InputError("the action holds NaN or infinity")
    return values
