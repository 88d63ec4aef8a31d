"""What each UAV is paid in training. Evaluation uses the environment's own reward."""

import numpy as np

from hapuav_gym.common import Floats
from hapuav_gym.simulation import Worlds

from .recipes import Recipe


class Change:
    """The change in what a UAV adds to the throughput, in bit/s/Hz; or in the total, for a team.

    Up to a constant and a factor, the discounted sum of the changes is that of the values, so the
    best policy stays the same. But a good move pays at once.
    """

    def __init__(self, worlds: Worlds, team: bool) -> None:
        self._worlds, self._team = worlds, team

    def restart(self) -> None:
        """Some episodes have just begun."""
        self._before = self._worth()

    def before_step(self) -> None:
        """The UAVs are about to move."""

    def rewards(self) -> Floats:
        """(B, M), or (B, 1) for a team, for the step just taken."""
        before, self._before = self._before, self._worth()
        return self._in_bits(self._before - before)

    def _in_bits(self, mbps: Floats) -> Floats:
        return mbps / self._worlds.state.users.relay_mhz[:, None]

    def _worth(self) -> Floats:
        worlds, state = self._worlds, self._worlds.state
        if not self._team:
            return worlds.contributions()
        value_mbps = worlds.objective.value_mbps(state.users, state.service).copy()
        return worlds.objective.reward(value_mbps, state.fleet.total_power_w)[:, None]


class Move(Change):
    """What a UAV's move gained over staying, for the same users, fleet and fading. That leaves out
    the noise of all else that moves."""

    def before_step(self) -> None:
        fleet = self._worlds.state.fleet
        self._staying = (fleet.positions_m.copy(), fleet.in_service.copy())

    def rewards(self) -> Floats:
        return super().rewards() + self._in_bits(self._worlds.lost_mbps(*self._staying))

    def _worth(self) -> Floats:
        power_w = self._worlds.state.fleet.power_w
        return self._worlds.objective.reward(np.zeros_like(power_w), power_w)


class Progress(Change):
    """The rise in the users' mean log of the data that they have had and can still expect.

    At the end nothing more is expected, so an episode's rewards add up to the log of its fair
    throughput, less a constant. A UAV gets its own users' part, mixed with the fleet's mean.
    """

    def __init__(self, worlds: Worlds, team: bool, recipe: Recipe, steps: int) -> None:
        super().__init__(worlds, team)
        self._steps, self._future = steps, recipe.future
        self._team_share = 1.0 if team else recipe.team_share

    def rewards(self) -> Floats:
        worlds, (users, _, fleet, _, service, *_) = self._worlds, self._worlds.state
        s, expected_mbit = worlds.scenario, self._expected_mbit()
        before, self._before = self._before, np.log(expected_mbit).mean(axis=1, keepdims=True)
        given_mbit = (service.rates_mbps - users.direct_mbps) * s.step_s
        rises = -np.log1p(-np.minimum(given_mbit / expected_mbit, 0.999))
        slots = np.arange(worlds.n_worlds)[:, None] * s.n_uavs + np.maximum(service.serving, 0)
        sums = np.bincount(slots.ravel(), rises.ravel(), fleet.power_w.size)
        own = sums.reshape(-1, s.n_uavs) * s.n_uavs / s.n_users
        rewards = self._before - before + (1 - self._team_share) * (own - own.mean(axis=1)[:, None])
        if s.energy_weight_mbps_per_w:  # as a share of the episode's fair throughput
            fair_mbps = s.n_users * np.exp(self._before) / (self._steps * s.step_s)
            cost_mbps = s.energy_weight_mbps_per_w * fleet.total_power_w[:, None] / self._steps
            rewards -= cost_mbps / fair_mbps
        return np.asarray(rewards[:, :1] if self._team else rewards)

    def _worth(self) -> Floats:
        return np.asarray(np.log(self._expected_mbit()).mean(axis=1, keepdims=True))

    def _expected_mbit(self) -> Floats:
        """Those who come and go count as if the HAP had served them while they were away."""
        worlds, users = self._worlds, self._worlds.state.users
        steps = self._future * (self._steps - users.steps[:, None]) + users.missed
        rates_mbps = worlds.radio.bands.direct_mhz if users.tracked else users.direct_mbps
        return np.asarray(worlds.data_mbit() + steps * worlds.scenario.step_s * rates_mbps + 1e-9)


def make_credit(worlds: Worlds, recipe: Recipe, team: bool, steps: int) -> Change:
    """The recipe's. A ``team`` is paid as one."""
    if recipe.credit == "progress":
        return Progress(worlds, team, recipe, steps)
    return Move(worlds, team) if recipe.credit == "move" and not team else Change(worlds, team)
