"""Stable-Baselines3's models: building one from a recipe, and taking its actor out."""

import inspect
import math
import warnings
from collections.abc import Callable
from typing import Annotated, Any, NamedTuple

import numpy as np
from gymnasium import spaces
from pydantic import ConfigDict, Field, PositiveInt, TypeAdapter, ValidationError
from stable_baselines3 import A2C, DQN, PPO, SAC, TD3
from stable_baselines3.common.logger import Logger
from stable_baselines3.common.noise import NormalActionNoise
from stable_baselines3.common.on_policy_algorithm import OnPolicyAlgorithm
from stable_baselines3.common.vec_env import VecEnv
from torch import nn

from hapuav_gym.common import InputError, check_memory, did_you_mean

from ..layers import Arrays
from ..learned.actor import weights_of
from ..learned.policies import MapPolicy, SitesPolicy
from ..networks import LEARNED, Kind
from ..recipes import Algo, Recipe, wrong_value
from .normalising import NormalisedReturns


class Algorithm(NamedTuple):
    """What training needs to know of one of SB3's algorithms."""

    model_class: Any
    actions: tuple[type, ...]  # the kinds of action space that it can learn
    actor_path: tuple[str, ...]  # its policy's modules, from the inputs to the deterministic action


_ANY_ACTION = (spaces.Box, spaces.Discrete, spaces.MultiDiscrete, spaces.MultiBinary)
_ACTOR_CRITIC = ("mlp_extractor.policy_net", "action_net")
ALGORITHMS: dict[Algo, Algorithm] = {
    "ppo": Algorithm(PPO, _ANY_ACTION, _ACTOR_CRITIC),
    "a2c": Algorithm(A2C, _ANY_ACTION, _ACTOR_CRITIC),
    "dqn": Algorithm(DQN, (spaces.Discrete,), ("q_net.q_net",)),
    "sac": Algorithm(SAC, (spaces.Box,), ("actor.latent_pi", "actor.mu")),
    "td3": Algorithm(TD3, (spaces.Box,), ("actor.mu",)),
}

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
    parameters = inspect.signature(ALGORITHMS[algo].model_class).parameters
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


def _check_action(algo: Algo, space: spaces.Space[Any]) -> None:
    """Refuse an algorithm that cannot give this kind of action, and name those that can."""
    fitting = [name for name, each in ALGORITHMS.items() if isinstance(space, each.actions)]
    if algo not in fitting:
        kinds = " or ".join(kind.__name__ for kind in ALGORITHMS[algo].actions)
        other_action = ", or give dqn --set action=dispatch" if algo == "dqn" else ""
        raise InputError(
            f"{algo} needs a {kinds} action, and this one is {type(space).__name__}; "
            f"use --algo {' or '.join(fitting)}{other_action}"
        )


def network_options(kind: Kind, recipe: Recipe) -> dict[str, Any]:
    """The arguments of ``map`` and ``sites``."""
    names = {"map": {"width"}, "sites": {"width", "reads_map"}}
    options = recipe.model_dump(include=names.get(kind, set()))
    return options | {"reads_queues": True} if recipe.reads_queues else options


def _policy_arguments(algo: Algo, kind: Kind, recipe: Recipe) -> dict[str, Any]:
    """SB3's ``policy_kwargs``."""
    arguments: dict[str, Any]
    if kind in LEARNED:
        arguments = {"options": network_options(kind, recipe), "optimizer_kwargs": _ADAM}
    else:
        activation = nn.ReLU if recipe.activation == "relu" else nn.Tanh
        arguments = {"net_arch": list(recipe.net_arch), "activation_fn": activation}
    if issubclass(ALGORITHMS[algo].model_class, OnPolicyAlgorithm):
        arguments["log_std_init"] = math.log(recipe.noise)
    if algo == "sac" and kind == "mlp":
        arguments["clip_mean"] = 0.0  # Under use_sde, SB3 would add a layer that no file holds.
    return arguments


def build_model(
    algo: Algo,
    kind: Kind,
    recipe: Recipe,
    env: VecEnv,
    done: Callable[[], float],
    seed: int,
    *,
    may_end_early: bool = False,
) -> Any:
    """A new model, whose schedules follow the share of the run that is ``done``.

    The environment's reward may have any scale, so a model that learns from it normalises returns.
    ``may_end_early`` says that episodes need not all have the same length.
    """
    _check_action(algo, env.action_space)
    first, last = recipe.learning_rate, recipe.final_learning_rate
    arguments = {"device": "cpu", **_checked_arguments(algo, recipe)}
    stored = arguments.get("buffer_size") or arguments["n_steps"] * env.num_envs
    row_bytes = 8 * spaces.flatdim(env.observation_space)
    check_memory(stored * row_bytes, f"{stored:,} samples", "lower n_worlds or buffer_size")
    if recipe.credit == "reward":
        env = NormalisedReturns(env, arguments["gamma"], centre=not may_end_early)
    if algo == "td3":
        zeros = np.zeros(env.action_space.shape or ())
        arguments["action_noise"] = NormalActionNoise(zeros, zeros + recipe.noise)
    plain = "MultiInputPolicy" if isinstance(env.observation_space, spaces.Dict) else "MlpPolicy"
    users_policy_arguments = arguments.pop("policy_kwargs", None) or {}
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "You have specified a mini-batch size")
            model = ALGORITHMS[algo].model_class(
                _POLICIES.get(kind, plain),
                env,
                learning_rate=lambda _: last + (first - last) * max(1 - done(), 0),
                policy_kwargs=_policy_arguments(algo, kind, recipe) | users_policy_arguments,
                seed=seed,
                **arguments,
            )
    except (AssertionError, TypeError, ValueError, RuntimeError) as error:
        raise InputError(f"{algo} refuses these hyperparameters: {error}") from error
    if algo == "dqn":  # SB3 would count the progress within each short call of ``learn``.
        exploration = model.exploration_schedule
        model.exploration_schedule = lambda _: exploration(max(1 - done(), 0))
    model.set_logger(Logger(None, []))
    return model


def learn_a_little(model: Any) -> None:
    """One rollout and its updates, or about as much of an off-policy algorithm."""
    samples = model.n_steps if isinstance(model, OnPolicyAlgorithm) else _OFF_POLICY_STEPS
    try:
        model.learn(samples * model.n_envs, log_interval=None, reset_num_timesteps=False)
    except ValueError as error:
        weights_are_finite = all(each.isfinite().all() for each in model.policy.parameters())
        if weights_are_finite and not _is_about_nan(error):
            raise  # An own part has failed, and the user needs to see where.
        cause = str(error).partition("\n")[0]
        raise InputError(f"training diverged; lower the learning_rate ({cause})") from error


def _is_about_nan(error: ValueError) -> bool:
    """Whether PyTorch's or the environment's check of an action raised it."""
    return str(error).startswith(("Expected parameter", "Expected value", "the action holds NaN"))


def actor_arrays(algo: Algo, model: Any) -> Arrays:
    """Copies of the weights and biases that lead to the deterministic action."""
    if hasattr(model.policy, "network"):
        return weights_of(model.policy.network)
    modules = [model.policy.get_submodule(name) for name in ALGORITHMS[algo].actor_path]
    layers = [each for module in modules for each in module.modules() if type(each) is nn.Linear]
    arrays = {}
    for index, layer in enumerate(layers):
        arrays[f"weights_{index}"] = layer.weight.numpy(force=True).T.copy()
        arrays[f"biases_{index}"] = layer.bias.numpy(force=True).copy()
    return arrays
