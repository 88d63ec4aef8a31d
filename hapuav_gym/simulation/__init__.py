"""Batches of worlds as arrays, without Gymnasium, and what a planner may know of one."""

from ..models.association import share_count
from ..models.clusters import centroids_m, find_clusters, pair_up
from ..models.geometry import polar
from ..models.layouts import over_centres
from ..scenario import ScenarioLike, to_record
from . import equations
from .placement import Placement
from .problem import Problem, episode_keys
from .worlds import Worlds
