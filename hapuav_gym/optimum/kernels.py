"""The worth of one UAV at a point, and an upper bound on it over a box of points.

A ``crowd`` is (6, N): x, y, z, a toll, a weight, and the level that walls surely take. A UAV earns
a user's weighted rate less its toll. The worth is the sum of the ``capacity`` largest earnings. A
``level`` is the log2 of an SNR. docs/optimum.md derives the bounds.
"""

import math
from typing import NamedTuple

import numpy as np

from ..compiling import inline, kernel, part
from ..kernels.clearance import lowest_m
from ..kernels.rays import Index, is_blocked, is_shaded, least_roof_m, roof_m
from ..kernels.simd import elevation_deg, exp2, log2
from ..models.channels.base import LinkLaw
from ..utils.arrays import Bools, Floats, Ints

_LOG2_E = 1 / math.log(2)
_DEGREES = 180 / math.pi
_SIGMOID_BEND = 0.0963  # above the logistic function's largest second derivative, √3 / 18

CROWD_ROWS = 6
X, Y, Z, TOLL, WEIGHT, SHADE = range(CROWD_ROWS)
"""The rows of a crowd. The first three are also the axes of a point."""
LOW, HIGH = range(2)
"""The corners of a (2, 3) box."""
BOUND, WORTH, POINT = range(3)
"""The columns that ``bound_boxes`` finds. The point takes three."""
_SCRATCH_ROWS = 7
_WORK, _EARNINGS, _CEILINGS, _MIDDLE, _RISE_X, _RISE_Y, _RISE_Z = range(_SCRATCH_ROWS)


Walls = tuple[Index, Floats, Bools] | None
"""The buildings, their heights, and which users are indoors. Numba drops the code for None."""


class Link(NamedTuple):
    """A channel's law, and what a UAV has to give."""

    law: LinkLaw
    band_mhz: float
    capacity: int
    max_level: float  # beyond which a link gets no faster; it may be infinite


@inline
def _los(law: LinkLaw, ground_m2: float, height: float) -> float:
    if law.sight == 0:
        return 0.0
    elevation = elevation_deg(math.sqrt(ground_m2), height, math.sqrt(ground_m2 + height**2))
    return 1 / (1 + law.a * exp2(-law.b * _LOG2_E * (elevation - law.a)))


@inline
def _rate(link: Link, level: float) -> float:
    return link.band_mhz * log2(1 + exp2(level))


@inline
def _first_hop(law: LinkLaw, hap_m2: float, altitude_m: float) -> tuple[float, float]:
    """The level at 1 m from a UAV at this squared distance from the HAP, and the cap on levels."""
    if law.backhaul_level == math.inf:
        return law.level - log2(hap_m2), math.inf
    wet = min(max((law.rain_height_m - altitude_m) / (law.hap_m[Z] - altitude_m), 0.0), 1.0)
    rain = law.backhaul_rain * wet * math.sqrt(hap_m2)
    return law.level, law.backhaul_level - log2(hap_m2) - rain


@inline
def _span_m2(box: Floats, x: float, y: float, side: float) -> float:
    """The squared ground distance to a box's nearest (``side`` −1) or farthest (+1) point."""
    east = abs(x - (box[LOW, X] + box[HIGH, X]) / 2) + side * (box[HIGH, X] - box[LOW, X]) / 2
    north = abs(y - (box[LOW, Y] + box[HIGH, Y]) / 2) + side * (box[HIGH, Y] - box[LOW, Y]) / 2
    return max(east, 0.0) ** 2 + max(north, 0.0) ** 2


@part
def _extremes(link: Link, crowd: Floats, n: int, box: Floats, side: float, out: Floats) -> None:
    """Write each user's highest (``side`` −1) or lowest (+1) possible earning over a box."""
    law = link.law
    away, up = (box[LOW, Z], box[HIGH, Z]) if side < 0 else (box[HIGH, Z], box[LOW, Z])
    hap_m2 = _span_m2(box, law.hap_m[X], law.hap_m[Y], side) + (law.hap_m[Z] - up) ** 2
    at_1m, cap = _first_hop(law, hap_m2, up)
    cap = min(cap, link.max_level)
    for u in range(n):
        ground_m2 = _span_m2(box, crowd[X, u], crowd[Y, u], side)
        distance_m2 = ground_m2 + (away - crowd[Z, u]) ** 2
        level = at_1m - law.exponent / 2 * log2(distance_m2) - law.rain * math.sqrt(distance_m2)
        level -= crowd[SHADE, u] if side < 0 else law.blocked
        level += law.sight * _los(law, ground_m2, up - crowd[Z, u])
        out[u] = crowd[WEIGHT, u] * _rate(link, min(level, cap)) - crowd[TOLL, u]


@part
def _planes(link: Link, crowd: Floats, n: int, box: Floats, ceilings: Floats, out: Floats) -> None:
    """Write (4, N) a plane above each earning: its middle, and its rise to each face of the box."""
    law = link.law
    hap_m2 = _span_m2(box, law.hap_m[X], law.hap_m[Y], -1.0) + (law.hap_m[Z] - box[HIGH, Z]) ** 2
    at_1m, _ = _first_hop(law, hap_m2, box[HIGH, Z])
    half_x, half_y = (box[HIGH, X] - box[LOW, X]) / 2, (box[HIGH, Y] - box[LOW, Y]) / 2
    half_z, b = (box[HIGH, Z] - box[LOW, Z]) / 2, law.b * _DEGREES
    for u in range(n):
        x, y = box[LOW, X] + half_x - crowd[X, u], box[LOW, Y] + half_y - crowd[Y, u]
        lowest = box[LOW, Z] - crowd[Z, u]
        z, ground_m2 = lowest + half_z, x * x + y * y
        distance_m2, ground = ground_m2 + z * z, math.sqrt(ground_m2)

        # Taylor's theorem for the level, with the largest curvature that the box can hold.
        los = _los(law, ground_m2, z)
        least = max(_los(law, _span_m2(box, crowd[X, u], crowd[Y, u], 1.0), lowest), 0.5)
        bend = b * least * (1 - least) + (b * b * _SIGMOID_BEND if least == 0.5 else 0.0)
        nearest_m2 = _span_m2(box, crowd[X, u], crowd[Y, u], -1.0) + lowest**2
        curvature = (law.exponent * _LOG2_E + law.sight * bend) / nearest_m2
        level = at_1m - law.exponent / 2 * log2(distance_m2) + law.sight * los
        level += curvature / 2 * (half_x**2 + half_y**2 + half_z**2)
        # Rain's loss is convex in the position, so its tangent needs no remainder.
        level -= law.rain * math.sqrt(distance_m2) + crowd[SHADE, u]
        fall = law.exponent * _LOG2_E / distance_m2 + law.rain / math.sqrt(distance_m2)
        turn = law.sight * b * los * (1 - los) / distance_m2
        outward = -fall - turn * z / max(ground, 1e-100)
        rise_x, rise_y = outward * x * half_x, outward * y * half_y
        rise_z = (turn * ground - fall * z) * half_z

        # The rate is convex in the level, so its chord lies above it.
        reach = abs(rise_x) + abs(rise_y) + abs(rise_z) + 1e-12
        low = crowd[WEIGHT, u] * _rate(link, level - reach)
        high = crowd[WEIGHT, u] * _rate(link, level + reach)
        middle = (low + high) / 2 - crowd[TOLL, u]
        sloped = (middle < ceilings[u]) & (level + reach < 1000)
        slope = (high - low) / (2 * reach) if sloped else 0.0
        out[0, u] = middle if sloped else ceilings[u]
        out[1, u], out[2, u], out[3, u] = slope * rise_x, slope * rise_y, slope * rise_z


@part
def _best(values: Floats, n: int, count: int, work: Floats) -> tuple[float, float]:
    """The sum of the ``count`` largest positive values, and the least of them (0 if too few)."""
    size = 0
    for u in range(n):
        work[size] = values[u]
        size += values[u] > 0
    first, last = 0, size - 1 if size >= count else 0
    while first < last:  # Hoare's selection
        pivot, i, j = work[count - 1], first, last
        while i <= j:
            while work[i] > pivot:
                i += 1
            while work[j] < pivot:
                j -= 1
            if i <= j:
                work[i], work[j] = work[j], work[i]
                i, j = i + 1, j - 1
        first = i if j < count - 1 else first
        last = j if count - 1 < i else last
    total = 0.0
    for u in range(min(size, count)):
        total += work[u]
    return total, work[count - 1] if size >= count else 0.0


@part
def _shade(link: Link, walls: Walls, crowd: Floats, ids: Ints, box: Floats) -> None:
    """Mark the users who are hidden from the whole of a box."""
    if walls is not None:
        index, heights_m, indoors = walls
        for u in range(len(ids)):
            foot = (crowd[X, u], crowd[Y, u], crowd[Z, u])
            is_hidden = indoors[ids[u]] or is_shaded(index, heights_m, foot, box)
            crowd[SHADE, u] = link.law.blocked if is_hidden else 0.0


@part
def _is_fit(link: Link, walls: Walls, point: Floats) -> bool:
    """Whether a UAV may be at a point, and sees the HAP there. Other points count for nothing."""
    if walls is None:
        return True
    index, heights_m, _ = walls
    x, y, z = point[X], point[Y], point[Z]
    legal = z >= lowest_m(roof_m(index, heights_m, x, y))
    return legal and not is_blocked(index, heights_m, (x, y, z), link.law.hap_m)


@part
def _is_inside(walls: Walls, box: Floats) -> bool:
    """Whether all of a box is surely too low over a roof."""
    if walls is None:
        return False
    index, heights_m, _ = walls
    return bool(box[HIGH, Z] < lowest_m(least_roof_m(index, heights_m, box)) - 1e-5)


@part
def _worth(
    link: Link, walls: Walls, crowd: Floats, ids: Ints, point: Floats, spot: Floats, rows: Floats
) -> float:
    n = len(ids)
    if not _is_fit(link, walls, point):
        rows[_EARNINGS, :n] = 0
        return 0.0
    for axis in range(3):
        spot[LOW, axis] = spot[HIGH, axis] = point[axis]
    _shade(link, walls, crowd, ids, spot)
    _extremes(link, crowd, n, spot, -1.0, rows[_EARNINGS])
    return _best(rows[_EARNINGS], n, link.capacity, rows[_WORK])[0]


@part
def _shortlist(link: Link, crowd: Floats, ids: Ints, box: Floats, rows: Floats) -> int:
    """Move the users who may count somewhere in the box to the front, with their ceilings."""
    n, ceilings, needed = len(ids), rows[_CEILINGS], 0.0
    _extremes(link, crowd, n, box, -1.0, ceilings)
    if n > 2 * link.capacity:
        _extremes(link, crowd, n, box, 1.0, rows[_EARNINGS])
        needed = _best(rows[_EARNINGS], n, link.capacity, rows[_WORK])[1]
    kept = 0
    for u in range(n):
        ids[kept], ceilings[kept] = ids[u], ceilings[u]
        for row in range(CROWD_ROWS):
            crowd[row, kept] = crowd[row, u]
        kept += (ceilings[u] > 0) & (ceilings[u] >= needed)
    return kept


@part
def _best_corner(link: Link, n: int, box: Floats, rows: Floats, corner: Floats) -> float:
    """The greatest worth by the planes in ``rows``. It is convex, so a corner has it."""
    best, last = -1.0, 0.0
    for number in range(8):
        i, j, k = number & 1, number >> 1 & 1, number >> 2
        for u in range(n):
            rise = (
                (2 * i - 1) * rows[_RISE_X, u]
                + (2 * j - 1) * rows[_RISE_Y, u]
                + (2 * k - 1) * rows[_RISE_Z, u]
            )
            rows[_EARNINGS, u] = rows[_MIDDLE, u] + rise
        # For any threshold, the k largest sum to at most k thresholds and all that lies above it.
        ceiling = link.capacity * last
        for u in range(n):
            ceiling += max(rows[_EARNINGS, u] - last, 0.0)
        if ceiling < best - 1e-9:
            continue
        worth, last = _best(rows[_EARNINGS], n, link.capacity, rows[_WORK])
        if worth > best:
            best, corner[X], corner[Y], corner[Z] = worth, box[i, X], box[j, Y], box[k, Z]
    return best


@kernel
def bound_boxes(
    link: Link,
    walls: Walls,
    crowd: Floats,  # (6, U)
    boxes: Floats,  # (N, 2, 3): the lowest and the highest corner
    spans: Ints,  # (N, 2) where each box's users are in ``ids``; updated for ``new_ids``
    ids: Ints,
    new_ids: Ints,  # written; as long as all the spans together
    cutoff: float,  # a box with a bound below this needs no point
    found: Floats,  # (N, 5) zeros, written: the bound, the worth at a point, and that point
) -> None:
    """Bound the worth over each box, and try a point in it."""
    near, rows = np.empty(crowd.shape), np.empty((_SCRATCH_ROWS, crowd.shape[1]))
    spot, used = np.empty((2, 3)), 0
    for number in range(len(boxes)):
        box, first, out = boxes[number], spans[number, 0], found[number]
        own = new_ids[used : used + spans[number, 1] - first]
        for u in range(len(own)):
            own[u] = ids[first + u]
            for row in range(CROWD_ROWS):
                near[row, u] = crowd[row, own[u]]
        n = 0 if _is_inside(walls, box) else _shortlist(link, near, own, box, rows)
        if walls is not None:
            _shade(link, walls, near, own[:n], box)
            n = _shortlist(link, near, own[:n], box, rows)
        spans[number, 0], spans[number, 1], used = used, used + n, used + n
        out[BOUND] = _best(rows[_CEILINGS], n, link.capacity, rows[_WORK])[0]
        if out[BOUND] > cutoff:
            _planes(link, near, n, box, rows[_CEILINGS], rows[_MIDDLE:])
            out[BOUND] = min(out[BOUND], _best_corner(link, n, box, rows, out[POINT:]))
            out[WORTH] = _worth(link, walls, near, own[:n], out[POINT:], spot, rows)


@kernel
def climb(
    link: Link,
    walls: Walls,
    crowd: Floats,
    box: Floats,
    point: Floats,
    step_m: float,
    last_step_m: float,
) -> tuple[Ints, Floats]:
    """Move ``point`` uphill within a box by compass search; give users and their earnings there."""
    near, rows = crowd.copy(), np.empty((_SCRATCH_ROWS, crowd.shape[1]))
    ids, spot = np.arange(crowd.shape[1]), np.empty((2, 3))
    n = _shortlist(link, near, ids, box, rows)
    best = _worth(link, walls, near, ids[:n], point, spot, rows)
    while step_m > last_step_m:
        before = best
        for move in range(6):
            axis, old = move // 2, point[move // 2]
            point[axis] = min(
                max(old + step_m * (move % 2 * 2 - 1), box[LOW, axis]), box[HIGH, axis]
            )
            if point[axis] == old:
                continue
            worth = _worth(link, walls, near, ids[:n], point, spot, rows)
            if worth > best:
                best = worth
            else:
                point[axis] = old
        if best == before:
            step_m /= 2
    _worth(link, walls, near, ids[:n], point, spot, rows)
    return ids[:n], rows[_EARNINGS, :n]


@kernel
def rate_ranges(link: Link, crowd: Floats, boxes: Floats, rates_mbps: Floats) -> None:
    """Write the (2, N, U) lowest and highest earnings over each of (N, 2, 3) boxes."""
    for number in range(len(boxes)):
        for end in range(2):
            side, out = 1.0 - 2 * end, rates_mbps[end, number]
            _extremes(link, crowd, len(out), boxes[number], side, out)
