"""The tasks that a run trains on."""

from typing import NamedTuple

from hapuav_gym.common import MAX_UAVS, MAX_USERS
from hapuav_gym.envs import Task
from hapuav_gym.simulation import Population

from .irregular import Irregular
from .networks import Kind
from .recipes import Recipe


class Lesson(NamedTuple):
    """A task, its weight among the others, and any users of its own."""

    task: Task
    weight: int = 1
    population: Population | None = None


def lessons(task: Task, kind: Kind, recipe: Recipe, vary: bool) -> list[Lesson]:
    """Those of a run. The first is its task, as far as training keeps to that."""
    s, steps = task.scenario, task.max_episode_steps
    if kind == "sites":
        task = task.replace(
            step_s=s.step_s * recipe.stride, max_episode_steps=-(-steps // recipe.stride)
        )
        return _for_sites(task) if vary else [Lesson(task)]
    same_blocks = kind == "central" or (kind == "plain" and s.observation == "sites")
    return [
        Lesson(
            each.replace(max_episode_steps=min(recipe.episode_steps, steps))
            if settles(each)
            else each
        )
        for each in (_variations(task) if vary else [task])
        if not same_blocks or each.scenario.n_uavs == s.n_uavs
    ]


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


def _for_sites(task: Task) -> list[Lesson]:
    """Other fleets and numbers of crowds; or, for throughput, random starts and irregular users."""
    s = task.scenario
    if s.objective == "fair":
        sites = s.n_clusters or s.n_uavs
        changes = [
            {"n_uavs": max(s.n_uavs // 2, 1)},
            {"n_uavs": min(2 * s.n_uavs, MAX_UAVS)},
            {"n_clusters": max(sites // 2, 1)},
            {"n_clusters": min(2 * sites, MAX_USERS)},
        ]
        return [Lesson(task, 6), *(Lesson(task.replace(**each)) for each in changes)]
    if task.users is not None:
        return [Lesson(task), Lesson(task.replace(start="random"))]
    found = [Lesson(task, 2), Lesson(task.replace(start="random", mobility="static"), 2)]
    for n_users, n_uavs, weight in ((30, 3, 1), (100, s.n_uavs, 3)):
        other = task.replace(n_users=n_users, n_uavs=n_uavs, n_clusters=4 * n_uavs, start="centres")
        found.append(Lesson(other, weight, Irregular(other.scenario)))
    return found


def settles(task: Task) -> bool:
    """Whether the UAVs start near their places, and have nothing to do but to stay there."""
    s = task.scenario
    energy_counts = s.battery_wh is not None or s.energy_weight_mbps_per_w > 0
    far = s.start in ("random", "pads")
    return not (task.users_move or far or energy_counts or s.objective == "fair")
