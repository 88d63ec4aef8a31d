"""Domain randomisation: the variants of a task that one of our networks trains on."""

import math
from typing import NamedTuple

from hapuav_gym.common import MAX_UAVS, MAX_USERS
from hapuav_gym.envs import Task
from hapuav_gym.simulation import Population

from ..networks import Kind
from ..recipes import Recipe
from .irregular import Irregular


class Variant(NamedTuple):
    """A task, its weight among the others, and any users of its own."""

    task: Task
    weight: int = 1
    population: Population | None = None


def variants(task: Task, kind: Kind, recipe: Recipe, vary: bool) -> list[Variant]:
    """Those of a run. The first is its task, as far as training keeps to that."""
    s, steps = task.scenario, task.max_episode_steps
    if kind == "sites":
        task = task.replace(
            step_s=s.step_s * recipe.stride, max_episode_steps=math.ceil(steps / recipe.stride)
        )
        return _for_sites(task) if vary else [Variant(task)]
    needs_same_fleet = kind == "central" or (kind == "plain" and s.observation == "sites")
    found = []
    for each in _variations(task) if vary else [task]:
        if needs_same_fleet and each.scenario.n_uavs != s.n_uavs:
            continue
        if _settles(each) and recipe.credit != "reward":
            each = each.replace(max_episode_steps=min(recipe.episode_steps, steps))
        found.append(Variant(each))
    return found


def _variations(task: Task) -> list[Task]:
    """The task, then the same with other crowd sizes, a larger fleet, and random starts."""
    s = task.scenario
    scattered = task.replace(start="random")
    if task.users is not None:
        return [task, scattered]
    larger = {
        "n_uavs": min(round(1.6 * s.n_uavs), MAX_UAVS),
        "n_users": min(2 * s.n_users, MAX_USERS),
    }
    return [
        task,
        task.replace(cluster_radius_m=0.6 * s.cluster_radius_m),
        task.replace(cluster_radius_m=2 * s.cluster_radius_m),
        task.replace(**larger),
        scattered,
    ]


def _for_sites(task: Task) -> list[Variant]:
    """Other fleets and numbers of crowds; or, for throughput, random starts and irregular users."""
    s = task.scenario
    if task.objective.looks_back:
        sites = s.n_clusters or s.n_uavs
        changes: list[dict[str, float]] = [
            {"n_uavs": max(s.n_uavs // 2, 1)},
            {"n_uavs": min(2 * s.n_uavs, MAX_UAVS)},
            {"n_clusters": max(sites // 2, 1)},
            {"n_clusters": min(2 * sites, MAX_USERS)},
        ]
        if s.traffic == "surges":  # Shorter and longer surges, in place of other crowds.
            changes[2:] = [{"surge_s": k * s.surge_s, "calm_s": k * s.calm_s} for k in (0.5, 2)]
        return [Variant(task, weight=6), *(Variant(task.replace(**each)) for each in changes)]
    if task.users is not None:
        return [Variant(task), Variant(task.replace(start="random"))]
    scattered = task.replace(start="random", mobility="static")
    found = [Variant(task, weight=2), Variant(scattered, weight=2)]
    for n_users, n_uavs, weight in ((30, 3, 1), (100, s.n_uavs, 3)):
        other = task.replace(n_users=n_users, n_uavs=n_uavs, n_clusters=4 * n_uavs, start="centres")
        found.append(Variant(other, weight, Irregular(other.scenario)))
    return found


def _settles(task: Task) -> bool:
    """Whether the UAVs start near their places, and have nothing to do but to stay there."""
    conditions = task.conditions
    energy_counts = conditions.has_batteries or conditions.weighs_energy
    starts_far = task.scenario.start in ("random", "pads")
    return not (conditions.users_move or starts_far or energy_counts or task.objective.looks_back)
