"""The hyperparameters of each algorithm. Those that ``Recipe`` does not name go to SB3."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, PositiveFloat, PositiveInt, ValidationError

from hapuav_gym.common import InputError
from hapuav_gym.envs import Task

from .networks import DEFAULT_CUES, LEARNED, Cues, Kind

Algo = Literal["ppo", "sac", "td3"]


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
    credit: Literal["change", "move", "progress"] = "change"
    team_share: Annotated[float, Field(ge=0, le=1)] = 0.0
    future: Annotated[float, Field(ge=1)] = 2.5
    width: Annotated[int, Field(ge=1, le=512)] = 48
    reads_map: bool = False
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


_FAIR = {"credit": "progress", "reward_scale": 20.0, "gamma": 0.97, "validation_layouts": 16}
_MAP = {"width": 32, "learning_rate": 4e-3, "n_epochs": 1, "batch_size": 800, "noise": 0.2}
_SITES = {"n_steps": 30, "gae_lambda": 0.85, "n_epochs": 1, "max_grad_norm": 1.0, "width": 32}
_SITES_FAIR = {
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


def recipe_for(algo: Algo, network: Kind, task: Task, overrides: dict[str, Any]) -> Recipe:
    """The recipe for this algorithm, network and task, with a user's values on top."""
    fair = task.scenario.objective == "fair"
    if network in LEARNED and algo != "ppo":
        raise InputError(f"the network {network} learns by ppo; give {algo} --network plain")
    values: dict[str, Any] = dict(RECIPES[algo])
    if task.users_move:
        values |= _MOVING | (_MOVING_PPO if algo == "ppo" else {})
    if fair:
        values |= _FAIR | ({"gae_lambda": 0.85, "n_steps": 30} if algo == "ppo" else {})
    if network == "map":
        values |= _MAP
    if network == "sites":
        values |= _SITES | (_SITES_FAIR if fair else _SITES_THROUGHPUT)
    readers = {
        "width": network in LEARNED,
        "reads_map": network == "sites",
        "stride": network == "sites",
        **dict.fromkeys(("net_arch", "activation"), network not in LEARNED),
        **dict.fromkeys(("team_share", "future"), (values | overrides).get("credit") == "progress"),
    }
    for name in overrides.keys() & readers.keys():
        if not readers[name]:
            raise InputError(
                f"the hyperparameter {name} has no effect with this network and credit"
            )
    values |= overrides
    try:
        return Recipe(**values)
    except ValidationError as error:
        name = str(error.errors()[0]["loc"][0])
        raise wrong_value(name, values[name], error) from None


def wrong_value(name: str, value: Any, error: ValidationError) -> InputError:
    """Pydantic's first complaint about a hyperparameter, as one line."""
    reason = error.errors()[0]["msg"].removeprefix("Input ")
    return InputError(f"the hyperparameter {name}={value!r} {reason}")
