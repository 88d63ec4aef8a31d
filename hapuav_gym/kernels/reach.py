"""The users within a UAV's reach on the paper's channel, without a look at most of the others.

A crowd's users are numbered together, so a few in a row fit in a small box. A UAV that is too far
from the box is too far from them all. Users in any other order get the same result, more slowly.
"""

import numpy as np

from ..compiling import inline, kernel, part
from ..utils.arrays import Floats
from .channel import Point, paper_cost
from .greedy import Candidates

_IN_A_BOX = 8
_WEST, _EAST, _SOUTH, _NORTH, _TOP, _LIMIT = range(6)  # what is kept of each box
_MARGIN = 1 + 1e-12  # for rounding


def new_boxes(n_worlds: int, n_users: int) -> Floats:
    """Room for ``draw_boxes`` to write to."""
    return np.zeros((n_worlds, _LIMIT + 1, -(-n_users // _IN_A_BOX)))


@inline
def _extremes(values: Floats) -> tuple[float, float]:
    low = high = values[0]
    for i in range(1, len(values)):
        low, high = min(low, values[i]), max(high, values[i])
    return low, high


@part
def _draw_boxes(users: Floats, limits: Floats, boxes: Floats) -> None:
    for box in range(boxes.shape[1]):
        members = slice(box * _IN_A_BOX, (box + 1) * _IN_A_BOX)
        boxes[_WEST, box], boxes[_EAST, box] = _extremes(users[0][members])
        boxes[_SOUTH, box], boxes[_NORTH, box] = _extremes(users[1][members])
        _, boxes[_TOP, box] = _extremes(users[2][members])
        _, highest_limit = _extremes(limits[members])
        boxes[_LIMIT, box] = highest_limit * _MARGIN


@kernel
def draw_boxes(users: Floats, limits: Floats, boxes: Floats) -> None:
    """Write the boxes of (B, 3, U) users, who have the (B, U) ``channel.paper_limits``."""
    for world in range(len(users)):
        _draw_boxes(users[world], limits[world], boxes[world])


@inline
def _span_within_reach(boxes: Floats, uav: Point, scale: float) -> tuple[int, int]:
    """The users from the first box that the UAV may reach to the end of the last."""
    x, y, z = uav
    first, end = boxes.shape[1], 0
    for box in range(boxes.shape[1]):
        dx = max(boxes[_WEST, box] - x, x - boxes[_EAST, box], 0.0)
        dy = max(boxes[_SOUTH, box] - y, y - boxes[_NORTH, box], 0.0)
        dz = max(z - boxes[_TOP, box], 0.0)
        is_near = scale * (dx * dx + dy * dy + dz * dz) <= boxes[_LIMIT, box]
        first = min(first, box if is_near else boxes.shape[1])
        end = max(end, box + 1 if is_near else 0)
    return first * _IN_A_BOX, end * _IN_A_BOX


@inline
def list_within_reach(
    users: Floats,  # (3, U)
    limits: Floats,  # (U,)
    boxes: Floats,
    uav: Point,
    scale: float,  # its factor in ``paper_cost``
    candidates: Candidates,
    m: int,
) -> None:
    """Make UAV m's candidates those whose link through it is at least as good as the direct one."""
    first, end = _span_within_reach(boxes, uav, scale)
    listed, costs, count = candidates.users[m], candidates.costs[m], np.uint64(0)
    n_near = min(end, len(limits)) - first
    for i in range(n_near):
        costs[i] = paper_cost(users, np.uint64(first + i), uav, scale)
    for i in range(n_near):
        u, cost = np.uint64(first + i), costs[i]
        listed[count], costs[count] = u, cost
        count += np.uint64(cost <= limits[u])
    candidates.counts[m] = count
