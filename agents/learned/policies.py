"""The two networks as Stable-Baselines3 policies, for one UAV's block or a whole observation."""

import math
from typing import Any, ClassVar

import torch
from gymnasium import spaces
from stable_baselines3.common.distributions import Distribution
from stable_baselines3.common.policies import ActorCriticPolicy
from stable_baselines3.common.type_aliases import PyTorchObs, Schedule
from torch import Tensor, nn

from hapuav_gym.common import InputError
from hapuav_gym.envs import LOCAL_VIEW, SITE_VIEW

from .modules import NETWORKS, Choice, best_velocities


class _Mixture(Distribution):
    """Each UAV draws one of its velocities and adds normal noise. An action joins those of all.

    A UAV that will ignore its action adds nothing to the log-probability, and so no noise to the
    gradient.
    """

    def __init__(self, choice: Choice, log_std: Tensor, obeys: Tensor, n_uavs: int) -> None:
        self._choice, self._obeys, self._n_uavs = choice, obeys, n_uavs
        self._log_std, self._log_shares = log_std[[0, 0, 1]], choice.logits.log_softmax(dim=1)

    def log_prob(self, actions: Tensor) -> Tensor:
        scores = (actions.reshape(-1, 1, 3) - self._choice.velocities) * (-self._log_std).exp()
        each = (self._log_shares - scores.square() @ scores.new_full((3,), 0.5)).logsumexp(dim=1)
        return self._joint(each - self._log_std.sum() - 1.5 * math.log(2 * math.pi))

    def entropy(self) -> Tensor:
        """That of the choice alone."""
        return self._joint(-(self._log_shares.exp() * self._log_shares).sum(dim=1))

    def sample(self) -> Tensor:
        gumbel = -(-torch.rand_like(self._log_shares).clamp(min=1e-20).log()).log()
        drawn = best_velocities(self._choice._replace(logits=self._log_shares + gumbel))
        return (drawn + torch.randn_like(drawn) * self._log_std.exp()).reshape(-1, 3 * self._n_uavs)

    def mode(self) -> Tensor:
        return best_velocities(self._choice).reshape(-1, 3 * self._n_uavs)

    def _joint(self, each: Tensor) -> Tensor:
        return (each * self._obeys).reshape(-1, self._n_uavs).sum(dim=1)

    def _made_whole(self, *_: Any, **__: Any) -> Any:
        raise TypeError("the policy makes this distribution whole; call its get_distribution")

    proba_distribution = proba_distribution_net = _made_whole
    actions_from_params = log_prob_from_params = _made_whole


class _UavPolicy(ActorCriticPolicy):
    """One set of weights for every UAV. ``policy_kwargs`` may hold ``log_std_init``, and
    ``options``, the network's own arguments."""

    kind: ClassVar[str]

    def __init__(
        self,
        observation_space: spaces.Space[Any],
        action_space: spaces.Space[Any],
        lr_schedule: Schedule,
        *,
        options: dict[str, Any] | None = None,
        log_std_init: float = math.log(0.3),
        use_sde: bool = False,
        optimizer_class: type[torch.optim.Optimizer] = torch.optim.Adam,
        optimizer_kwargs: dict[str, Any] | None = None,
    ) -> None:
        self._options = options or {}
        self._n_uavs = self._count_uavs(observation_space, action_space)
        if use_sde:
            raise InputError(f"{type(self).__name__} draws its own noise; leave out use_sde")
        super().__init__(
            observation_space,
            action_space,
            lr_schedule,
            log_std_init=log_std_init,
            optimizer_class=optimizer_class,
            optimizer_kwargs=optimizer_kwargs,
        )

    def _count_uavs(self, observations: spaces.Space[Any], actions: spaces.Space[Any]) -> int:
        name = type(self).__name__
        if not (isinstance(observations, spaces.Box) and isinstance(actions, spaces.Box)):
            raise InputError(f"{name} needs action='continuous', and an observation of blocks")
        n_uavs = max(actions.shape[0] // 3, 1)
        size, rest = divmod(observations.shape[-1], n_uavs)
        has_sites = (
            size > SITE_VIEW.first_entry
            and not (size - SITE_VIEW.first_entry) % SITE_VIEW.entry_size
        )
        if rest or not (has_sites or (self.kind == "map" and size == LOCAL_VIEW.size)):
            needed = "observation='sites'" if self.kind == "sites" else "the default observation"
            raise InputError(f"{name} needs {needed}, unwrapped; not one of {observations.shape}")
        return n_uavs

    def _build(self, lr_schedule: Schedule) -> None:
        self.network = NETWORKS[self.kind](**self._options)
        self.log_std = nn.Parameter(torch.full((2,), self.log_std_init))  # level, and climb
        rate: dict[str, Any] = {"lr": lr_schedule(1)}
        self.optimizer = self.optimizer_class(self.parameters(), **rate, **self.optimizer_kwargs)

    def _get_constructor_parameters(self) -> dict[str, Any]:
        kept = ("observation_space", "action_space", "lr_schedule", "log_std_init")
        found = super()._get_constructor_parameters()
        return {name: found[name] for name in kept} | {"options": self._options}

    def _distribution_and_values(self, obs: PyTorchObs) -> tuple[_Mixture, Tensor]:
        assert isinstance(obs, Tensor)
        blocks = obs.float().reshape(len(obs) * self._n_uavs, -1)
        choice = self.network(blocks)
        # Left alone, the noise would fade until only the choice among places still explores.
        log_std = self.log_std.clamp(min=self.log_std_init - math.log(2))
        values = choice.values.reshape(len(obs), -1).mean(dim=1, keepdim=True)
        return _Mixture(choice, log_std, self.network.obeys(blocks), self._n_uavs), values

    def forward(self, obs: Tensor, deterministic: bool = False) -> tuple[Tensor, Tensor, Tensor]:
        distribution, values = self._distribution_and_values(obs)
        actions = distribution.get_actions(deterministic)
        return actions, values, distribution.log_prob(actions)

    def evaluate_actions(self, obs: PyTorchObs, actions: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        distribution, values = self._distribution_and_values(obs)
        return values, distribution.log_prob(actions), distribution.entropy()

    def get_distribution(self, obs: PyTorchObs) -> Distribution:
        return self._distribution_and_values(obs)[0]

    def predict_values(self, obs: PyTorchObs) -> Tensor:
        return self._distribution_and_values(obs)[1]


class MapPolicy(_UavPolicy):
    """A policy for PPO that steers each UAV by a convolution over its map of nearby users.

    Pass the class itself, as in ``PPO(MapPolicy, env, policy_kwargs={"options": {"width": 32}})``.
    It needs continuous actions, and the observation ``local`` or ``sites``.

    Args:
        options: In ``policy_kwargs``. Its one key is ``width``, the size of the layers.
        log_std_init: In ``policy_kwargs``. The log of the exploration noise at the start.
    """

    kind = "map"


class SitesPolicy(_UavPolicy):
    """A policy for PPO in which each UAV picks a site or a pad, and flies there.

    Pass the class itself, as in ``PPO(SitesPolicy, env)``. It needs continuous actions, and
    ``observation="sites"``.

    Args:
        options: In ``policy_kwargs``. ``width`` is the size of the layers. With ``reads_map``, it
            also reads the map of nearby users. With ``reads_queues``, for traffic, it reads the
            sites' backlogs and arrivals in place of the data that they have had.
        log_std_init: In ``policy_kwargs``. The log of the exploration noise at the start.
    """

    kind = "sites"
