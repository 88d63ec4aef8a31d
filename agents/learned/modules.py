"""The two networks. Each turns one UAV's block into a choice among velocities, and a value.

Both treat a situation and its mirror images alike. Untrained, neither prefers any direction.
"""

import math
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn

from hapuav_gym.envs import LOCAL_VIEW as LOCAL
from hapuav_gym.envs import SITE_VIEW

from . import places
from .features import OWN, PLACE, VECTOR

_KNOTS, _KNOT_M = 9, 12.0  # A filter is a function of the distance, linear between these knots.
_N_MAP_FEATURES, _N_MAP_VECTORS = 7, 5  # ``MapReader.forward`` lists them.
_NEIGHBOUR_OFFSET, _NEIGHBOUR_CLOSENESS = slice(0, 2), slice(2, 3)  # of a neighbour's values
# What ``SitesNetwork`` gives for a place: its score, the climb, and a weight for each vector.
_SCORE, _CLIMB, _VECTOR_WEIGHTS = slice(0, 1), slice(1, 2), slice(2, None)
_NOT_OBEYING = [LOCAL.size + SITE_VIEW.own.index(name) for name in ("swap_left", "homing")]


class Choice(NamedTuple):
    """For N blocks: C velocities, and how likely each is."""

    logits: Tensor  # (N, C)
    velocities: Tensor  # (N, C, 3)
    values: Tensor  # (N,)


def _linear(inputs: int, outputs: int, gain: float = math.sqrt(2), bias: bool = True) -> nn.Linear:
    layer = nn.Linear(inputs, outputs, bias)
    nn.init.orthogonal_(layer.weight, gain)
    if bias:
        nn.init.zeros_(layer.bias)
    return layer


def _logits(heads: Tensor, features: Tensor) -> Tensor:
    """(N, T, 1) the places' scores, with a mask that rules out those that do not exist."""
    return 3 * heads[..., _SCORE] + 1e4 * (features[..., PLACE.exists, None] - 1)


def _weighted_sum(layer: Tensor, weights: Tensor) -> Tensor:
    """(N, width) the sum of an (N, T, width) layer over the places, with (N, T, 1) weights."""
    return (weights.mT @ layer)[:, 0]


def _velocities(offsets: Tensor, climbs: Tensor) -> Tensor:
    """Straight to offsets that are given in steps of flight, and no faster than full speed."""
    x, y = offsets.chunk(2, dim=-1)
    squares = x.square() + y.square()
    return torch.cat([offsets * squares.clamp(min=1).rsqrt(), climbs], dim=-1)


class MapReader(nn.Module):
    """A convolution over the map whose soft arg-max, with a few other vectors, gives an offset.

    The filters are round, so the convolution is one matrix product.
    """

    cells_m: Tensor
    knots: Tensor
    bearings: Tensor

    def __init__(self, width: int) -> None:
        super().__init__()
        axis = (np.arange(LOCAL.map_cells) - LOCAL.map_cells // 2) * LOCAL.map_cell_m
        cells_m = np.stack(np.meshgrid(axis, axis), axis=-1).reshape(-1, 2)
        apart = np.linalg.norm(cells_m[:, None] - cells_m, axis=-1) / _KNOT_M
        # Each knot adds to all distances below it, which makes smooth filters easy to learn.
        knots = np.clip(np.arange(1, _KNOTS + 1)[:, None, None] - apart, 0, 1)
        near, far = math.cos(math.pi / 8), math.sin(math.pi / 8)
        bearings = [  # of the radar's sectors, in the observation's order
            (x_sign * x, y_sign * y)
            for y_sign in (1, -1)
            for x_sign in (1, -1)
            for x, y in ((near, far), (far, near))
        ]
        for name, values in (("cells_m", cells_m), ("knots", knots), ("bearings", bearings)):
            self.register_buffer(name, torch.tensor(values, dtype=torch.float32), persistent=False)
        self.filters = nn.Parameter(1e-3 * torch.randn(2, _KNOTS))  # for the peak and the slope
        self.focus = nn.Parameter(
            torch.zeros(2)
        )  # the soft arg-max's sharpness and distance penalty
        self.hidden = _linear(_N_MAP_FEATURES, width)
        self.gates = _linear(width, _N_MAP_VECTORS, 0.01)

    def forward(self, blocks: Tensor) -> tuple[Tensor, Tensor]:
        """(N, 2) offsets in metres, and the (N, width) hidden layer."""
        peak_filter, slope_filter = self.filters
        sharpness, distance_penalty = self.focus
        middle = len(self.cells_m) // 2  # the cell under the UAV
        squashed = blocks[:, LOCAL.map : LOCAL.radar]
        counts = LOCAL.map_half_count * squashed / (1 - squashed).clamp(min=1e-3)

        # The peak: the soft arg-max of the filtered map.
        heights = counts @ torch.tensordot(peak_filter, self.knots, 1)
        top = heights.abs().amax(dim=1, keepdim=True).detach()
        inverse_temperature = 4 * (4 * sharpness).exp() / (top + 1)
        penalties = distance_penalty * self.cells_m.norm(dim=1) / 20
        weights = torch.softmax(heights * inverse_temperature - penalties, dim=1)
        peak_m = weights @ self.cells_m

        # The slope: a weighted mean of the offsets to the users nearby.
        weighted_cells_m = (slope_filter @ self.knots[:, middle])[:, None] * self.cells_m
        count_nearby = counts @ self.knots[_KNOTS // 2, middle, :, None]
        slope_m = 10 * (counts @ weighted_cells_m) / (count_nearby + 2)

        neighbours = blocks[:, LOCAL.neighbours : LOCAL.map]
        neighbours = neighbours.reshape(len(blocks), LOCAL.n_neighbours, LOCAL.neighbour_values)
        closeness = neighbours[..., _NEIGHBOUR_CLOSENESS]
        to_neighbours_m = 100 * (neighbours[..., _NEIGHBOUR_OFFSET] * closeness**4).sum(dim=1)

        radar = blocks[:, LOCAL.radar : LOCAL.size].reshape(len(blocks), -1, LOCAL.sectors)
        rings_m = 20 * (radar.square() @ self.bearings)
        inner_ring_m, outer_rings_m = rings_m[:, 0], rings_m[:, 1:].sum(dim=1)

        peak_distance_m = peak_m.detach().norm(dim=1, keepdim=True)
        features = [
            blocks[:, : LOCAL.charge],  # the UAV's altitude, load and gain
            top / (top + 1),  # how high the peak is
            heights[:, middle, None] / (top + 0.2),  # the height under the UAV against the peak's
            peak_distance_m / (peak_distance_m + 20),  # how far the peak is
            closeness[:, 0],  # how close the nearest other UAV is
        ]
        hidden = self.hidden(2 * torch.cat(features, dim=1) - 1).relu()
        vectors_m = torch.stack([peak_m, slope_m, to_neighbours_m, inner_ring_m, outer_rings_m], 1)
        gates = self.gates(hidden)[..., None]
        return peak_m + slope_m + (gates * vectors_m).sum(dim=1), hidden


class MapNetwork(nn.Module):
    """Reads the local view alone, and has one velocity to choose."""

    def __init__(self, width: int = 32) -> None:
        super().__init__()
        self.reader = MapReader(width)
        self.climb = _linear(width, 1, 0.01)
        self.critic = nn.Sequential(_linear(width, width), nn.ReLU(), _linear(width, 1, 0.1))

    def forward(self, blocks: Tensor) -> Choice:
        offsets_m, hidden = self.reader(blocks)
        velocities = _velocities(offsets_m / LOCAL.map_cell_m, self.climb(hidden))
        return Choice(
            logits=blocks.new_zeros(len(blocks), 1),
            velocities=velocities[:, None],
            values=self.critic(hidden)[:, 0],
        )

    def obeys(self, blocks: Tensor) -> Tensor:
        """(N,) whether each UAV will follow its action."""
        return blocks[:, LOCAL.charge] > 0


class SitesNetwork(nn.Module):
    """Scores every place with one small network, pools them, and scores them again.

    A place's velocity leads straight there, or to a learned point beside it. With ``reads_map``,
    the place "here" is where a ``MapReader`` points. With ``reads_queues``, it reads the sites'
    backlogs and arrivals in place of the data that they have had.
    """

    def __init__(
        self, width: int = 48, reads_map: bool = False, reads_queues: bool = False
    ) -> None:
        super().__init__()
        self.reads_queues = reads_queues
        self.reader = MapReader(width) if reads_map else None
        n_own = len(OWN) + (width if reads_map else 0)
        n_heads = _VECTOR_WEIGHTS.start + len(VECTOR) - 1  # The offset has no weight.
        self.first = _linear(len(PLACE), width, gain=1)
        self.own = _linear(n_own, width, gain=0.7, bias=False)
        self.pooled = _linear(2 * width + n_own, 2 * width)
        self.second = _linear(width, width)
        self.context = _linear(2 * width, width, gain=1, bias=False)
        self.heads = _linear(width, n_heads, gain=0.01)
        self.critic = nn.Sequential(
            _linear(3 * width + n_own, 2 * width), nn.ReLU(), _linear(2 * width, 1, 0.1)
        )

    def forward(self, blocks: Tensor) -> Choice:
        *inputs, n_places = places.describe(
            np.ascontiguousarray(blocks.numpy(force=True)), self.reads_queues
        )
        features, vectors_m, own, reach_m = (torch.from_numpy(a).to(blocks.device) for a in inputs)
        offsets_m = vectors_m[:, :, VECTOR.offset]
        if self.reader is not None:
            here_m, hidden = self.reader(blocks)
            offsets_m = torch.cat([here_m[:, None], offsets_m[:, 1:]], dim=1)
            own = torch.cat([own, hidden], dim=1)
        heads, values = self._score_by_size(features, own, n_places)
        if self.reader is None:
            shifts_m = heads[..., _VECTOR_WEIGHTS, None] * vectors_m[:, :, VECTOR.offset + 1 :]
            offsets_m = offsets_m + shifts_m.sum(dim=2)
        return Choice(
            logits=_logits(heads, features).squeeze(-1),
            velocities=_velocities(offsets_m / reach_m[:, None, None], heads[..., _CLIMB]),
            values=values,
        )

    def obeys(self, blocks: Tensor) -> Tensor:
        """(N,) whether each UAV will follow its action."""
        return (blocks[:, LOCAL.charge] > 0) & (blocks[:, _NOT_OBEYING].sum(dim=1) == 0)

    def _score_by_size(
        self, features: Tensor, own: Tensor, n_places: np.ndarray
    ) -> tuple[Tensor, Tensor]:
        """Blocks with fewer places are scored apart, which saves the work on their padding."""
        n_blocks, most_places, _ = features.shape
        if n_places.min() == most_places:
            return self._score(features, own)
        heads = features.new_zeros(n_blocks, most_places, self.heads.out_features)
        values = features.new_zeros(n_blocks)
        for count in np.unique(n_places):
            rows = torch.from_numpy(np.flatnonzero(n_places == count))
            heads[rows, :count], values[rows] = self._score(features[rows, :count], own[rows])
        return heads, values

    def _score(self, features: Tensor, own: Tensor) -> tuple[Tensor, Tensor]:
        """The (N, T, heads) outputs for each place, and the (N,) values."""
        first = (self.first(features) + self.own(own)[:, None]).relu_()
        exists = features[..., PLACE.exists, None]
        mean_pool = _weighted_sum(first, exists / exists.sum(dim=1, keepdim=True))
        max_pool = first.amax(dim=1)
        context = self.pooled(torch.cat([mean_pool, max_pool, own], dim=1)).relu_()
        second = (self.second(first) + self.context(context)[:, None]).relu_()
        heads = self.heads(second)

        # The critic looks at the places that the policy is likely to choose.
        probabilities = torch.softmax(_logits(heads.detach(), features), dim=1)
        likely = _weighted_sum(second, probabilities)
        values = self.critic(torch.cat([likely, context, own], dim=1))[:, 0]
        return heads, values


def best_velocities(choice: Choice) -> Tensor:
    """(N, 3) each block's likeliest velocity."""
    return choice.velocities[torch.arange(len(choice.logits)), choice.logits.argmax(dim=1)]


NETWORKS: dict[str, type[MapNetwork | SitesNetwork]] = {"map": MapNetwork, "sites": SitesNetwork}
