"""Trained agents as policies: the ``ppo`` entry point, and the loader of runs and files."""

from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from hapuav_gym import Scenario
from hapuav_gym.common import Floats32, InputError
from hapuav_gym.envs import LOCAL_VIEW, block_size, worlds_behind
from hapuav_gym.evaluation import check_spaces, declared_settings, factory_of, fitted, of_zip
from hapuav_gym.policies import Policy, PolicyFactory

from .actor import Actor, load_actor
from .familiarity import cautions
from .runs import agent_files

SHIPPED = Path(__file__).parent / "shipped"


def check_local(s: Scenario) -> None:
    """Refuse an observation without the local view."""
    if s.observation == "raw":
        raise InputError(f"the agent needs observation='local', not {s.observation!r}")


def blocks_of(observation: Any, s: Scenario, length: int) -> Floats32:
    """(N, length) the block of each UAV in any number of observations, whole or of one UAV."""
    blocks = np.asarray(observation, np.float32, "C")
    if blocks.shape[-1:] not in ((length * s.n_uavs,), (length,)):
        raise InputError(
            f"the observation has shape {blocks.shape}, not (..., {length * s.n_uavs})"
        )
    return blocks.reshape(-1, length)


class Agent(Policy):
    """Acts on its observation alone, and moves no further in a step than it learned to."""

    def __init__(self, actor: Actor, env: Any, seed: int = 0) -> None:
        design = actor.design
        super().__init__(env, {"observation": "sites"} if design.needs_sites else {})
        s, self._length = self._scenario, block_size(self._batches[0])
        if not design.needs_sites:
            check_local(s)
        if design.network == "central" and design.n_uavs != s.n_uavs:
            raise InputError(
                f"the agent's central network steers {design.n_uavs} UAVs, but n_uavs={s.n_uavs}; "
                "an agent with a shared network steers any number"
            )
        if s.observation == "sites" and design.block not in (LOCAL_VIEW.size, self._length):
            raise InputError(
                f"the agent's {design.network} network needs the numbers of sites, pads and UAVs "
                "of its training; the network 'sites' takes any"
            )
        self._actor, self.cautions = (
            actor,
            cautions(design.origin, s, self._batches[0].population.move),
        )
        level = 1 if design.network == "sites" else design.speed_mps / s.speed_mps / s.step_s
        climb = design.climb_mps / s.climb_mps / s.step_s
        self._scale = None if level == climb == 1 else np.array([level, level, climb], np.float32)

    def _act(self, observation: Any) -> Floats32:
        if self._actor.design.needs_sites and self._scenario.observation != "sites":
            raise InputError("the agent needs observation='sites'; pass that to gym.make")
        actions = self._actor.weights.act(blocks_of(observation, self._scenario, self._length))
        return actions if self._scale is None else (actions * self._scale).clip(-1, 1)


@cache
def _shipped_actor(name: str) -> Actor:
    return load_actor(SHIPPED / f"{name}.npz")


def _shipped(name: str, env: Any, seed: int, untrained: Any) -> Policy:
    actor = _shipped_actor(name)
    if untrained not in (True, False):
        raise InputError(f"untrained={untrained!r} should be true or false")
    return Agent(replace(actor, weights=actor.weights.untrained(seed)) if untrained else actor, env)


def nearest_id(env: Any) -> str:
    """By the channel: Urban on a standard one, Mobile if users move, and otherwise the paper's."""
    worlds = worlds_behind(env)[0]
    if (law := worlds.radio.channel.law) and law.rewards_height:
        return "HapUavUrban-v0"
    return "HapUavMobile-v0" if worlds.population.move else "HapUav-v0"


def shipped(env: Any, seed: int, *, untrained: bool = False) -> Policy:
    """Relief's agent under the fair objective, or else that of the nearest id."""
    fair = worlds_behind(env)[0].scenario.objective == "fair"
    return _shipped("HapUavRelief-v0" if fair else nearest_id(env), env, seed, untrained)


def shipped_for_sites(env: Any, seed: int, *, untrained: bool = False) -> Policy:
    """The agent that chooses among crowds on the paper's channel."""
    return _shipped("sites", env, seed, untrained)


def load(path: Path) -> list[PolicyFactory]:
    """A factory for each agent of a run's or a seed's folder, an ``.npz`` file or an SB3 zip."""
    if path.is_file() and path.suffix == ".zip":
        return [partial(_checked, factory_of(of_zip(path)))]
    files = agent_files(path) if path.is_dir() else [path]
    return [partial(Agent, load_actor(file)) for file in files]


def _checked(factory: Any, env: Any, seed: int) -> Any:
    """A model of other kinds of spaces declares that, as a baseline declares its rule."""
    model = factory(env, seed)
    model.settings = declared_settings(model, env)
    if hasattr(env, "possible_agents"):  # PettingZoo's agents call it one by one.
        return model
    model = fitted(model, env)
    if not model.settings:
        check_spaces(model, env)
    return model
