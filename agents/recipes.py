"""The hyperparameters of each algorithm. Those that ``Recipe`` does not name go to SB3."""

from typing import Annotated, Any, Literal

from gymnasium import spaces
from pydantic import BaseModel, ConfigDict, Field, PositiveFloat, PositiveInt, ValidationError

from hapuav_gym.common import InputError
from hapuav_gym.envs import Task

from .first_networks.perceptron import DEFAULT_CUES, Cues
from .networks import LEARNED, Kind
from .parts import has_own_reward

Algo = Literal["ppo", "sac", "td3", "a2c", "dqn"]


class Recipe(BaseModel):
    """How one algorithm is trained. docs/training.md explains each value."""

    model_config = ConfigDict(frozen=True, extra="allow", allow_inf_nan=False)

    n_worlds: PositiveInt
    episode_steps: PositiveInt = 15
    net_arch: tuple[PositiveInt, ...] = (64, 64)
    activation: Literal["relu", "tanh"] = "relu"
    cues: Cues = DEFAULT_CUES
    learning_rate: PositiveFloat
    final_learning_rate: Annotated[float, Field(ge=0)] = 0.0
    noise: PositiveFloat = 0.3
    credit: Literal["change", "move", "progress", "delivery", "reward"] = "change"
    team_share: Annotated[float, Field(ge=0, le=1)] = 0.0
    future: Annotated[float, Field(ge=1)] = 2.5
    width: Annotated[int, Field(ge=1, le=512)] = 48
    reads_map: bool = False
    reads_queues: bool = False
    stride: PositiveInt = 1
    reward_scale: PositiveFloat = 0.05
    validation_layouts: PositiveInt = 32
    validations: PositiveInt = 20

    @property
    def sb3_arguments(self) -> dict[str, Any]:
        """The keyword arguments that go to the algorithm as they are."""
        return dict(self.model_extra or {})


_OFF_POLICY = {
    "n_worlds": 16,
    "learning_rate": 1e-3,
    "final_learning_rate": 1e-4,
    "gamma": 0.9,
    "batch_size": 256,
    "buffer_size": 300_000,
    "learning_starts": 5_000,
    "train_freq": 1,
    "gradient_steps": 2,
    "tau": 0.02,
}
RECIPES: dict[str, dict[str, Any]] = {
    "ppo": {
        "n_worlds": 128,
        "learning_rate": 2e-3,
        "gamma": 0.99,
        "gae_lambda": 1.0,
        "n_steps": 15,
        "batch_size": 1920,
        "n_epochs": 3,
        "clip_range": 0.2,
        "ent_coef": 0.0,
    },
    "sac": {**_OFF_POLICY, "ent_coef": "auto_0.01"},
    "td3": {**_OFF_POLICY, "noise": 0.2},
}

# Where users move, later rewards are mostly their doing, so a short horizon learns faster. And one
# episode says more of an agent, while its baselines take longer.
_MOVING = {"gamma": 0.6, "credit": "move", "cues": 11, "validation_layouts": 8}
_MOVING_PPO = {"gae_lambda": 0.8, "noise": 0.35, "batch_size": 4800}

# Where the objective looks back, UAVs follow a schedule over the whole episode.
_SCHEDULE = {"credit": "progress", "reward_scale": 20.0, "gamma": 0.97, "validation_layouts": 16}
_SCHEDULE_PPO = {"gae_lambda": 0.85, "n_steps": 30}

_QUEUES = {"credit": "delivery", "reward_scale": 0.2, "team_share": 0.5, "gamma": 0.95, "stride": 1}

_MAP = {"width": 32, "learning_rate": 4e-3, "n_epochs": 1, "batch_size": 800, "noise": 0.2}
_SITES = {"n_steps": 30, "gae_lambda": 0.85, "n_epochs": 1, "max_grad_norm": 1.0, "width": 32}
_SITES_SCHEDULE = {
    "n_worlds": 32,
    "learning_rate": 3e-3,
    "batch_size": 480,
    "noise": 0.25,
    "ent_coef": 0.01,
}
_SITES_THROUGHPUT = {
    "n_worlds": 48,
    "reads_map": True,
    "stride": 4,
    "credit": "change",
    "gamma": 0.95,
    "learning_rate": 3e-3,
    "batch_size": 600,
    "noise": 0.1,
    "ent_coef": 0.005,
}

# The environment's reward is a level, not a change, so a long horizon mostly adds noise.
_ON_REWARD = {"credit": "reward", "reward_scale": 1.0, "stride": 1, "gamma": 0.9}

_MLP = {"credit": "reward", "reward_scale": 1.0, "gamma": 0.95}
_MLP_ON_POLICY = {"n_worlds": 64, "learning_rate": 1e-3, "activation": "tanh", "noise": 0.37}
MLP_RECIPES: dict[str, dict[str, Any]] = {
    "ppo": {**_MLP_ON_POLICY, "n_steps": 64, "batch_size": 1024, "n_epochs": 4, "gae_lambda": 0.9},
    "a2c": {**_MLP_ON_POLICY, "n_steps": 8, "gae_lambda": 0.9, "normalize_advantage": True},
    "dqn": {
        "n_worlds": 16,
        "learning_rate": 5e-4,
        "final_learning_rate": 1e-4,
        "batch_size": 256,
        "buffer_size": 100_000,
        "learning_starts": 5_000,
        "train_freq": 1,
        "n_steps": 4,
        "target_update_interval": 4_000,
        "exploration_fraction": 0.3,
    },
    "sac": {**RECIPES["sac"], "buffer_size": 100_000},
    "td3": {**RECIPES["td3"], "buffer_size": 100_000},
}


def recipe_for(algo: Algo, network: Kind, task: Task, overrides: dict[str, Any]) -> Recipe:
    """The recipe for this algorithm, network and task, with a user's values on top."""
    values = _mlp_values(algo, task) if network == "mlp" else _uav_values(algo, network, task)
    if values.get("credit") == "reward" and overrides.get("credit", "reward") != "reward":
        raise InputError(
            f"credit={overrides['credit']} would replace the reward that this run learns from; "
            "leave it out"
        )
    values |= overrides
    for name in overrides:
        if not _has_effect(name, algo, network, values.get("credit")):
            raise InputError(
                f"the hyperparameter {name} has no effect with this algorithm, network and credit"
            )
    try:
        return Recipe(**values)
    except ValidationError as error:
        name = str(error.errors()[0]["loc"][0])
        raise wrong_value(name, values[name], error) from None


def _mlp_values(algo: Algo, task: Task) -> dict[str, Any]:
    values = _MLP | MLP_RECIPES[algo]
    if task.scenario.action == "continuous":  # A velocity's effect is soon overtaken by later ones.
        values["gamma"] = 0.9
    # The layouts on which our networks are validated, so that the curves compare.
    if task.users_move:
        values["validation_layouts"] = _MOVING["validation_layouts"]
    if task.objective.looks_back:
        values["validation_layouts"] = _SCHEDULE["validation_layouts"]
    with task.make() as env:
        if algo == "dqn" and isinstance(env.observation_space, spaces.Dict):
            values["n_steps"] = 1  # SB3 has no n-step returns for dicts.
    return values


def _uav_values(algo: Algo, network: Kind, task: Task) -> dict[str, Any]:
    """Our credits pay for throughput, fairness or delivery. For all else the reward itself pays."""
    is_ppo, looks_back = algo == "ppo", task.objective.looks_back
    values = dict(RECIPES[algo])
    if task.users_move:
        values |= _MOVING | (_MOVING_PPO if is_ppo else {})
    if looks_back:
        values |= _SCHEDULE | (_SCHEDULE_PPO if is_ppo else {})
    if network == "map":
        values |= _MAP
    if network == "sites":
        values |= _SITES | (_SITES_SCHEDULE if looks_back else _SITES_THROUGHPUT)
    serves_queues = task.scenario.has_traffic and not task.objective.counts_data_so_far
    if serves_queues:
        values |= _QUEUES | {"reads_queues": network == "sites"}
    if has_own_reward(task.scenario) or (task.objective.bound is None and not serves_queues):
        values |= _ON_REWARD | ({"gae_lambda": 0.85} if is_ppo else {})
        if looks_back:  # The next site may be many steps away.
            values["gamma"] = _SCHEDULE["gamma"]
    return values


def _has_effect(name: str, algo: Algo, network: Kind, credit: Any) -> bool:
    if name == "width":
        return network in LEARNED
    if name in ("net_arch", "activation"):
        return network not in LEARNED
    if name in ("reads_map", "reads_queues", "stride"):
        return network == "sites"
    if name == "team_share":
        return credit in ("progress", "delivery")
    if name == "future":
        return bool(credit == "progress")
    if name in ("reward_scale", "episode_steps"):
        return bool(credit != "reward")
    if name == "cues":
        return network != "mlp"
    if name == "noise":
        return algo != "dqn"
    return True


def wrong_value(name: str, value: Any, error: ValidationError) -> InputError:
    """Pydantic's first complaint about a hyperparameter, as one line."""
    reason = error.errors()[0]["msg"].removeprefix("Input ")
    return InputError(f"the hyperparameter {name}={value!r} {reason}")
