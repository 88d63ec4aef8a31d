"""The best placement and association, and bounds that hold for every continuous position."""

from .fair_bound import bound_fair_throughput, prove_fair_bound, why_no_fair_bound
from .pricing import rate_range_mbps
from .solver import Optimum, best_positions, solve_optimum, why_no_bound
