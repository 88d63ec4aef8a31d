"""Credit assignment: what each UAV is paid while one of our networks trains."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from hapuav_gym.common import Floats
from hapuav_gym.envs import uav_rewards, worlds_behind
from hapuav_gym.simulation import Batch, Worlds

from ..recipes import Recipe

_FULL_BIT_PER_HZ = 7.0


class Credit(ABC):
    """Pays each UAV of a batch of worlds, or each world's fleet as one team."""

    def restart(self) -> None:  # noqa: B027
        """Some episodes have just begun."""

    def before_step(self) -> None:  # noqa: B027
        """The UAVs are about to move."""

    @abstractmethod
    def rewards(self, env_rewards: Floats) -> Floats:
        """(B, M), or (B, 1) for a team, for the step that gave these (B,) rewards."""


class EnvironmentReward(Credit):
    """The environment's reward. Each UAV gets its own entry if there is one, or else the whole."""

    def __init__(self, envs: Any, team: bool) -> None:
        self._envs, self._team = envs, team

    def rewards(self, env_rewards: Floats) -> Floats:
        if self._team:
            return env_rewards[:, None]
        own_entries = uav_rewards(self._envs)
        if own_entries is not None:
            return np.array(own_entries)
        return env_rewards[:, None].repeat(self._envs.scenario.n_uavs, axis=1)


class Change(Credit):
    """The change in what a UAV adds to the throughput, in bit/s/Hz; or in the total, for a team.

    Up to a constant and a factor, the discounted sum of the changes is that of the values, so the
    best policy stays the same. But a good move pays at once.
    """

    def __init__(self, worlds: Worlds, team: bool) -> None:
        self._worlds, self._team = worlds, team

    def restart(self) -> None:
        self._before = self._worth()

    def rewards(self, env_rewards: Floats) -> Floats:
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

    def rewards(self, env_rewards: Floats) -> Floats:
        gained_mbps = self._worlds.lost_mbps(*self._staying)
        return super().rewards(env_rewards) + self._in_bits(gained_mbps)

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

    def rewards(self, env_rewards: Floats) -> Floats:
        worlds, state = self._worlds, self._worlds.state
        users, fleet, service = state.users, state.fleet, state.service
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


class Delivery(Credit):
    """The data that would not have been sent without a UAV, as a share of the most that one sends.

    This is a difference reward: a UAV pays for its interference, and earns nothing for users whom
    another could have served. It is mixed with the fleet's mean, so that a UAV does not take the
    work that another would do a little later.
    """

    def __init__(self, worlds: Worlds, team: bool, team_share: float) -> None:
        self._worlds, self._team, self._team_share = worlds, team, team_share

    def rewards(self, env_rewards: Floats) -> Floats:
        worlds = self._worlds
        mean = self._as_share(self._fleet_mbps()[:, None] / worlds.scenario.n_uavs)
        if self._team:
            return mean
        own = self._as_share(worlds.contributions())
        return own + self._team_share * (mean - own)

    def _fleet_mbps(self) -> Floats:
        """(B,) what the fleet adds to the HAP's throughput, less any cost of energy."""
        worlds, state = self._worlds, self._worlds.state
        hap_only_mbps = Batch([worlds]).hap_only_mbps
        sent_mbps = worlds.objective.value_mbps(state.users, state.service)
        return worlds.objective.reward(sent_mbps - hap_only_mbps, state.fleet.total_power_w)

    def _as_share(self, mbps: Floats) -> Floats:
        """Less a half, so that it lies around zero."""
        band_mhz = self._worlds.scenario.uav_capacity * self._worlds.state.users.relay_mhz[:, None]
        return mbps / (_FULL_BIT_PER_HZ * band_mhz) - 0.5


def make_credit(envs: Any, recipe: Recipe, team: bool, steps: int) -> Credit:
    """The recipe's credit, for a vector environment with episodes of so many steps."""
    (worlds,) = worlds_behind(envs)
    if recipe.credit == "reward":
        return EnvironmentReward(envs, team)
    if recipe.credit == "delivery":
        return Delivery(worlds, team, recipe.team_share)
    if recipe.credit == "progress":
        return Progress(worlds, team, recipe, steps)
    return Move(worlds, team) if recipe.credit == "move" and not team else Change(worlds, team)
