"""The tasks that a run trains on."""

from hapuav_gym.envs.task import Task
from hapuav_gym.limits import MAX_UAVS, MAX_USERS


def variations(task: Task) -> list[Task]:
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
        scattered.replace(cluster_centres_m=(), n_clusters=s.n_clusters or s.n_uavs),
    ]


def training_steps(task: Task, settling_steps: int) -> int:
    """A training episode's length. Where nothing is left to learn once UAVs settle, it is short."""
    s = task.scenario
    eventful = task.users_move or s.start == "random" or s.battery_wh is not None
    return task.max_episode_steps if eventful else min(settling_steps, task.max_episode_steps)
