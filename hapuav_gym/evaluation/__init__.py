"""Policies on the same layouts: checking them, running them, and ``evaluate``."""

from ..models.association import ignores_capacity
from ..optimum import best_positions, rate_range_mbps
from ..scoring.measures import MEASURES, measure, with_percents
from .binding import check_bound_to
from .bounds import bound_key, has_one_bound, prove_bounds, why_unbounded
from .episodes import play
from .models import factory_of
from .sb3_models import of_zip
from .spaces import check_spaces, declared_settings, fitted
