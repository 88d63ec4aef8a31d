"""Signal-to-noise ratios of every link. Users are (3, U) here: each coordinate is contiguous."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..compiling import inline, kernel, part
from ..utils.arrays import Bools, Floats, Floats32, Ints, Keys
from . import noise, tables
from .selection import Indices
from .simd import LOG2_PER_DB, elevation_deg, exp2, least, log2, power

Point = tuple[float, float, float]

NO_FADING = 1.0
"""Fading is given as the steady share of the power, K / (K + 1): 0 is Rayleigh and 1 is none."""
_LEAST_HEIGHT_M = 1e-3  # of a UAV over a user; no legal position comes near it


class PaperBudget(NamedTuple):
    """The constants of Eq. 8."""

    hap_m: Point
    relay_snr_at_1m: float  # with both hops 1 m long
    exponent: float


class StandardBudget(NamedTuple):
    """The constants of the two hops through a UAV."""

    hap_m: Point
    backhaul_snr_at_1m: float
    access_snr_at_1m: float
    los_loss_db: float
    nlos_loss_db: float
    rain: float  # what a metre of it takes from the log2 of an access link's SNR


@inline
def _squared_m2(point: Point, x: float, y: float, z: float) -> float:
    return (point[0] - x) ** 2 + (point[1] - y) ** 2 + (point[2] - z) ** 2


@inline
def _fade(key: np.uint64, link: int, steady: float) -> float:
    """A Rician power gain with mean 1."""
    real, imaginary = noise.normal_pair(key, link)
    scatter = math.sqrt((1 - steady) / 2)
    return (math.sqrt(steady) + scatter * real) ** 2 + (scatter * imaginary) ** 2


@part
def _apply_fading(snr: Floats, key: np.uint64, first_link: int, steady: float) -> None:
    if steady == 0:
        for u in range(len(snr)):
            snr[u] *= noise.exponential(key, first_link + u)
    elif steady != NO_FADING:
        for u in range(len(snr)):
            snr[u] *= _fade(key, first_link + u, steady)


# HAP to user


@kernel
def free_space_snr(users: Floats, hap_m: Point, snr_at_1m: float, snr: Floats) -> None:
    """Write the (B, U) SNR of the direct links in free space, as in Eq. 5."""
    for world in range(len(users)):
        x, y, z, out = users[world, 0], users[world, 1], users[world, 2], snr[world]
        for u in range(len(out)):
            out[u] = snr_at_1m / _squared_m2(hap_m, x[u], y[u], z[u])


@kernel
def tr38811_loss_db(
    users: Floats,  # (B, 3, U)
    hap_m: Point,
    table: Floats,  # (4, 9): a terrain.Tr38811
    shadowing: bool,
    sight_draws: Floats,  # (B, U) uniform
    shadow_draws: Floats,  # (B, U) normal
    loss_db: Floats,  # (B, U), written
) -> None:
    """The clutter and shadowing of the direct links."""
    for world in range(len(users)):
        x, y, z, out = users[world, 0], users[world, 1], users[world, 2], loss_db[world]
        for u in range(len(out)):
            ground_m2, height = (hap_m[0] - x[u]) ** 2 + (hap_m[1] - y[u]) ** 2, hap_m[2] - z[u]
            out[u] = elevation_deg(math.sqrt(ground_m2), height, math.sqrt(ground_m2 + height**2))
        for u in range(len(out)):
            column = min(max(int(out[u] / 10 + 0.5), 1), 9) - 1
            los, clutter_db = table[0, column] / 100, table[1, column]
            if not shadowing:
                out[u] = (1 - los) * clutter_db
            elif sight_draws[world, u] < los:
                out[u] = table[2, column] * shadow_draws[world, u]
            else:
                out[u] = clutter_db + table[3, column] * shadow_draws[world, u]


@kernel
def weigh_need(loss_db: Floats, need: Floats32) -> None:
    """A user's weight on the map: 1 in free space, and up to 4 in the HAP's shadow."""
    for world in range(len(need)):
        loss, out = loss_db[world], need[world]
        for u in range(len(out)):
            out[u] = min(exp2(LOG2_PER_DB / 2 * loss[u]), 4.0)


@kernel
def attenuate_direct(loss_db: Floats, keys: Keys, steps: Ints, steady: float, snr: Floats) -> None:
    """Apply each direct link's loss and this step's fading to the (B, U) ``snr``."""
    for world in range(len(snr)):
        loss, out = loss_db[world], snr[world]
        for u in range(len(out)):
            out[u] *= exp2(-LOG2_PER_DB * loss[u])
        _apply_fading(out, noise.stream(keys[world], noise.DIRECT_FADING, steps[world]), 0, steady)


@kernel
def shannon_mbps(snr: Floats, band_mhz: float, rates_mbps: Floats) -> None:
    """Eqs. 4 and 7, for a matrix of links."""
    for row in range(len(snr)):
        ratios, out = snr[row], rates_mbps[row]
        for u in range(len(out)):
            out[u] = band_mhz * log2(1 + ratios[u])


# Through a UAV


@kernel
def paper_limits(direct_snr: Floats, exponent: float, limits: Floats) -> None:
    """Write the (B, U) direct links' ``SNR^(−2/α)``, to compare with ``paper_cost``."""
    for world in range(len(limits)):
        snr, out = direct_snr[world], limits[world]
        for u in range(len(out)):
            out[u] = power(snr[u], -2 / exponent)


@kernel
def paper_scales(uavs: Floats, budget: PaperBudget) -> Floats:
    """(B, M) each UAV's factor in ``paper_cost``."""
    scales, points = np.empty(uavs.size // 3), uavs.reshape(-1, 3)
    for i in range(len(scales)):
        scales[i] = _squared_m2(budget.hap_m, points[i, 0], points[i, 1], points[i, 2])
    for i in range(len(scales)):
        scales[i] = power(scales[i] / budget.relay_snr_at_1m, 2 / budget.exponent)
    return scales.reshape(uavs.shape[:2])


@inline
def paper_cost(users: Floats, u: Any, uav: Point, scale: float) -> float:
    """Eq. 8 as ``SNR^(−2/α)``: a multiple of the squared distance, cheap to rank."""
    return scale * _squared_m2(uav, users[0, u], users[1, u], users[2, u])


@part
def _paper_snr(users: Floats, uav: Point, scale: float, exponent: float, snr: Floats) -> None:
    for u in range(len(snr)):
        snr[u] = power(paper_cost(users, u, uav, scale), -exponent / 2)


@kernel
def paper_snr(users: Floats, uavs: Floats, budget: PaperBudget, snr: Floats) -> None:
    """Write the (B, M, U) SNR of Eq. 8. One layout of users may serve the whole batch."""
    scales = paper_scales(uavs, budget)
    for world in range(len(uavs)):
        for m in range(uavs.shape[1]):
            uav = uavs[world, m, 0], uavs[world, m, 1], uavs[world, m, 2]
            at = users[world % len(users)]
            _paper_snr(at, uav, scales[world, m], budget.exponent, snr[world, m])


@part
def _access_snr(
    users: Floats,
    uav: Point,
    snr_at_1m: float,
    gains: Floats,
    work: tuple[Indices, Floats],  # (U,) each
    snr: Floats,
) -> None:
    """Under Al-Hourani's mean loss, which costs far less to look up than to compute.

    ``gains`` is a table by the squared cotangent of the elevation, which takes no root and no
    angle. It is relative to a user straight below the UAV, in free space.
    """
    x, y, z = users[0], users[1], users[2]
    pieces, offsets = work
    for u in range(len(snr)):
        ground_m2 = (x[u] - uav[0]) ** 2 + (y[u] - uav[1]) ** 2
        per_height_m2 = 1 / max((uav[2] - z[u]) ** 2, _LEAST_HEIGHT_M**2)
        pieces[u], offsets[u] = tables.locate(ground_m2 * per_height_m2)
        snr[u] = snr_at_1m * per_height_m2
    for u in range(len(snr)):
        snr[u] *= tables.look_up(gains, pieces[u], offsets[u])


@part
def _access_snr_by_ray(
    users: Floats, uav: Point, budget: StandardBudget, blocked: Bools, snr: Floats
) -> None:
    clear = budget.access_snr_at_1m * exp2(-LOG2_PER_DB * budget.los_loss_db)
    shaded = budget.access_snr_at_1m * exp2(-LOG2_PER_DB * budget.nlos_loss_db)
    for u in range(len(snr)):
        snr[u] = (shaded if blocked[u] else clear) / _squared_m2(
            uav, users[0, u], users[1, u], users[2, u]
        )


@kernel
def standard_snr(
    users: Floats,  # (B or 1, 3, U)
    uavs: Floats,  # (B, M, 3)
    constants: tuple[Any, ...],  # a StandardBudget's values
    gains: Floats,  # see ``_access_snr``
    blocked: Bools | None,  # (B, M, U), among buildings
    snr: Floats,  # (B, M, U), written
    backhaul_snr: Floats,  # (B, M), written
) -> None:
    """Write the SNR from UAV to user, and that from HAP to UAV in free space."""
    budget = StandardBudget(*constants)
    work = np.empty(snr.shape[2], np.uint32), np.empty(snr.shape[2])
    for world in range(len(uavs)):
        for m in range(uavs.shape[1]):
            x, y, z = uavs[world, m, 0], uavs[world, m, 1], uavs[world, m, 2]
            backhaul_snr[world, m] = budget.backhaul_snr_at_1m / _squared_m2(budget.hap_m, x, y, z)
            at, out = users[world % len(users)], snr[world, m]
            if blocked is None:
                _access_snr(at, (x, y, z), budget.access_snr_at_1m, gains, work, out)
            else:
                _access_snr_by_ray(at, (x, y, z), budget, blocked[world, m], out)
            for u in range(len(out) if budget.rain else 0):
                distance_m = math.sqrt(_squared_m2((x, y, z), at[0, u], at[1, u], at[2, u]))
                out[u] *= exp2(-budget.rain * distance_m)


@part
def _interfere(snr: Floats, total: Floats) -> None:
    total[:] = 0
    for m in range(len(snr)):
        for u in range(len(total)):
            total[u] += snr[m, u]
    for m in range(len(snr)):
        for u in range(len(total)):
            snr[m, u] /= 1 + (total[u] - snr[m, u])


@kernel
def impair(
    snr: Floats,  # (B, M, U), updated
    backhaul_snr: Floats,  # (B, M), updated; infinite where ``snr`` already covers both hops
    in_service: Bools,  # (B, M)
    keys: Keys,  # (B,) or (1,)
    steps: Ints,  # likewise
    hap_steady: float,
    uav_steady: float,
    interference: bool,
    max_snr: float,
) -> None:
    """Apply this step's fading, then interference, then the limits of the first hop and of all."""
    n_worlds, n_uavs, n_users = snr.shape
    total = np.empty(n_users)
    for world in range(n_worlds):
        key, step = keys[world % len(keys)], steps[world % len(keys)]
        links, backhaul = snr[world], backhaul_snr[world]
        for m in range(n_uavs):
            fade = 1.0
            if hap_steady != NO_FADING:
                fade = _fade(noise.stream(key, noise.BACKHAUL_FADING, step), m, hap_steady)
            scale = in_service[world, m] * (fade if backhaul[m] == math.inf else 1.0)
            backhaul[m] *= fade
            for u in range(n_users if scale != 1 else 0):
                links[m, u] *= scale
            access_key = noise.stream(key, noise.ACCESS_FADING, step)
            _apply_fading(links[m], access_key, m * n_users, uav_steady)
        if interference:
            _interfere(links, total)
        for m in range(n_uavs):
            ceiling = min(backhaul[m], max_snr)
            for u in range(n_users):
                links[m, u] = least(links[m, u], ceiling)
