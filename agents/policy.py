"""Trained agents as policies: the ``ppo`` entry point, and the loader of runs and files."""

from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from hapuav_gym.common import InputError
from hapuav_gym.envs import worlds_behind
from hapuav_gym.evaluation import check_spaces, declared_settings, factory_of, fitted, of_zip
from hapuav_gym.policies import Policy, PolicyFactory

from .actor import Actor, load_actor
from .mlp import MlpActor
from .mlp_agent import MlpAgent
from .runs import agent_files
from .uav_agent import UavAgent

SHIPPED = Path(__file__).parent / "shipped"


def agent_of(actor: Actor | MlpActor, env: Any, seed: int = 0) -> Policy:
    """The policy by which a trained network acts in this environment."""
    return MlpAgent(actor, env) if isinstance(actor, MlpActor) else UavAgent(actor, env)


@cache
def _shipped_actor(name: str) -> Actor:
    actor = load_actor(SHIPPED / f"{name}.npz")
    assert isinstance(actor, Actor), "every shipped agent is one of our networks"
    return actor


def _shipped(name: str, env: Any, seed: int, untrained: Any) -> Policy:
    actor = _shipped_actor(name)
    if untrained not in (True, False):
        raise InputError(f"untrained={untrained!r} should be true or false")
    if untrained:
        actor = replace(actor, weights=actor.weights.untrained(seed))
    return UavAgent(actor, env)


def nearest_id(env: Any) -> str:
    """By the channel: Urban on a standard one, Mobile if users move, and otherwise the paper's."""
    worlds = worlds_behind(env)[0]
    if (law := worlds.radio.channel.law) and law.rewards_height:
        return "HapUavUrban-v0"
    return "HapUavMobile-v0" if worlds.population.move else "HapUav-v0"


def shipped(env: Any, seed: int, *, untrained: bool = False) -> Policy:
    """The agent that was trained on the most similar task."""
    worlds = worlds_behind(env)[0]
    if worlds.scenario.has_traffic and not worlds.objective.counts_data_so_far:
        env_id = "HapUavTraffic-v0"
    elif worlds.objective.looks_back:
        env_id = "HapUavRelief-v0"
    else:
        env_id = nearest_id(env)
    return _shipped(env_id, env, seed, untrained)


def shipped_for_sites(env: Any, seed: int, *, untrained: bool = False) -> Policy:
    """The agent that chooses among crowds on the paper's channel."""
    return _shipped("sites", env, seed, untrained)


def load(path: Path) -> list[PolicyFactory]:
    """A factory for each agent of a run's or a seed's folder, an ``.npz`` file or an SB3 zip."""
    if path.is_file() and path.suffix == ".zip":
        return [partial(_checked, factory_of(of_zip(path)))]
    files = agent_files(path) if path.is_dir() else [path]
    return [partial(agent_of, load_actor(file)) for file in files]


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
