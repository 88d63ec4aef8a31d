"""The tasks that a run trains on."""

from hapuav_gym.common import MAX_UAVS, MAX_USERS
from hapuav_gym.envs import Task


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
    ]


def settles(task: Task) -> bool:
    """Whether the UAVs start near their places, and have nothing to do but to stay there."""
    s = task.scenario
    energy_counts = s.battery_wh is not None or s.energy_weight_mbps_per_w > 0
    return not (task.users_move or s.start == "random" or energy_counts)
