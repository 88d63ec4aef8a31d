"""What would happen if the UAVs were elsewhere, or flew on. Asking changes no world."""

import copy

import numpy as np

from ..kernels.service import THROUGHPUT
from ..models.state import Service, rows
from ..scenario import Scenario
from ..utils.arrays import Floats, Keys
from .radio import Radio
from .worlds import Worlds


def throughput_mbps(worlds: Worlds, uavs_m: Floats) -> Floats:
    """(B,) the throughput now, if the UAVs were at these (B, M, 3) points and all served."""
    other = Service.new(*worlds.state.service.serving.shape)
    worlds.radio.serve(worlds.state.users, uavs_m, np.ones(uavs_m.shape[:2], bool), other)
    return other.totals[:, THROUGHPUT]


def gains_mbps(worlds: Worlds, points_m: Floats) -> Floats:
    """(B, N, U) what a lone UAV at each of (B, N, 3) points would add to each user's rate,
    under the mean channel."""
    users = rows(worlds.state.users, np.arange(worlds.n_worlds))
    radio = _steady_radio(worlds.scenario, interference=False)
    radio.update_direct(users)
    snr = radio.relay_snr(users, slice(None), points_m, np.ones(points_m.shape[:2], bool))
    added_mbps = users.relay_mhz[:, None, None] * np.log2(1 + snr) - users.direct_mbps[:, None]
    return np.asarray(np.maximum(added_mbps, 0) * users.present[:, None])


def imagined(worlds: Worlds, world: int, copies: int, futures: Keys | None = None) -> Worlds:
    """Copies of one world to try things in. Its users stand still there, and nothing fades.

    With traffic, each copy has the arrivals of its key in ``futures``, never the true ones.
    Copies with the same key have the same arrivals.
    """
    worlds.sites()
    other, picks = copy.copy(worlds), np.full(copies, world)
    other.n_worlds, other.episodes = copies, worlds.episodes[picks]
    other.state = rows(worlds.state._replace(mobility=None), picks)
    other.state.sites.seen[:] = 0
    other.radio = _steady_radio(worlds.scenario, worlds.scenario.interference)
    other.radio.update_direct(other.state.users)
    if worlds.traffic is not None:
        keys = np.arange(copies, dtype=np.uint64) if futures is None else futures
        worlds.traffic.imagine(other.state, keys)
    return other


def _steady_radio(s: Scenario, interference: bool) -> Radio:
    steady = {"hap_fading": "none", "uav_fading": "none", "interference": interference}
    return Radio(s.model_copy(update=steady))
