"""A UAV's block, summed up for the shared network. Nothing here is learned.

The map is smoothed at three scales, and each gives its best peak and its slope under the UAV. The
two finer ones count only as many of the nearest users as the UAV has room for.
All is then mirrored so that the main peak lies between east and north-east: the eight mirror images
of a situation look the same, and are learned once.

The network steers by weighting the first few cues: the pull of the UAV's users, the radar's crowd,
the peaks, the slopes, the HAP and the neighbours. The pull and a peak's cue shrink to nothing as
the UAV arrives there, so an error in their weights matters less and less.
Stored agents depend on every number here.
"""

import math

import numpy as np

from hapuav_gym.common import Floats32, Ints
from hapuav_gym.compiling import inline, kernel, part
from hapuav_gym.envs import LOCAL_VIEW as VIEW

MAP_CELLS, SECTORS, RADAR_SIZE = VIEW.map_cells, VIEW.sectors, VIEW.size - VIEW.radar
_SCALES, _MAIN_SCALE = 3, 1
_FALL_PER_CELL = 0.003  # A peak counts this much less a cell away, so that a choice sticks.

_PAD, _MIDDLE = 4, MAP_CELLS // 2
_WIDTH = MAP_CELLS + 2 * _PAD
_SPAN = (MAP_CELLS - 1) * _WIDTH + MAP_CELLS


def _rings() -> tuple[Ints, Ints, Floats32]:
    """The offsets of the cells around one, nearest first; where each ring of them ends; and what
    a user in each ring weighs at each scale. The main scale falls like the paper's relayed rate."""
    rows, columns = np.mgrid[: 2 * _PAD + 1, : 2 * _PAD + 1].reshape(2, -1)
    squares = (rows - _PAD) ** 2 + (columns - _PAD) ** 2
    ring_squares, sizes = np.unique(squares[squares < (_PAD + 1) ** 2], return_counts=True)
    ring_m = VIEW.map_cell_m * np.sqrt(ring_squares)
    narrow, wide = (np.maximum(1 - ring_m / reach_m, 0) ** 1.3 for reach_m in (50, 100))
    bits = np.maximum(np.log2(1 + (64 / np.hypot(ring_m, 16)) ** 3.7) - 0.6, 0)
    weights = np.stack([narrow, bits / bits[0], wide], axis=1).astype(np.float32)
    return (rows * _WIDTH + columns)[np.argsort(squares, kind="stable")], sizes.cumsum(), weights


_OFFSETS, _RING_ENDS, _WEIGHTS = _rings()

# The summary: the cues as (x, y) pairs, then numbers that no mirror changes, then the radar.
_PULL, _CROWD, _PEAKS = 0, 2, 4
_SLOPES = _PEAKS + 2 * _SCALES
_HAP = _SLOPES + 2 * _SCALES
_NEIGHBOURS = _HAP + 2
_OWN = _NEIGHBOURS + 2 * VIEW.n_neighbours
MAX_CUES = _OWN // 2
_ABOUT_NEIGHBOURS = _OWN + VIEW.pull
_HEIGHTS = _ABOUT_NEIGHBOURS + 2 * VIEW.n_neighbours
_RADAR = _HEIGHTS + 2 * _SCALES
SIZE = _RADAR + RADAR_SIZE

_SWAP, _FLIP_X, _FLIP_Y = 1, 2, 4  # The bits of a mirror, and of a radar's sector.


@inline
def _mirror(x: float, y: float, mirror: int) -> tuple[float, float]:
    x, y = -x if mirror & _FLIP_X else x, -y if mirror & _FLIP_Y else y
    return (y, x) if mirror & _SWAP else (x, y)


@inline
def _unmirror(x: float, y: float, mirror: int) -> tuple[float, float]:
    x, y = (y, x) if mirror & _SWAP else (x, y)
    return -x if mirror & _FLIP_X else x, -y if mirror & _FLIP_Y else y


@inline
def _sector(x: float, y: float) -> int:
    """Also the mirror that takes this direction into sector 0."""
    return _FLIP_Y * (y < 0) + _FLIP_X * (x < 0) + _SWAP * (abs(y) > abs(x))


@inline
def _bearing(sector: int) -> tuple[float, float]:
    return _unmirror(math.cos(math.pi / 8), math.sin(math.pi / 8), sector)


@part
def _smooth(counts: Floats32, capacity: float, work: Floats32, heights: Floats32) -> None:
    """Write the (scales, span) heights, adding one ring of cells after another."""
    found, room, narrow, main, wide = work[0], work[1], heights[0], heights[1], heights[2]
    for i in range(_SPAN):
        found[i], room[i], narrow[i], main[i], wide[i] = 0, capacity, 0, 0, 0
    for ring in range(len(_RING_ENDS)):
        for tap in range(_RING_ENDS[ring - 1] if ring else 0, _RING_ENDS[ring]):
            shifted = counts[_OFFSETS[tap] :]
            for i in range(_SPAN):
                found[i] += shifted[i]
        to_narrow, to_main, to_wide = _WEIGHTS[ring, 0], _WEIGHTS[ring, 1], _WEIGHTS[ring, 2]
        for i in range(_SPAN):
            seated = min(found[i], room[i])
            narrow[i] += to_narrow * seated
            main[i] += to_main * seated
            wide[i] += to_wide * found[i]
            found[i], room[i] = 0, room[i] - seated


@inline
def _vertex(before: float, here: float, after: float) -> tuple[float, float]:
    """How far along and how far above ``here`` the parabola through three heights peaks."""
    shift = 0.5 * (after - before) / max(2 * here - before - after, 1e-9)
    return shift, 0.25 * shift * (after - before)


@part
def _best_peak(heights: Floats32) -> tuple[float, float, float]:
    """Its offset in cells, and its height."""
    best_x = best_y = best_height = best_score = 0.0
    floor = 0.0
    for row in range(MAP_CELLS):
        for column in range(MAP_CELLS):
            floor = max(floor, 0.8 * heights[row * _WIDTH + column])
    for row in range(MAP_CELLS):
        for column in range(MAP_CELLS):
            at = row * _WIDTH + column
            here = heights[at]
            if here <= floor:
                continue
            west = heights[at - 1 if column else at + 1]
            east = heights[at + 1 if column < MAP_CELLS - 1 else at - 1]
            south = heights[at - _WIDTH if row else at + _WIDTH]
            north = heights[at + _WIDTH if row < MAP_CELLS - 1 else at - _WIDTH]
            if here >= max(west, east, south, north):
                (dx, rise_x), (dy, rise_y) = _vertex(west, here, east), _vertex(south, here, north)
                x, y, height = column - _MIDDLE + dx, row - _MIDDLE + dy, here + rise_x + rise_y
                score = height * (1 - _FALL_PER_CELL * math.sqrt(x * x + y * y))
                if score > best_score:
                    best_x, best_y, best_height, best_score = x, y, height, score
    return best_x, best_y, best_height


@part
def _survey(heights: Floats32, scale: int, out: Floats32) -> None:
    x, y, height = _best_peak(heights)
    shrink, at = 1 / (math.sqrt(x * x + y * y) + 1), _MIDDLE * (_WIDTH + 1)
    out[_PEAKS + 2 * scale], out[_PEAKS + 2 * scale + 1] = x * shrink, y * shrink
    out[_SLOPES + 2 * scale] = (heights[at + 1] - heights[at - 1]) / (height + 1)
    out[_SLOPES + 2 * scale + 1] = (heights[at + _WIDTH] - heights[at - _WIDTH]) / (height + 1)
    out[_HEIGHTS + 2 * scale] = 2 * height / (height + 6) - 1
    out[_HEIGHTS + 2 * scale + 1] = math.sqrt(max(height - heights[at], 0) / (height + 1))


@part
def _copy_state(block: Floats32, out: Floats32) -> None:
    for i in range(VIEW.pull):
        out[_OWN + i] = block[i]
    for axis in range(2):
        out[_PULL + axis] = block[VIEW.pull + axis]
        out[_HAP + axis] = block[VIEW.hap + axis]
        for rank in range(VIEW.n_neighbours):
            at = VIEW.neighbours + rank * VIEW.neighbour_values + axis
            out[_NEIGHBOURS + 2 * rank + axis] = block[at]
            out[_ABOUT_NEIGHBOURS + 2 * rank + axis] = block[at + 2]


@part
def _find_crowd(radar: Floats32, out: Floats32) -> None:
    """Where the radar's fullest and nearest cells lie."""
    x = y = 0.0
    total = 1e-3
    for cell in range(RADAR_SIZE):
        weight = radar[cell] ** 8 * 0.5 ** (cell // SECTORS)
        east, north = _bearing(cell % SECTORS)
        x, y, total = x + weight * east, y + weight * north, total + weight
    out[_CROWD], out[_CROWD + 1] = x / total, y / total


@part
def _orient(radar: Floats32, out: Floats32) -> None:
    """Mirror the vectors, and add the mirrored radar."""
    peak = _PEAKS + 2 * _MAIN_SCALE
    lead = peak if out[peak] or out[peak + 1] else _CROWD
    mirror = _sector(out[lead], out[lead + 1])
    for at in range(0, _OWN, 2):
        out[at], out[at + 1] = _mirror(out[at], out[at + 1], mirror)
    for sector in range(SECTORS):
        x, y = _bearing(sector)
        x, y = _mirror(x, y, mirror)
        for ring in range(0, RADAR_SIZE, SECTORS):
            out[_RADAR + ring + _sector(x, y)] = radar[ring + sector]


@kernel
def summarise(blocks: Floats32) -> tuple[Floats32, Floats32]:
    """The (N, SIZE) summaries of N blocks, and their cues before the mirror."""
    out = np.empty((len(blocks), SIZE), np.float32)
    cues = np.empty((len(blocks), _OWN), np.float32)
    counts, work = np.zeros(_WIDTH * _WIDTH, np.float32), np.empty((2, _SPAN), np.float32)
    heights = np.empty((_SCALES, _SPAN), np.float32)
    for n in range(len(blocks)):
        block, summary = blocks[n], out[n]
        for row in range(MAP_CELLS):
            for column in range(MAP_CELLS):
                share = block[VIEW.map + row * MAP_CELLS + column]
                count = VIEW.map_half_count * share / max(1 - share, 1e-7)
                counts[(row + _PAD) * _WIDTH + column + _PAD] = count
        share = block[VIEW.capacity]
        _smooth(counts, VIEW.half_capacity * share / max(1 - share, 1e-7), work, heights)
        for scale in range(_SCALES):
            _survey(heights[scale], scale, summary)
        _copy_state(block, summary)
        _find_crowd(block[VIEW.radar :], summary)
        cues[n] = summary[:_OWN]
        _orient(block[VIEW.radar :], summary)
    return out, cues


@kernel
def steer(outputs: Floats32, cues: Floats32) -> Floats32:
    """(N, 3) actions, from rows of outputs: a weight for each cue, and then the climb."""
    actions = np.zeros((len(outputs), 3), np.float32)
    for n in range(len(outputs)):
        for cue in range(outputs.shape[1] - 1):
            for axis in range(2):
                actions[n, axis] += outputs[n, cue] * cues[n, 2 * cue + axis]
        actions[n, :2] /= max(math.hypot(actions[n, 0], actions[n, 1]), 1)
        actions[n, 2] = outputs[n, -1]
    return actions
