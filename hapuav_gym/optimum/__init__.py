"""The best placement and association, with a bound that holds for every continuous placement."""

from .solver import Optimum, solve_optimum, why_no_bound

__all__ = ["Optimum", "solve_optimum", "why_no_bound"]
