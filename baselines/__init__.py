"""The paper's algorithms and other planners, as plain functions from users to a placement.

Each name loads on first use, so that ``hapuav --help`` pays for none of them.
"""

from typing import TYPE_CHECKING

from hapuav_gym.common import lazy_names

if TYPE_CHECKING:
    from .centroids import best_snr as best_snr
    from .centroids import hap_only as hap_only
    from .centroids import kmeans as kmeans
    from .centroids import random_association as random_association
    from .climbing import local_search as local_search
    from .genetic import ga as ga
    from .grid import exhaustive as exhaustive
    from .swarm import pso as pso

__all__, __getattr__, __dir__ = lazy_names(
    __name__,
    {
        "centroids": "best_snr hap_only kmeans random_association",
        "climbing": "local_search",
        "genetic": "ga",
        "grid": "exhaustive",
        "swarm": "pso",
    },
)
