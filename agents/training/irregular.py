"""Generated users as irregular as real ones: many on one spot, some along streets, others alone."""

from typing import Any

import numpy as np

from hapuav_gym import Scenario
from hapuav_gym.common import Floats, Keys
from hapuav_gym.simulation import Layout, Population, group_centres_m, polar


class Irregular(Population):
    """Each episode has its own mix. As for given users, sites and starts come from K-means."""

    def __init__(self, s: Scenario) -> None:
        super().__init__(s)
        self.move, self.in_crowds = True, False

    def layout(self, keys: Keys) -> Layout:
        s = self.s
        ground_m = np.array([_draw(np.random.default_rng(int(key)), s.n_users) for key in keys])
        users = np.insert(ground_m, 2, s.user_height_min_m, axis=2)
        area_m = np.abs(ground_m).max(axis=(1, 2), initial=s.area_half_width_m)
        labels = np.zeros(users.shape[:2], np.int64)
        return Layout(users, labels, group_centres_m(users, s.n_uavs), area_m)

    def mobility(self, layout: Layout, keys: Keys) -> Any:
        draws = np.array(
            [np.random.default_rng([1, int(k)]).random((3, self.s.n_users)) for k in keys]
        )
        walks = draws[:, 0] < 0.6 * draws[:, 0, :1] ** 2  # Some layouts have many who walk.
        velocity_mps = polar(walks * (0.5 + 1.5 * draws[:, 1]), draws[:, 2])
        return _Straight(velocity_mps.swapaxes(1, 2) * self.s.step_s)


class _Straight:
    def __init__(self, strides_m: Floats) -> None:
        self.memory = (strides_m,)

    def advance(self, users: Any) -> None:
        users.positions_m[:, :2] += self.memory[0]


def _draw(rng: np.random.Generator, n_users: int) -> Floats:
    """(U, 2) metres: groups of very unequal size, width and length, and some users anywhere."""
    count, half_width_m = rng.integers(3, 25), rng.uniform(250, 1100, 2)
    centres_m = rng.uniform(-1, 1, (count, 2)) * half_width_m
    centres_m *= rng.uniform(0.3, 1, (count, 1)) ** rng.uniform(0, 1.5)  # denser in the middle
    widths_m = np.exp(rng.uniform(0, np.log(80), count))
    along = polar(
        widths_m * np.exp(rng.uniform(0, 2, count) * (rng.random(count) < 0.3)), rng.random(count)
    )
    group = rng.choice(count, n_users, p=rng.dirichlet(np.full(count, rng.uniform(0.4, 2))))
    points_m = centres_m[group] + widths_m[group, None] * rng.normal(size=(n_users, 2))
    points_m += along[group] * rng.uniform(-1, 1, (n_users, 1))
    alone = rng.random(n_users) < rng.uniform(0, 0.9) ** 2
    points_m[alone] = (rng.uniform(-1, 1, (n_users, 2)) * half_width_m)[alone]
    return np.asarray(points_m)
