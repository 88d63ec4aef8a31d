"""The public names, parameters, presets, keys and flags, as plain values."""

import dataclasses
import inspect
import json
from importlib.metadata import entry_points

import gymnasium as gym
import typer

import hapuav_agents
import hapuav_baselines
import hapuav_gym
from hapuav_gym.cli import main
from hapuav_gym.envs import LOCAL_VIEW, SITE_VIEW
from hapuav_gym.policies import Planner

from .relief import RELIEF
from .throughput import FEW, IDS, TRACE, crowd

PRESETS = ("paper", "paper-as-printed", "mobile", "urban", "relief")
ENV_METHODS = ("reset", "step", "snapshot", "render")


def parameters(function):
    """Each parameter's kind and default, in order."""
    return {
        name: [each.kind.name, None if each.default is each.empty else repr(each.default)]
        for name, each in inspect.signature(function).parameters.items()
    }


def members(name, owner):
    """The parameters of a function, or of all that a class or module offers."""
    if inspect.isfunction(owner):
        return {name: parameters(owner)}
    found = {}
    for key in (*vars(owner), *getattr(owner, "__dataclass_fields__", ())):
        part = inspect.getattr_static(owner, key, None)
        part = getattr(part, "__func__", part)
        foreign = inspect.ismodule(part) or key.startswith("model_")
        if inspect.ismodule(owner):
            own = key.isupper() or getattr(part, "__module__", "") == owner.__name__
            foreign |= not (own or key in getattr(owner, "__all__", ()))
        if not (key.startswith("_") or foreign):
            found[f"{name}.{key}"] = parameters(part) if inspect.isfunction(part) else {}
    return found


def attributes(instance):
    """The public names of an object, with those that it inherits."""
    return [name for name in dir(instance) if not name.startswith("_")]


def calls():
    owners = {name: getattr(hapuav_gym, name) for name in hapuav_gym.__all__}
    owners |= {f"baselines.{n}": getattr(hapuav_baselines, n) for n in hapuav_baselines.__all__}
    owners |= {f"agents.{n}()": getattr(hapuav_agents, n).__init__ for n in hapuav_agents.__all__}
    owners |= {f"policy {e.name}": e.load() for e in entry_points(group="hapuav_gym.policies")}
    owners |= {"Planner": Planner.__init__, "Placement()": hapuav_gym.Placement.__init__}
    owners["Users"] = type(hapuav_gym.read_users(TRACE))
    owners["Optimum"] = type(hapuav_gym.solve_optimum(crowd()[:4]))
    forms = {
        "env": gym.make(RELIEF),
        "vector env": gym.make_vec(RELIEF, 2),
        "parallel env": hapuav_gym.parallel_env(RELIEF),
    }
    for form, env in forms.items():
        owners |= {f"{form}.{name}": getattr(type(env.unwrapped), name) for name in ENV_METHODS}
    owners["env()"] = type(forms["env"].unwrapped).__init__
    owners["vector env()"] = type(forms["vector env"].unwrapped).__init__
    found = {}
    for name, owner in owners.items():
        found |= members(name, owner)
    return found


def keys():
    few = hapuav_gym.evaluate(["hover", "kmeans"], episodes=2, max_episode_steps=1, **FEW)
    relief = hapuav_gym.evaluate(
        ["hover", "kmeans"], RELIEF, episodes=2, max_episode_steps=1, n_users=12, n_clusters=2
    )
    env = gym.make("HapUavUrban-v0", buildings="grid", **FEW)
    env.reset(seed=0)
    snapshot = env.unwrapped.snapshot()
    return {
        "info": list(gym.make(IDS[0]).reset(seed=0)[1]),
        "vector info": list(gym.make_vec(IDS[0], 2).reset(seed=0)[1]),
        "relief info": list(gym.make(RELIEF).reset(seed=0)[1]),
        "rows": list(few.rows[0]),
        "episodes": list(few.episodes[0]),
        "relief rows": list(relief.rows[0]),
        "relief episodes": list(relief.episodes[0]),
        "snapshot": attributes(snapshot),
        "snapshot fields": [field.name for field in dataclasses.fields(snapshot)],
        "buildings": [
            name
            for name in ("footprints", "heights_m", "roof_m", "line_of_sight")
            if hasattr(snapshot.buildings, name)
        ],
        "settings": list(hapuav_gym.Scenario.model_fields),
        "hapuav_gym": list(hapuav_gym.__all__),
        "hapuav_baselines": list(hapuav_baselines.__all__),
        "hapuav_agents": list(hapuav_agents.__all__),
    }


def view(layout):
    """A layout's columns and scales. A tuple's own methods are left out."""
    values = {name: getattr(layout, name) for name in attributes(layout)}
    return {name: value for name, value in values.items() if not callable(value)}


def registered(env_id):
    env = gym.make(env_id)
    return {
        "max_episode_steps": env.spec.max_episode_steps,
        "observation_space": repr(env.observation_space),
        "action_space": repr(env.action_space),
    }


def surface():
    """All of it, as it would be read back from JSON."""
    commands = typer.main.get_command(main._build()).commands
    found = {
        "calls": calls(),
        "ids": {env_id: registered(env_id) for env_id in (*IDS, RELIEF)},
        "presets": {
            name: json.loads(hapuav_gym.load_scenario(name).model_dump_json()) for name in PRESETS
        },
        "views": {"LOCAL_VIEW": view(LOCAL_VIEW), "SITE_VIEW": view(SITE_VIEW)},
        "keys": keys(),
        "flags": {
            name: {each.opts[0]: repr(each.default) for each in command.params}
            for name, command in commands.items()
        },
    }
    return json.loads(json.dumps(found))
