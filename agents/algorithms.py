"""Stable-Baselines3's models: building one from a recipe, and taking its actor out."""

import inspect
import math
import warnings
from collections.abc import Callable
from typing import Annotated, Any

import numpy as np
from pydantic import ConfigDict, Field, PositiveInt, TypeAdapter, ValidationError
from stable_baselines3 import PPO, SAC, TD3
from stable_baselines3.common.logger import Logger
from stable_baselines3.common.noise import NormalActionNoise
from stable_baselines3.common.vec_env import VecEnv
from torch import nn

from hapuav_gym.common import InputError, check_memory, did_you_mean

from .actor import Arrays
from .learned.actor import weights_of
from .learned.policies import MapPolicy, SitesPolicy
from .networks import LEARNED, Kind
from .recipes import Algo, Recipe, wrong_value

_CLASSES: dict[str, Any] = {"ppo": PPO, "sac": SAC, "td3": TD3}
_POLICIES = {"map": MapPolicy, "sites": SitesPolicy}
_ADAM = {"eps": 1e-5, "fused": True}
_OURS = ("policy", "env", "seed", "tensorboard_log", "verbose", "action_noise", "_init_setup_model")
_RANGES: dict[str, Any] = {
    **dict.fromkeys(("gamma", "gae_lambda", "tau"), Annotated[float, Field(ge=0, le=1)]),
    **dict.fromkeys(("n_steps", "n_epochs", "batch_size", "buffer_size"), PositiveInt),
    **dict.fromkeys(("train_freq", "policy_delay", "target_update_interval"), PositiveInt),
}
_ANY_CLASS = ConfigDict(arbitrary_types_allowed=True, allow_inf_nan=False)
_OFF_POLICY_STEPS = 25


def _checked_arguments(algo: Algo, recipe: Recipe) -> dict[str, Any]:
    """The recipe's arguments for SB3, if the algorithm has them and their types fit."""
    parameters = inspect.signature(_CLASSES[algo]).parameters
    valid, arguments = [name for name in parameters if name not in _OURS], {}
    for name, value in recipe.sb3_arguments.items():
        if name not in valid:
            hint = did_you_mean(name, [*valid, *Recipe.model_fields])
            raise InputError(f"{algo} has no hyperparameter {name!r} to set; {hint}")
        kind = _RANGES.get(name, parameters[name].annotation)
        try:
            arguments[name] = TypeAdapter(kind, config=_ANY_CLASS).validate_python(value)
        except ValidationError as error:
            raise wrong_value(name, value, error) from None
    return arguments


def network_options(kind: Kind, recipe: Recipe) -> dict[str, Any]:
    """The arguments of ``map`` and ``sites``."""
    names = {"map": {"width"}, "sites": {"width", "reads_map"}}
    return recipe.model_dump(include=names.get(kind, set()))


def build_model(
    algo: Algo, kind: Kind, recipe: Recipe, env: VecEnv, done: Callable[[], float], seed: int
) -> Any:
    """A new model, whose learning rate falls in step with the share of the run that is ``done``."""
    first, last = recipe.learning_rate, recipe.final_learning_rate
    arguments = {"device": "cpu", **_checked_arguments(algo, recipe)}
    stored = arguments.get("buffer_size") or arguments["n_steps"] * env.num_envs
    row_bytes = 8 * math.prod(env.observation_space.shape or ())
    check_memory(stored * row_bytes, f"{stored:,} samples", "lower n_worlds or buffer_size")
    network: dict[str, Any] = {
        "net_arch": list(recipe.net_arch),
        "activation_fn": nn.ReLU if recipe.activation == "relu" else nn.Tanh,
    }
    if kind in LEARNED:
        network = {"options": network_options(kind, recipe), "optimizer_kwargs": _ADAM}
    if algo == "ppo":
        network["log_std_init"] = math.log(recipe.noise)
    if algo == "td3":
        zeros = np.zeros(env.action_space.shape or ())
        arguments["action_noise"] = NormalActionNoise(zeros, zeros + recipe.noise)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "You have specified a mini-batch size")
            model = _CLASSES[algo](
                _POLICIES.get(kind, "MlpPolicy"),
                env,
                learning_rate=lambda _: last + (first - last) * max(1 - done(), 0),
                policy_kwargs=network | (arguments.pop("policy_kwargs", None) or {}),
                seed=seed,
                **arguments,
            )
    except (AssertionError, TypeError, ValueError, RuntimeError) as error:
        raise InputError(f"{algo} refuses these hyperparameters: {error}") from error
    model.set_logger(Logger(None, []))
    return model


def learn_a_little(model: Any) -> None:
    """One rollout and its updates, or about as much of an off-policy algorithm."""
    samples = model.n_steps if isinstance(model, PPO) else _OFF_POLICY_STEPS
    try:
        model.learn(samples * model.n_envs, log_interval=None, reset_num_timesteps=False)
    except ValueError as error:  # PyTorch's or the environment's check for NaN
        cause = str(error).partition("\n")[0]
        raise InputError(f"training diverged; lower the learning_rate ({cause})") from error


def actor_arrays(model: Any) -> Arrays:
    """Copies of the weights and biases that lead to the deterministic action."""
    if hasattr(model.policy, "network"):
        return weights_of(model.policy.network)
    if isinstance(model, PPO):
        path = [model.policy.mlp_extractor.policy_net, model.policy.action_net]
    else:
        path = (
            [model.actor.latent_pi, model.actor.mu] if isinstance(model, SAC) else [model.actor.mu]
        )
    linear = [m for part in path for m in part.modules() if isinstance(m, nn.Linear)]
    return {
        f"{name}_{index}": values.numpy(force=True).T.copy()
        for index, layer in enumerate(linear)
        for name, values in (("weights", layer.weight), ("biases", layer.bias))
    }
