"""What every environment shares: its settings, spaces, actions, observations and info."""

from typing import Any

import numpy as np
from gymnasium import spaces

from ..arrays import Floats
from ..errors import InputError
from ..kernels.flight import all_finite
from ..limits import MAX_COORDINATE_M, check_memory
from ..scenario import Scenario, ScenarioLike, load_scenario
from ..simulation.views import block_size
from ..simulation.worlds import Worlds
from ..userdata import Users, as_users

RENDER_FPS = 10

MOVES = np.vstack([np.zeros(3), np.kron(np.eye(3), [[1], [-1]])]) + 0.0
"""The discrete actions as velocities: stay, then either way along x, y and z."""


def configure(
    scenario: ScenarioLike, users: Any, settings: dict[str, Any], n_worlds: int = 1
) -> tuple[Scenario, Users | None]:
    """The scenario and the users that an environment's keyword arguments ask for."""
    given = None if users is None else as_users(users)
    if given is not None:
        settings = {"n_users": len(given), **settings}
    s = load_scenario(scenario, **settings)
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


def action_space(s: Scenario, *, one_uav: bool = False) -> spaces.Space[Any]:
    """A velocity for each UAV as shares of full speed, or one of the ``MOVES``."""
    if s.action == "continuous":
        return spaces.Box(-1.0, 1.0, (3 if one_uav else 3 * s.n_uavs,), np.float32)
    return spaces.Discrete(len(MOVES)) if one_uav else spaces.MultiDiscrete([len(MOVES)] * s.n_uavs)


def observation_space(worlds: Worlds, *, one_uav: bool = False) -> spaces.Space[Any]:
    """A block for each UAV, or all positions and charges."""
    s = worlds.scenario
    if s.observation != "raw":
        size = block_size(worlds) * (1 if one_uav else s.n_uavs)
        return spaces.Box(-1.0, 1.0, (size,), np.float32)
    far_m = 2 * MAX_COORDINATE_M  # a cluster's centre plus its radius
    return spaces.Dict(
        users=spaces.Box(-far_m, far_m, (3 * s.n_users,), np.float32),
        uavs=spaces.Box(-far_m, far_m, (3 * s.n_uavs,), np.float32),
        charge=spaces.Box(0.0, 1.0, (s.n_uavs,), np.float32),
    )


def raw_observation(worlds: Worlds) -> dict[str, Any]:
    """All positions in metres, and the charges, for each world. The absent are zeros."""
    users = worlds.state.users
    parts = {
        "users": np.where(users.present[..., None], users.positions_m.swapaxes(1, 2), 0),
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


def velocities(actions: Any, shape: tuple[int, ...], kind: str) -> Floats:
    """(B, 3·M) finite numbers of their own, from actions of this kind that must have this shape."""
    try:
        values = np.array(actions, np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"the action should be numbers of shape {shape}: {error}") from None
    if values.shape != shape:
        raise InputError(f"the action has shape {values.shape}, not {shape}")
    values = values[None] if len(shape) == 1 else values.reshape(-1, shape[-1] if shape else 1)
    if not all_finite(values):
        raise InputError("the action holds NaN or infinity")
    if kind == "continuous":
        return values
    moves = values.clip(0, len(MOVES) - 1).astype(np.int64)
    if (wrong := values[moves != values]).size:
        raise InputError(f"the action holds {wrong[0]:g}; a discrete move is a whole 0 to 6")
    return np.asarray(MOVES[moves].reshape(len(values), -1))
