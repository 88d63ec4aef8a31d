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

_KNOTS, _KNOT_M = 9, 12.0  # A filter is a function of the distance, linear between these knots.
_N_SEEN = 7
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


def _velocities(offsets: Tensor, climbs: Tensor) -> Tensor:
    """Straight to offsets that are given in steps of flight, and no faster than full speed."""
    squares = offsets[..., :1].square() + offsets[..., 1:].square()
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
        octant = [
            (x * a, y * b) for y in (1, -1) for x in (1, -1) for a, b in ((near, far), (far, near))
        ]
        for name, values in (("cells_m", cells_m), ("knots", knots), ("bearings", octant)):
            self.register_buffer(name, torch.tensor(values, dtype=torch.float32), persistent=False)
        self.filters = nn.Parameter(1e-3 * torch.randn(2, _KNOTS))  # for the peak and the slope
        self.focus = nn.Parameter(torch.zeros(2))  # the soft arg-max's sharpness, and its toll
        self.hidden, self.gates = _linear(_N_SEEN, width), _linear(width, 5, 0.01)

    def forward(self, blocks: Tensor) -> tuple[Tensor, Tensor]:
        """(N, 2) offsets in metres, and (N, width) what it has seen."""
        shares, middle = blocks[:, LOCAL.map : LOCAL.radar], len(self.cells_m) // 2
        counts = LOCAL.map_half_count * shares / (1 - shares).clamp(min=1e-3)
        heights = counts @ torch.tensordot(self.filters[0], self.knots, 1)
        top = heights.abs().amax(dim=1, keepdim=True).detach()
        toll = self.focus[1] * self.cells_m.norm(dim=1) / 20
        weights = torch.softmax(heights * (4 * (4 * self.focus[0]).exp() / (top + 1)) - toll, 1)
        peak_m = weights @ self.cells_m
        around = (self.filters[1] @ self.knots[:, middle])[:, None] * self.cells_m
        total = counts @ self.knots[_KNOTS // 2, middle, :, None]
        slope_m = 10 * (counts @ around) / (total + 2)

        radar = blocks[:, LOCAL.radar : LOCAL.size].reshape(len(blocks), -1, LOCAL.sectors)
        others = blocks[:, LOCAL.neighbours : LOCAL.map].reshape(
            len(blocks), LOCAL.n_neighbours, -1
        )
        others_m = 100 * (others[..., :2] * others[..., 2:3] ** 4).sum(dim=1)
        rings_m = 20 * (radar.square() @ self.bearings)
        distance_m = peak_m.detach().norm(dim=1, keepdim=True)
        here = heights[:, middle, None]
        seen = [
            top / (top + 1),
            here / (top + 0.2),
            distance_m / (distance_m + 20),
            others[:, 0, 2:3],
        ]
        hidden = self.hidden(2 * torch.cat([blocks[:, : LOCAL.charge], *seen], dim=1) - 1).relu()
        vectors_m = torch.stack(
            [peak_m, slope_m, others_m, rings_m[:, 0], rings_m[:, 1:].sum(1)], 1
        )
        gates = self.gates(hidden)[..., None]
        return peak_m + slope_m + (gates * vectors_m).sum(dim=1), hidden


class MapNetwork(nn.Module):
    """Reads the local view alone, and has one velocity to choose."""

    def __init__(self, width: int = 32) -> None:
        super().__init__()
        self.reader, self.climb = MapReader(width), _linear(width, 1, 0.01)
        self.critic = nn.Sequential(_linear(width, width), nn.ReLU(), _linear(width, 1, 0.1))

    def forward(self, blocks: Tensor) -> Choice:
        offsets_m, seen = self.reader(blocks)
        velocities = _velocities(offsets_m / LOCAL.map_cell_m, self.climb(seen))[:, None]
        return Choice(blocks.new_zeros(len(blocks), 1), velocities, self.critic(seen)[:, 0])

    def obeys(self, blocks: Tensor) -> Tensor:
        """(N,) whether each UAV will follow its action."""
        return blocks[:, LOCAL.charge] > 0


class SitesNetwork(nn.Module):
    """Scores every place with one small network, pools them, and scores them again.

    A place's velocity leads straight there, or to a learned point beside it. With ``reads_map``,
    the place "here" is where a ``MapReader`` points.
    """

    def __init__(self, width: int = 48, reads_map: bool = False) -> None:
        super().__init__()
        self.reader = MapReader(width) if reads_map else None
        n_own = places.N_OWN + width * reads_map
        self.first, self.own = _linear(places.N_FACTS, width, 1), _linear(n_own, width, 0.7, False)
        self.pooled = _linear(2 * width + n_own, 2 * width)
        self.second, self.context = _linear(width, width), _linear(2 * width, width, 1, False)
        self.heads = _linear(width, 2 + places.N_VECTORS, 0.01)
        self.critic = nn.Sequential(
            _linear(3 * width + n_own, 2 * width), nn.ReLU(), _linear(2 * width, 1, 0.1)
        )

    def forward(self, blocks: Tensor) -> Choice:
        *described, counts = places.describe(np.ascontiguousarray(blocks.numpy(force=True)))
        facts, vectors_m, own, reach_m = (torch.from_numpy(a).to(blocks.device) for a in described)
        offsets_m = vectors_m[:, :, 0]
        if self.reader is not None:
            here_m, seen = self.reader(blocks)
            offsets_m = torch.cat([here_m[:, None], offsets_m[:, 1:]], dim=1)
            own = torch.cat([own, seen], dim=1)
        heads, values = self._by_size(facts, own, counts)
        if self.reader is None:
            offsets_m = offsets_m + (heads[..., 2:, None] * vectors_m[:, :, 1:]).sum(dim=2)
        logits = 3 * heads[..., 0] + 1e4 * (facts[..., places.REAL] - 1)
        return Choice(
            logits, _velocities(offsets_m / reach_m[:, None, None], heads[..., 1:2]), values
        )

    def obeys(self, blocks: Tensor) -> Tensor:
        """(N,) whether each UAV will follow its action."""
        return (blocks[:, LOCAL.charge] > 0) & (blocks[:, _NOT_OBEYING].sum(dim=1) == 0)

    def _by_size(self, facts: Tensor, own: Tensor, counts: np.ndarray) -> tuple[Tensor, Tensor]:
        """Blocks with fewer places go through apart, which saves the work on their padding."""
        if counts.min() == facts.shape[1]:
            return self._score(facts, own)
        heads = facts.new_zeros(*facts.shape[:2], self.heads.out_features)
        values = facts.new_zeros(len(facts))
        for count in np.unique(counts):
            rows = torch.from_numpy(np.flatnonzero(counts == count))
            heads[rows, :count], values[rows] = self._score(facts[rows, :count], own[rows])
        return heads, values

    def _score(self, facts: Tensor, own: Tensor) -> tuple[Tensor, Tensor]:
        real = facts[..., places.REAL, None]
        shares = (real / real.sum(dim=1, keepdim=True)).mT
        first = (self.first(facts) + self.own(own)[:, None]).relu_()
        pools = [(shares @ first)[:, 0], first.amax(dim=1), own]
        context = self.pooled(torch.cat(pools, dim=1)).relu_()
        second = (self.second(first) + self.context(context)[:, None]).relu_()
        heads = self.heads(second)
        likely = torch.softmax(3 * heads[..., :1].detach() + 1e4 * (real - 1), dim=1).mT
        return heads, self.critic(torch.cat([(likely @ second)[:, 0], context, own], dim=1))[:, 0]


def best_velocities(choice: Choice) -> Tensor:
    """(N, 3) the likeliest."""
    return choice.velocities[torch.arange(len(choice.logits)), choice.logits.argmax(dim=1)]


NETWORKS: dict[str, type[MapNetwork | SitesNetwork]] = {"map": MapNetwork, "sites": SitesNetwork}
