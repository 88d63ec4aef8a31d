"""Batches of worlds as arrays, without Gymnasium, and what a planner may know of one."""

from ..models.association import share_count
from ..models.clusters import centroids_m, find_clusters, group_centres_m, pair_up
from ..models.geometry import polar
from ..models.layouts import Layout, over_centres
from ..models.objectives import objective_class
from ..models.pads import swaps
from ..models.populations import Population
from ..scenario import ScenarioLike, to_record
from . import equations, what_if
from .batch import Batch
from .placement import Placement, Snapshot
from .problem import Problem, episode_keys
from .worlds import Worlds
